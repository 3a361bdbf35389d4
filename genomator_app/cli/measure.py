"""The commands that only measure: inspect, evaluate, exposure, reverse and verify."""

from argparse import Namespace
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from genomator_app import sentences
from genomator_app.cli import inputs, labels, look_alike, methods
from genomator_app.cli.console import Console, Outcome, columns
from genomator_core import api
from genomator_core.baselines.neural.generators import Neural
from genomator_core.cohort.summary import size_warning, summarise
from genomator_core.engine.genomator import Genomator
from genomator_core.look_alike.generator import LookAlike
from genomator_core.metrics.analyses.verification import verify_cohorts
from genomator_core.metrics.catalogue import METRICS
from genomator_core.reading.assemble import refilter, with_every_site
from genomator_core.reading.matching import match
from genomator_core.reading.read import read_raw
from genomator_core.reverse.reversal import reverse_cohort
from genomator_core.study.audit import audit_cohort
from genomator_core.study.exposure_curve import Curve, curve_point
from genomator_core.study.study import SPLITS, Study
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.estimate import Estimate

_MOST_GROUPS = 500  # --json has them all


def metrics_json(metrics: dict[str, Estimate]) -> dict[str, Any]:
    return {key: asdict(estimate) for key, estimate in metrics.items()}


def inspect(options: Namespace, console: Console) -> Outcome:
    cohort = inputs.cohort(options, console.control, for_attacks=False)
    summary = summarise(cohort, console.control)
    rows = [
        *map(list, sentences.understood(summary, cohort.unit)),
        *([f"Population {name}", f"{count:,}"] for name, count in summary.populations.items()),
    ]
    if summary.duplicates_or_relatives:
        rows.append(["Duplicates or relatives", excerpt(", ".join(summary.duplicates_or_relatives), 400)])
        rows += [["Duplicates", " = ".join(map(excerpt, group))] for group in summary.duplicate_groups[:_MOST_GROUPS]]
        rows.append(["To keep one of each, leave out", excerpt(", ".join(summary.surplus), 400)])
    return Outcome(asdict(summary), columns(rows), summary.warnings)


