"""The commands that make genomes, or account for them: generate, release, remake and trace."""

from argparse import Namespace
from dataclasses import replace

from genomator_app import sentences
from genomator_app.cli import inputs, labels, look_alike, methods
from genomator_app.cli.console import Console, Outcome
from genomator_app.cli.measure import metrics_json
from genomator_app.cli.recommend import checks_json
from genomator_core import api
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Generator
from genomator_core.look_alike.generator import LookAlike
from genomator_core.reading.write import Output
from genomator_core.release.bundle import check_folder
from genomator_core.release.look_alike import LookAlikeRelease
from genomator_core.release.release import Release
from genomator_core.release.to_file import generate_file, generate_whole_then_write
from genomator_core.saved.exploration import Exploration
from genomator_core.saved.record import Record
from genomator_core.search.fallbacks import suggesting
from genomator_core.support.errors import InputError
from genomator_core.support.output import check_target
from genomator_core.support.seeds import fresh_seed

_SPENT = (
    "Each look-alike that is shared spends the budget again. Only release keeps a record, so that they can be added up."
)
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
    alike = look_alike.is_asked_for(options)
    if not isinstance(methods.chosen(options), Genomator):  # a bad one is refused before a long read
        methods.refuse_protections(options)
    control, workers = console.control, inputs.workers(options)
    protected = _check_output(options, options.by_label, bool(options.trait))
    settings: Generator
    if alike:
        look_alike.confirm()
        (cohort, settings), count = look_alike.read(options, control), look_alike.count(options)
    else:
        cohort = inputs.cohort(options, control, for_attacks=False)
        settings, count = methods.chosen(options, cohort), labels.release_count(options, cohort.size)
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
    elif isinstance(settings, LookAlike):
        other = generate_whole_then_write(cohort, settings, *run, force=options.force, inputs=protected)
        cohort = replace(settings.paired(cohort, control), notes=cohort.notes)
        details, how = look_alike.budget_json(settings.budget), f"as a look-alike.\n{settings.budget}"
        warnings = look_alike.DECLARED, _SPENT, *other.warnings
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
        + f"The seed is {seed}. "
        + ("It does not replay the noise." if alike else "Keep it secret: with the cohort, it replays the run.")
    )
    return Outcome(data, text, (*warnings, *cohort.notes, *stale))


def _released(
    options: Namespace, made: Release | LookAlikeRelease, said: list[str], warnings: tuple[str, ...]
) -> Outcome:
    """What is told of any release."""
    genomes, folder = made.synthetic.cohort, options.output
    lines = [
        *(["This release BREAKS its limits, which were overridden."] if made.broken else []),
        *(check.line for check in made.checks),
        *said,
        f"For the recipient: {folder}/share, and nothing else.",
        f"For the committee: {folder}/private/review.html",
        f"For you alone, and for the next release: {folder}/private/record.json",
    ]
    data = {
        "output": folder,
        "genomes": genomes.size,
        "sites": len(genomes.sites),
        "labels": f"{folder}/share/synthetic.labels.tsv" if genomes.quotas else None,
        "traits": f"{folder}/share/synthetic.traits.tsv" if genomes.traits else None,
        "review": f"{folder}/private/review.html",
        "overridden": bool(made.broken),
        "earlier": len(made.history.listed),
        "limits": checks_json(made.checks),
    }
    return Outcome(data, "\n".join(lines), (*warnings, *made.warnings))


def _release_look_alike(options: Namespace, console: Console) -> Outcome:
    limits, workers = inputs.limits(options, None), inputs.workers(options)
    look_alike.confirm()
    cohort, method = look_alike.read(options, console.control)
    given = {name: getattr(options, name) for name in _RELEASE_OPTIONS}
    made = api.release(
        cohort,
        method,
        options.output,
        count=look_alike.count(options),
        limits=limits,
        workers=workers,
        control=console.control,
        **given,
    )
    assert isinstance(made, LookAlikeRelease)
    told = _released(options, made, sentences.promises(made), (look_alike.DECLARED, *cohort.notes))
    total = look_alike.budget_json(made.budget) if made.verdict.proven else None
    return replace(
        told,
        data=told.data
        | look_alike.budget_json(method.budget)
        | {"together": total, "metrics": metrics_json(made.figures)},
    )


def release(options: Namespace, console: Console) -> Outcome:
    inputs.settings(options)
    workers, control = inputs.workers(options), console.control
    check_folder(options.output, force=options.force, inputs=inputs.paths(options))
    if look_alike.is_asked_for(options):
        return _release_look_alike(options, console)
    saved = Exploration.load(options.exploration) if options.exploration else None
    limits = inputs.limits(options, saved)
    cohort = inputs.cohort(options, control, inputs.filters(options, saved, binding=True))
    settings = inputs.settings(options, cohort)
    made = api.release(
        cohort,
        settings,
        options.output,
        count=labels.release_count(options, cohort.size),
        limits=limits,
        replace_exposing=options.replace_exposing or bool(saved and saved.replacing),
        workers=workers,
        control=control,
        **{name: getattr(options, name) for name in _RELEASE_OPTIONS},
    )
    unlimited = ["No limits were set, so the release has passed none. Set them with --limit or --exploration."]
    assert isinstance(made, Release)
    released = {
        "copies": made.verification.copies,
        "unseen_pairs": made.verification.unseen_pairs,
        "people_exposed": len(made.reversal.exposed_people),
        "genomes_examined": len(made.reversal.verdicts),
        "undecided_genomes": made.reversal.undecided_genomes,
        "replaced_genomes": made.screened.replaced,
    }
    data = {
        **inputs.setting_json(settings),
        "analyses": metrics_json(made.rehearsal.evaluation.analyses) if made.rehearsal else None,
        "released": released,
        "together": metrics_json(made.together) if made.together else None,
        "metrics": metrics_json(made.rehearsal.evaluation.metrics) if made.rehearsal else None,
    }
    said, warnings = [*sentences.cumulative(made), *sentences.released(made)], inputs.preset_notes(options, settings)
    told = _released(options, made, said, (*warnings, *unlimited * (not limits)))
    return replace(told, data=told.data | data)


def remake(options: Namespace, console: Console) -> Outcome:
    record, workers, control = Record.load(options.record), inputs.workers(options), console.control
    if not (files := options.public or options.files):
        raise InputError(
            "Give the files that the release was made from. For a look-alike, they are the public people's."
        )
    labelled = any(record.look_alike.quotas) if record.look_alike else bool(record.labels)
    _check_output(options, labelled, bool(record.trait_model))
    source = record.read_source(files, control)
    if options.count is None:
        again = record.remake(source, workers, control)
        said = f"Its genotypes{' and traits' * bool(again.traits)} match the release's digest."
    else:
        again = record.more(source, options.count, fresh_seed(), workers, control)
        said = "They follow the release's noisy counts, and cost no further budget."
    api.write_cohort(again, options.output, force=options.force, control=control)
    return Outcome({"output": options.output, "genomes": again.size}, f"Wrote {options.output}. {said}")


def trace(options: Namespace, _: Console) -> Outcome:
    cluster = Record.load(options.record).trace(options.genome)
    return Outcome({"name": options.genome, "cluster": cluster}, "\n".join(cluster))
