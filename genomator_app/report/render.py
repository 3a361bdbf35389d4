"""The committee's review: one HTML file that needs no network. Its charts are of real people, so it is private."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.graph_objects import Figure
from plotly.io import to_json
from plotly.offline import get_plotlyjs

from genomator_app import markup, sentences
from genomator_app.charts.association import effects_chart, manhattan_chart, qq_chart
from genomator_app.charts.combinations import rates_chart
from genomator_app.charts.exposure import exposure_chart
from genomator_app.charts.frequencies import spectrum_chart
from genomator_app.charts.linkage import ld_chart
from genomator_app.charts.nearness import distances_chart, roc_chart
from genomator_app.charts.structure import SMALLEST_CELL, pca_density_chart
from genomator_app.charts.tradeoff import tradeoff_chart
from genomator_app.report import populations, questions, summary
from genomator_app.report.comparison import compare
from genomator_core.metrics.analyses.association import association_of
from genomator_core.metrics.analyses.frequencies import frequencies_of
from genomator_core.metrics.analyses.ld import ld_of
from genomator_core.metrics.analyses.membership import membership_of
from genomator_core.metrics.analyses.pca import pca_of
from genomator_core.metrics.catalogue import ACCURACY, METRICS, PRIVACY
from genomator_core.metrics.fitness.catalogue import ANALYSES
from genomator_core.metrics.worst_group_auc import FEWEST
from genomator_core.reading.read import Origin
from genomator_core.release.decision import Decision
from genomator_core.release.fitness import fitness
from genomator_core.release.look_alike import LookAlikeRelease
from genomator_core.release.release import Release, without
from genomator_core.search.grid import pareto_front
from genomator_core.support.control import Control
from genomator_core.verdict.dry_runs import EXPOSURE
from genomator_core.verdict.judge import Rehearsal
from genomator_core.version import __version__

_FOLDER = Path(__file__).parent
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


def _rehearsal_exhibits(release: Release, rehearsal: Rehearsal) -> list[Exhibit]:
    trial, control, settings = rehearsal.pool.first, Control(), release.settings
    pca, ld, frequencies = pca_of(trial, control), ld_of(trial, control), frequencies_of(trial, control)
    figures = rehearsal.evaluation.metrics
    spectra = frequencies.real_diversity.spectrum, frequencies.synthetic_diversity.spectrum
    ancestry = sentences.pca(figures["pca_wasserstein"])
    exhibits = [
        Exhibit(
            "What does Z change?",
            "On the paper's draws of 400 people and 400 sites. These are not the released genomes, whose figure is on "
            "page one.",
            exposure_chart(rehearsal.curve, settings.z),
        ),
        Exhibit(
            "Does it reveal or invent rare combinations?",
            sentences.tuples(figures),
            rates_chart(settings.label, figures["private_rate"], figures["fictitious_rate"]),
        ),
        Exhibit(
            "Does it look like the real populations?",
            f"{ancestry} Cells of fewer than {SMALLEST_CELL} are left empty.",
            pca_density_chart(pca),
        ),
        Exhibit("Are the links between sites kept?", sentences.ld(figures), ld_chart(ld)),
        Exhibit("Is diversity lost?", sentences.rare_alleles(frequencies), spectrum_chart(*spectra)),
    ]
    if attack := membership_of(rehearsal.pool.trials, control):
        reading = f"{sentences.membership(attack.auc, attack.hit_rate)} Pooled over the splits."
        exhibits.insert(0, Exhibit("Can an attacker tell who took part?", reading, roc_chart(attack)))
    return exhibits


def _association_exhibits(rehearsal: Rehearsal) -> list[Exhibit]:
    found = association_of(rehearsal.pool.first, 0, Control())
    if isinstance(found, str):
        return []
    return [
        Exhibit(
            "Are the same sites found?",
            f"{found.trait} The strongest site in each of 100 windows, rounded.",
            manhattan_chart(found),
        ),
        Exhibit(
            "Are the effects the same size?", "Strong ones should lie along the dotted line.", effects_chart(found)
        ),
        Exhibit("Are the p-values honest?", "Orange above the dashed line means too many small ones.", qq_chart(found)),
    ]


def _render(template: str, **context: object) -> str:
    loader = FileSystemLoader(_FOLDER)
    return (
        Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
        .get_template(template)
        .render(
            version=__version__,
            date=datetime.now(UTC).date().isoformat(),
            styles=Markup((_FOLDER.parent / "shared.css").read_text() + (_FOLDER / "review.css").read_text()),
            plotly=Markup(get_plotlyjs()),
            markup=markup,
            **context,
        )
    )


def render_look_alike(release: LookAlikeRelease, decision: Decision, vcf_sha256: str) -> str:
    found, names = compare(release.judge, release.verdict, Control()), release.source.samples
    traits = release.recipe.traits.equations if release.recipe.traits else []
    sites = release.synthetic.cohort.sites
    return _render(
        "look_alike.html",
        release=release,
        sha256=vcf_sha256,
        checks=release.checks,
        broken=len(release.broken),
        terms=decision.terms.named | {"Cohort": decision.terms.cohort.strip() or decision.input_name},
        override=without(names, decision.override),
        notes=without(names, decision.notes),
        warnings=[without(names, each) for each in release.warnings],
        promises=sentences.promises(release),
        public=", ".join(each["name"] for each in Origin.of(release.settings.public).inputs),
        loci={each.name: ", ".join(map(sites.label, each.chosen)) for each in traits},
        earlier=summary.earlier_table(release.history, release.source),
        exhibits=[Exhibit(*panel) for panel in found.panels],
    )


def render_review(release: Release, decision: Decision, vcf_sha256: str) -> str:
    checks, rehearsal = release.checks, release.rehearsal
    attack = membership_of(rehearsal.pool.trials, Control()) if rehearsal else None
    figures, landscape = rehearsal.evaluation.metrics if rehearsal else {}, None
    if pareto_front(decision.alternatives):
        figure = tradeoff_chart(decision.alternatives, ACCURACY, PRIVACY, release.settings, release.limits)
        landscape = Exhibit(
            "What else was possible?", "Each mark is a setting that was tried before the release.", figure
        )
    terms = decision.terms.shown(release)
    return _render(
        "review.html",
        metrics=(METRICS | ANALYSES).values(),
        release=release,
        sha256=vcf_sha256,
        checks=checks,
        broken=len(release.broken),
        terms=terms | {"Cohort": terms["Cohort"] or release.without_names(decision.input_name)},
        build=decision.terms.build_of(release),
        findings=summary.findings(release, decision),
        override=release.without_names(decision.override),
        notes=release.without_names(decision.notes),
        warnings=[release.without_names(each) for each in release.warnings],
        answers=questions.answers(release),
        populations=populations.by_population(release),
        fewest=FEWEST,
        fitness=markup.table(("Use", "Verdict", "Why"), fitness(release), "uses"),
        earlier=summary.earlier_table(release.history, release.source),
        attempts=summary.attempts(decision),
        alternatives=summary.alternatives(release, decision),
        decision=decision,
        verified=sentences.verified(release.verification),
        own={key: estimate for key, estimate in release.own.items() if key != "copy_rate"},
        rehearsed={
            key: estimate for key, estimate in figures.items() if key not in (EXPOSURE, *release.evidence.forecasts)
        },
        attacks=markup.attacks_table(attack) if attack else "",
        nearness=Exhibit(
            "How near do the released genomes come to real people?",
            f"Bars of fewer than {SMALLEST_CELL} real people are left out.",
            distances_chart(release.copies, SMALLEST_CELL),
        ),
        exhibits=_rehearsal_exhibits(release, rehearsal) if rehearsal else [],
        landscape=landscape,
        association=sentences.association(rehearsal.evaluation.analyses) if rehearsal else [],
        association_exhibits=_association_exhibits(rehearsal) if rehearsal else [],
    )
