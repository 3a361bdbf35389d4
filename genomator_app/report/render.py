"""The report: one HTML file that needs no network and holds aggregates only."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.graph_objects import Figure
from plotly.io import to_json
from plotly.offline import get_plotlyjs

from genomator_app import markup, readings
from genomator_app.charts.combinations import trail_chart
from genomator_app.charts.exposure import exposure_chart
from genomator_app.charts.frequencies import spectrum_chart
from genomator_app.charts.linkage import ld_chart
from genomator_app.charts.nearness import distances_chart, roc_chart
from genomator_app.charts.structure import SMALLEST_CELL, pca_density_chart
from genomator_app.charts.tradeoff import tradeoff_chart
from genomator_core.choose.recommendation import passing
from genomator_core.choose.sweep import ACCURACY, PRIVACY, pareto_front
from genomator_core.metrics.analyses.frequencies import frequencies_of
from genomator_core.metrics.analyses.ld import ld_of
from genomator_core.metrics.analyses.membership import membership_of
from genomator_core.metrics.analyses.pca import pca_of
from genomator_core.metrics.analyses.tuples import tuples_of
from genomator_core.metrics.catalogue import METRICS
from genomator_core.release.bundle import Decision
from genomator_core.release.release import Rehearsal, Release
from genomator_core.support.control import Control
from genomator_core.version import __version__

_FOLDER = Path(__file__).parent
_ALTERNATIVE_COLUMNS = ("ld_error_percent", "strongest_auc", "exposure_risk")
_UNPINNED_ALTERNATIVES = 4
_CHART_SIZE = {"width": 680, "height": 235}


@dataclass(frozen=True)
class Exhibit:
    question: str
    reading: str
    figure: Figure

    @property
    def json(self) -> Markup:
        self.figure.layout.update(_CHART_SIZE)
        return Markup(to_json(self.figure, validate=False).replace("<", "\\u003c"))


def without_names(text: str, release: Release) -> str:
    """Free text with the cohort's sample names and the seed taken out. Short numbers are left alone."""
    secrets = {*release.source.samples, *(release.source.owners or ()), str(release.synthetic.seed)}
    folded = text.casefold()
    found = [secret for secret in secrets if secret.casefold() in folded and not (secret.isdigit() and len(secret) < 5)]
    for secret in sorted(found, key=len, reverse=True):
        text = re.sub(rf"(?<![^\W_]){re.escape(secret)}(?![^\W_])", "[removed]", text, flags=re.IGNORECASE)
    return text


def _rehearsal_exhibits(release: Release, rehearsal: Rehearsal) -> list[Exhibit]:
    trial, control, settings = rehearsal.pool.first, Control(), release.settings
    pca, ld, tuples, frequencies = (
        pca_of(trial, control),
        ld_of(trial, control),
        tuples_of(trial, control),
        frequencies_of(trial, control),
    )
    exposure = next(point.exposure for point in rehearsal.curve if point.exposure.z == settings.z)
    spectra = frequencies.real_diversity.spectrum, frequencies.synthetic_diversity.spectrum
    ancestry = readings.pca(rehearsal.evaluation.metrics["pca_wasserstein"])
    exhibits = [
        Exhibit(
            "Can anyone prove who was used?", readings.exposure(exposure), exposure_chart(rehearsal.curve, settings.z)
        ),
        Exhibit(
            "Does it reveal or invent rare combinations?",
            readings.tuples(tuples),
            trail_chart([(settings.label, tuples.private, tuples.fictitious)]),
        ),
        Exhibit(
            "Does it look like the real populations?",
            f"{ancestry} Cells of fewer than {SMALLEST_CELL} are left empty.",
            pca_density_chart(pca),
        ),
        Exhibit("Are the links between sites kept?", readings.ld(ld), ld_chart(ld)),
        Exhibit("Is diversity lost?", readings.rare_alleles(frequencies), spectrum_chart(*spectra)),
    ]
    if attack := membership_of(rehearsal.pool.trials, control):
        reading = f"{readings.membership(attack.auc, attack.hit_rate)} Pooled over the splits."
        exhibits.insert(0, Exhibit("Can an attacker tell who took part?", reading, roc_chart(attack)))
    return exhibits


def _alternatives(release: Release, decision: Decision) -> Markup | None:
    """The pinned settings, and then the best of the rest."""
    points, notes = (
        {point.settings: point for point in decision.alternatives},
        {pin.settings: pin.note for pin in decision.pins},
    )
    ranked = [*passing(decision.alternatives, decision.limits, ACCURACY)[:2], *pareto_front(decision.alternatives)]
    others = list(dict.fromkeys(point.settings for point in ranked if point.settings not in notes))
    rows = []
    for settings in [*notes, *others[: max(_UNPINNED_ALTERNATIVES - len(notes), 0)]]:
        point = points.get(settings)
        figures = [METRICS[key].show_value(point.estimate(key)) if point else "n/a" for key in _ALTERNATIVE_COLUMNS]
        verdict = readings.verdict(point, decision.limits) if point else "not measured"
        chosen = " (chosen)" if settings == release.settings else ""
        rows.append((settings.label + chosen, *figures, verdict, without_names(notes.get(settings, ""), release)))
    head = ("Setting", *(METRICS[key].name for key in _ALTERNATIVE_COLUMNS), "Met limits", "Note")
    return markup.table(head, rows) if rows else None


def render_report(release: Release, decision: Decision, vcf_sha256: str) -> str:
    checks, rehearsal = release.checks(decision.limits), release.rehearsal
    attack = membership_of(rehearsal.pool.trials, Control()) if rehearsal else None
    figures, landscape = rehearsal.evaluation.metrics if rehearsal else {}, None
    if pareto_front(decision.alternatives):
        figure = tradeoff_chart(decision.alternatives, ACCURACY, PRIVACY, release.settings, decision.limits)
        landscape = Exhibit(
            "What else was possible?", "Each mark is a setting that was tried before the release.", figure
        )
    environment = Environment(
        loader=FileSystemLoader(_FOLDER), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    return environment.get_template("report.html").render(
        version=__version__,
        date=datetime.now(UTC).date().isoformat(),
        styles=Markup((_FOLDER.parent / "shared.css").read_text() + (_FOLDER / "report.css").read_text()),
        plotly=Markup(get_plotlyjs()),
        markup=markup,
        metrics=METRICS.values(),
        release=release,
        sha256=vcf_sha256,
        checks=checks,
        broken=[f"{check}." for check in checks if not check.passed],
        override=without_names(decision.override, release),
        notes=without_names(decision.notes, release),
        warnings=[without_names(warning, release) for warning in release.warnings],
        released=readings.released(release),
        membership=readings.membership(attack.auc, attack.hit_rate) if attack else "",
        attacks=markup.attacks_table(attack) if attack else "",
        diversity=readings.diversity(figures["heterozygosity_error"], figures["uncommon_allele_loss"])
        if figures
        else "",
        alternatives=_alternatives(release, decision),
        decision=decision,
        nearness=Exhibit(
            "How near do the released genomes come to real people?",
            f"Bars of fewer than {SMALLEST_CELL} real people are left out.",
            distances_chart(release.copies, SMALLEST_CELL),
        ),
        exhibits=_rehearsal_exhibits(release, rehearsal) if rehearsal else [],
        landscape=landscape,
    )