def evaluate(options: Namespace, console: Console) -> Outcome:
    alike = look_alike.is_asked_for(options)
    if options.synthetic:
        return _audit(options, console)
    if options.holdout:
        raise InputError("--holdout goes with --synthetic. Without that, half of FILE is held out.")
    workers, generator = inputs.workers(options), methods.chosen(options)  # a bad one is refused before a long read
    if alike:
        cohort, generator = look_alike.read(options, console.control)
    else:
        cohort = inputs.cohort(options, console.control)
        generator = methods.chosen(options, cohort)
    result = api.evaluate(
        cohort,
        generator,
        count=labels.rehearsal_count(options),
        seed=options.seed,
        workers=workers,
        control=console.control,
        splits=(1 if isinstance(generator, Neural) else SPLITS) if options.splits is None else options.splits,
        analyses=options.analyses or bool(cohort.traits),
    )
    warnings = [*result.warnings, *methods.notes(generator)]
    if isinstance(generator, Genomator):
        crowded = None if generator.reach else size_warning((cohort.size + 1) // 2, generator.n, cohort.unit)
        warnings += [*inputs.preset_notes(options, generator), *filter(None, [crowded])]
    data = {
        "metrics": metrics_json(result.metrics),
        "genomes": result.genomes,
        "setting": generator.label,
        "splits": result.splits,
        **methods.training_json(result.training),
    }
    data |= {"attacks": metrics_json(result.attacks), "analyses": metrics_json(result.analyses)}
    lead = generator.label
    if isinstance(generator, LookAlike):
        data, lead = data | look_alike.budget_json(generator.budget), f"A look-alike. {generator.budget}"
    return Outcome(data, f"{lead}\n{result}", (*warnings, *cohort.notes))


def _audit(options: Namespace, console: Console) -> Outcome:
    if options.by_label or options.analyses or inputs.trait_choice(options):
        raise InputError(
            "--by-label, --trait and --analyses measure a generator, and do not go with --synthetic. Leave them out."
        )
    control = console.control
    chosen = inputs.filters(options)
    raw = read_raw(options.files, chosen, control)
    everything, source = with_every_site(raw, chosen, control), labels.labelled(refilter(raw, chosen, control), options)
    synthetic = inputs.other_cohort(options.synthetic, options, control)
    holdout = inputs.other_cohort(options.holdout, options, control) if options.holdout else None
    if holdout:
        with suppress(InputError):  # the table may cover the source alone
            holdout = labels.labelled(holdout, options)
    found = audit_cohort(source, synthetic, holdout, options.seed, control, everything)
    result = found.evaluation
    data = {
        "metrics": metrics_json(result.metrics),
        "genomes": result.genomes,
        "sites": found.sites,
        "unmatched": found.unmatched,
        "alarms": found.alarms,
        "attacks": metrics_json(result.attacks),
    }
    alarms = [f"ALARM  {alarm}" for alarm in found.alarms.values()] or [
        "No privacy alarm, which is not a proof of privacy."
    ]
    return Outcome(data, "\n".join([*alarms, f"{found.sites:,} sites matched.", str(result)]), result.warnings)


def exposure(options: Namespace, console: Console) -> Outcome:
    for z in options.z_values:
        replace(inputs.settings(options), z=z)  # a bad one is refused before a long read
    workers, cohort = inputs.workers(options), inputs.cohort(options, console.control)
    chosen = inputs.settings(options, cohort)
    settings = [replace(chosen, z=z) for z in options.z_values]
    curve = Curve(Study.of(cohort, None, options.seed), options.iterations)
    risk, distance = METRICS["exposure_risk"], METRICS["wasserstein"]
    points, rows = [], [["Z", risk.name, "90% interval", "Wasserstein", ""]]
    for point in workers.map(curve_point, curve, settings, console.control):
        estimate = point.exposure.estimate
        points.append(asdict(point.exposure) | asdict(estimate) | {"wasserstein": point.wasserstein.value})
        rows.append(
            [
                f"{point.exposure.z:g}",
                risk.show_value(estimate),
                risk.show_interval(estimate),
                distance.show(point.wasserstein.value),
                estimate.note,
            ]
        )
        console.control.report("Measuring exposure", len(points), len(settings))
    return Outcome(
        {"n": chosen.n, "reach": chosen.reach, "curve": points}, columns(rows), inputs.preset_notes(options, chosen)
    )


def reverse(options: Namespace, console: Console) -> Outcome:
    workers, every = inputs.workers(options), inputs.source_and_synthetic(options, console.control)
    matched = match(*every, alleles_of_other=True, haplotypes=options.haplotypes)
    source, synthetic = matched.real, matched.other
    if options.by_label:
        source = labels.labelled(source, options)
        synthetic = labels.with_released_labels(synthetic, options.synthetic, source)
    chosen = inputs.settings(options, source)
    reversal = reverse_cohort(
        source,
        synthetic,
        chosen.n,
        workers,
        console.control,
        seconds=options.seconds,
        seed=options.seed,
        reach=chosen.reach,
    )
    genomes, rows = [], [["Genome", "Compatible", "Exposed", "Undecided"]]
    for index, (name, verdict) in enumerate(zip(synthetic.samples, reversal.verdicts, strict=True)):
        proofs = {source.samples[proof.person]: reversal.describe(synthetic, index, proof) for proof in verdict.exposed}
        undecided = None if verdict.undecided is None else [source.samples[person] for person in verdict.undecided]
        genomes.append(
            {
                "name": name,
                "compatible": verdict.compatible,
                "exposed": list(proofs),
                "proofs": proofs,
                "settled": verdict.settled,
                "undecided": undecided,
            }
        )
        compatible = {True: "yes", False: "no", None: "undecided"}[verdict.compatible]
        rows.append(
            [name, compatible, ", ".join(proofs) or "-", "everyone else" if undecided is None else str(len(undecided))]
        )
    warnings = [*inputs.preset_notes(options, chosen), *matched.notes]
    if foreign := len(every[1].sites) - len(synthetic.sites):
        warnings.append(f"{foreign:,} sites of the synthetic file are not in the real one, and were not examined.")
    data = {
        "genomes": genomes,
        "people_exposed": len(reversal.exposed_people),
        "undecided_genomes": reversal.undecided_genomes,
        "incompatible_genomes": reversal.incompatible_genomes,
    }
    return Outcome(data, f"{columns(rows)}\n{sentences.reversal(reversal, source.size, source.unit)}", tuple(warnings))


def verify(options: Namespace, console: Console) -> Outcome:
    inputs.settings(options)  # a bad one is refused before a long read
    cohorts = inputs.source_and_synthetic(options, console.control)
    reach = inputs.settings(options, cohorts[0]).reach
    found = verify_cohorts(*cohorts, options.seed, console.control, options.haplotypes, reach)
    pairs = f"Pairs within a reach of {reach:,} that fewer than two people carry" if reach else "Unseen pairs"
    where = f"{found.sites_checked:,} of {found.sites + found.unread_sites:,} sites"
    lines = [
        "Passed." if found.passed else "FAILED.",
        f"{pairs}: {found.unseen_pairs:,} (checked at {where})",
        f"Copies: {found.copies:,} (checked at {found.sites:,} sites)",
        *([f"Sites that the source does not have: {found.foreign_sites:,}"] if found.foreign_sites else []),
        *(["If the local method made this file, give its --reach."] if found.unseen_pairs and not reach else []),
    ]
    return Outcome(
        asdict(found) | {"exact": found.exact, "passed": found.passed},
        "\n".join(lines),
        found.notes,
        int(not found.passed),
    )
