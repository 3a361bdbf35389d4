"""The commands that make genomes, or account for them: generate, release, remake and trace."""

from argparse import Namespace

from genomator_app import sentences
from genomator_app.cli import inputs, labels, methods
from genomator_app.cli.console import Console, Outcome
from genomator_app.cli.measure import metrics_json
from genomator_app.cli.recommend import checks_json
from genomator_core import api
from genomator_core.engine.genomator import Genomator
from genomator_core.reading.write import Output
from genomator_core.release.bundle import check_folder
from genomator_core.release.to_file import generate_file, generate_whole_then_write
from genomator_core.saved.exploration import Exploration
from genomator_core.saved.record import Record
from genomator_core.search.fallbacks import suggesting
from genomator_core.support.output import check_target
from genomator_core.support.seeds import fresh_seed

_RELEASE_OPTIONS = (
    "earlier",
    "seed",
    "exploration",
    "cohort_name",
    "recipient",
    "purpose",
    "terms",
    "build",
    "notes",
    "override",
    "plink",
    "force",
)


def _check_output(options: Namespace, labels: bool, traits: bool) -> list[str]:
    protected = inputs.paths(options)
    check_target(options.output, force=options.force, inputs=protected)
    Output.named(options.output, labels=labels, traits=traits).check(force=options.force, inputs=protected)
    return protected


def generate(options: Namespace, console: Console) -> Outcome:
    if not isinstance(methods.chosen(options), Genomator):  # a bad one is refused before a long read
        methods.refuse_protections(options)
    control, workers = console.control, inputs.workers(options)
    protected = _check_output(options, options.by_label, bool(options.trait))
    cohort = inputs.cohort(options, control, for_attacks=False)
    settings, count = methods.chosen(options, cohort), labels.release_count(options, cohort)
    seed = fresh_seed() if options.seed is None else options.seed
    run = count, seed, options.output, workers, control
    if isinstance(settings, Genomator):
        with suggesting(cohort, settings, control):
            made = generate_file(cohort, settings, *run, force=options.force, inputs=protected)
        details = {
            "failure_rate": made.failure_rate,
            "under_represented": [cohort.samples[person] for person in made.under_represented],
            **inputs.setting_json(settings),
        }
        how = f"({settings.label}; {sentences.share(made.failure_rate)} of first attempts failed)."
        warnings = *inputs.preset_notes(options, settings), *made.warnings(cohort)
    else:
        other = generate_whole_then_write(cohort, settings, *run, force=options.force, inputs=protected)
        details = methods.training_json(other.training)
        how = f"({options.method}, {settings.label}). {other.training or ''}".rstrip()
        warnings = *methods.notes(settings, written=True), *other.warnings
    written = Output.beside(options.output, cohort)
    others = (path for path in Output.named(options.output).paths if path not in written.paths and path.exists())
    stale = [f"{path} is from an earlier run, and is not of these genomes." for path in others]
    data = {
        "output": options.output,
        "labels": written.labels and str(written.labels),
        "traits": written.traits and str(written.traits),
        "genomes": count,
        "sites": len(cohort.sites),
        "skipped": dict(cohort.skipped),
        "seed": seed,
        **details,
    }
    text = (
        f"Wrote {sentences.counted(count, 'genome')} at {len(cohort.sites):,} sites to {options.output} {how}\n"
        + f"Their labels are in {written.labels}.\n" * bool(written.labels)
        + f"Their traits are in {written.traits}, for plink2 --pheno.\n" * bool(written.traits)
        + f"The seed is {seed}. Keep it secret: with the cohort, it replays the run."
    )
    return Outcome(data, text, (*warnings, *cohort.notes, *stale))


def release(options: Namespace, console: Console) -> Outcome:
    inputs.settings(options)
    workers, control = inputs.workers(options), console.control
    check_folder(options.output, force=options.force, inputs=inputs.paths(options))
    saved = Exploration.load(options.exploration) if options.exploration else None
    limits = inputs.limits(options, saved)
    cohort = inputs.cohort(options, control, inputs.filters(options, saved, binding=True))
    settings = inputs.settings(options, cohort)
    made = api.release(
        cohort,
        settings,
        options.output,
        count=labels.release_count(options, cohort),
        limits=limits,
        replace_exposing=options.replace_exposing or bool(saved and saved.replacing),
        workers=workers,
        control=control,
        **{name: getattr(options, name) for name in _RELEASE_OPTIONS},
    )
    unlimited = ["No limits were set, so the release has passed none. Set them with --limit or --exploration."]
    checks, overridden = made.checks, bool(made.broken)
    lines = [
        *(["This release BREAKS its limits, which were overridden."] if overridden else []),
        *(check.line for check in checks),
        *sentences.cumulative(made),
        *sentences.released(made),
        f"For the recipient: {options.output}/share, and nothing else.",
        f"For the committee: {options.output}/private/review.html",
        f"For you alone, and for the next release: {options.output}/private/record.json",
    ]
    released = {
        "copies": made.verification.copies,
        "unseen_pairs": made.verification.unseen_pairs,
        "people_exposed": len(made.reversal.exposed_people),
        "genomes_examined": len(made.reversal.verdicts),
        "undecided_genomes": made.reversal.undecided_genomes,
        "replaced_genomes": made.screened.replaced,
    }
    data = {
        "output": options.output,
        "genomes": made.synthetic.cohort.size,
        "sites": len(cohort.sites),
        **inputs.setting_json(settings),
        "labels": f"{options.output}/share/synthetic.labels.tsv" if cohort.quotas else None,
        "traits": f"{options.output}/share/synthetic.traits.tsv" if cohort.traits else None,
        "review": f"{options.output}/private/review.html",
        "overridden": overridden,
        "analyses": metrics_json(made.rehearsal.evaluation.analyses) if made.rehearsal else None,
        "released": released,
        "earlier": len(made.history.listed),
        "together": metrics_json(made.together) if made.together else None,
        "limits": checks_json(checks),
        "metrics": metrics_json(made.rehearsal.evaluation.metrics) if made.rehearsal else None,
    }
    return Outcome(
        data, "\n".join(lines), (*inputs.preset_notes(options, settings), *unlimited * (not limits), *made.warnings)
    )


def remake(options: Namespace, console: Console) -> Outcome:
    record, workers = Record.load(options.record), inputs.workers(options)
    _check_output(options, bool(record.labels), bool(record.traits))
    source = record.read_source(options.files, console.control)
    again = record.remake(source, workers, console.control)
    api.write_cohort(again, options.output, force=options.force, control=console.control)
    return Outcome(
        {"output": options.output, "genomes": again.size},
        f"Wrote {options.output}. Its genotypes{' and traits' * bool(again.traits)} match the release's digest.",
    )


def trace(options: Namespace, _: Console) -> Outcome:
    cluster = Record.load(options.record).trace(options.genome)
    return Outcome({"name": options.genome, "cluster": cluster}, "\n".join(cluster))
