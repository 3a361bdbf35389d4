"""The functions of the public interface."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.labels import merged, stratified
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Generator, Synthetic
from genomator_core.metrics.analyses.verification import Verification, verify_cohorts
from genomator_core.metrics.catalogue import ACCURACY, metric_named
from genomator_core.reading.filters import Filters
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.formats.write_plink import check_sites
from genomator_core.reading.labels import Labelling
from genomator_core.reading.read import Files, Origin, read_genotypes, read_roster, within_region
from genomator_core.reading.write import Output
from genomator_core.release.bundle import check_folder, write_bundle
from genomator_core.release.decision import Decision, Terms, with_alternatives
from genomator_core.release.earlier import History, history_of
from genomator_core.release.release import Release, make_release
from genomator_core.saved.exploration import Exploration
from genomator_core.search.fallbacks import suggesting
from genomator_core.search.grid import grid, sweep_points
from genomator_core.search.ladders import Brief
from genomator_core.search.presets import REACH
from genomator_core.search.recommendation import Recommendation, search_for_setting
from genomator_core.study.audit import audit_cohort
from genomator_core.study.pool import Evaluation, Point, Pool
from genomator_core.study.study import SPLITS, splits_of
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath
from genomator_core.support.seeds import fresh_seed
from genomator_core.support.workers import Workers, as_workers
from genomator_core.verdict.judge import Judge, Judgement
from genomator_core.verdict.limits import Limit, Limits, as_limits

Records = StrPath | Iterable[StrPath]

_EXAMPLE_REGION = "1"


def read_cohort(
    files: Files,
    filters: Filters | None = None,
    *,
    populations: StrPath | None = None,
    control: Control | None = None,
    label_columns: Sequence[str] = (),
) -> Cohort:
    """Read VCF, BCF, .hapt or PLINK: one file, or several that hold the same people. The `label_columns` are those of
    the table `populations`, or of a .fam or .psam; several make one label together."""
    cohort = read_genotypes(files, filters or Filters(), control or Control())
    if populations is None and not label_columns:
        return cohort
    table = None if populations is None else InputFile.of(populations)
    columns = (label_columns,) if isinstance(label_columns, str) else tuple(label_columns)
    return Labelling(table, None, columns).read(cohort.roster).attach(cohort)


def by_label(cohort: Cohort, counts: Mapping[str, int] | None = None, *, merge: Iterable[Sequence[str]] = ()) -> Cohort:
    """The same people, with their labels kept apart: whatever is generated from them stays within a label, and
    carries it. `counts` are the relative numbers of genomes; `merge` has groups of labels to take as one. With no
    labels, a fileset's case status serves."""
    labelled = cohort if cohort.populations else Labelling().read(cohort.roster).attach(cohort)
    return stratified(merged(labelled, merge), counts)


def generate(
    cohort: Cohort,
    generator: Generator | None = None,
    *,
    count: int,
    seed: int | None = None,
    workers: int | Workers | None = None,
    control: Control | None = None,
) -> Synthetic:
    """Make synthetic genomes from all of the cohort, under a fresh secret seed unless one is given."""
    seed = fresh_seed() if seed is None else seed
    return (generator or Genomator()).generate(cohort, count, seed, as_workers(workers), control or Control())


def evaluate(
    cohort: Cohort,
    generator: Generator | None = None,
    *,
    count: int | None = None,
    seed: int = 0,
    workers: int | Workers | None = None,
    control: Control | None = None,
    splits: int = SPLITS,
    analyses: bool = False,
) -> Evaluation:
    """Generate from half of the people, and measure accuracy and privacy against the other half. The figures
    are pooled over `splits` such splits. With `analyses`, it also runs those that researchers would."""
    pool = Pool.of(splits_of(cohort, count, seed, splits), generator or Genomator(), as_workers(workers))
    control = control or Control()
    return replace(pool.evaluation(control), analyses=pool.analyses(control) if analyses else {})


def audit(
    source: Cohort, synthetic: Cohort, holdout: Cohort | None = None, *, seed: int = 0, control: Control | None = None
) -> Evaluation:
    """Measure a synthetic cohort that any tool made from `source`. Alarms come first among the warnings."""
    found = audit_cohort(source, synthetic, holdout, seed, control or Control())
    return replace(found.evaluation, warnings=(*found.alarms.values(), *found.evaluation.warnings))


def sweep(
    cohort: Cohort,
    n_values: Iterable[int],
    z_values: Iterable[float],
    *,
    count: int | None = None,
    seed: int = 0,
    workers: int | Workers | None = None,
    control: Control | None = None,
    splits: int = SPLITS,
    reach: int | None = None,
) -> list[Point]:
    """Evaluate every N with every Z, on the same splits. With a `reach`, by the local method."""
    studies = splits_of(cohort, count, seed, splits)
    return list(
        sweep_points(studies, grid(n_values, z_values, reach=reach), {}, as_workers(workers), control or Control())
    )


def verify(
    source: Cohort, synthetic: Cohort, *, seed: int = 0, control: Control | None = None, reach: int | None = None
) -> Verification:
    """Count copies of source people, and pairs of alleles that no source person has. With a `reach`, count the pairs
    within it that fewer than two have."""
    return verify_cohorts(source, synthetic, seed, control or Control(), reach=reach)


def write_cohort(cohort: Cohort, path: StrPath, *, force: bool = False, control: Control | None = None) -> None:
    """Write .vcf, .vcf.gz, .bcf, .bed or .pgen, whole or not at all; and beside it any labels that are released.
    An existing file is replaced only with `force`."""
    labels = cohort.populations if cohort.quotas else None
    with Output.named(path).drafted(cohort.sites, bool(labels), force=force, inputs=cohort.paths) as draft:
        draft.write(cohort.sites, cohort.samples, labels, cohort.genotypes.chunks(), control or Control())


def _judge_of(
    cohort: Cohort, count: int | None, earlier: Records, workers: int | Workers | None, control: Control
) -> tuple[Judge, History]:
    history = history_of(cohort, _paths(earlier), control)
    return Judge(cohort, cohort.size if count is None else count, as_workers(workers), earlier=history.counted), history


def _paths(records: Records) -> list[StrPath]:
    return [records] if isinstance(records, str | os.PathLike) else list(records)


def _some_limits(limits: Limits | None, cohort: Cohort) -> tuple[Limit, ...]:
    if chosen := as_limits(limits, bool(cohort.quotas)):
        return chosen
    raise InputError("There are no limits to judge by. Give at least one, or None for the example limits.")


def _require_genomator(settings: object) -> None:
    if not isinstance(settings, Genomator):
        raise InputError(
            "Only Genomator can be judged and released. Give Genomator(n, z), or evaluate another generator."
        )


def judge(
    cohort: Cohort,
    settings: Genomator,
    *,
    count: int | None = None,
    limits: Limits | None = None,
    replace_exposing: bool = False,
    earlier: Records = (),
    workers: int | Workers | None = None,
    control: Control | None = None,
) -> Judgement:
    _require_genomator(settings)
    chosen, control = _some_limits(limits, cohort), control or Control()
    asked, history = _judge_of(cohort, count, earlier, workers, control)
    return replace(asked.judge(settings, chosen, replace_exposing, control), warnings=history.warnings)


def recommend(
    cohort: Cohort,
    *,
    count: int | None = None,
    limits: Limits | None = None,
    replace_exposing: bool = False,
    earlier: Records = (),
    accuracy: str = ACCURACY,
    reach: int = REACH,
    min_distance: int = 1,
    workers: int | Workers | None = None,
    control: Control | None = None,
) -> Recommendation:
    Genomator(min_distance=min_distance, reach=reach)  # refuses a bad one
    brief = Brief(_some_limits(limits, cohort), replace_exposing, metric_named(accuracy).key, min_distance, reach)
    control = control or Control()
    asked, history = _judge_of(cohort, count, earlier, workers, control)
    found = search_for_setting(asked, brief, partial(within_region, cohort, control=control.silent()), control)
    return replace(found, warnings=history.warnings)


def release(
    cohort: Cohort,
    settings: Genomator,
    folder: StrPath,
    *,
    count: int | None = None,
    limits: Limits | None = None,
    replace_exposing: bool = False,
    earlier: Records = (),
    seed: int | None = None,
    exploration: StrPath | None = None,
    cohort_name: str = "",
    recipient: str = "",
    purpose: str = "",
    terms: str = "",
    build: str = "",
    notes: str = "",
    override: str = "",
    plink: str = "",
    force: bool = False,
    workers: int | Workers | None = None,
    control: Control | None = None,
) -> Release:
    # The review's charts are the dashboard's. This is the library's one use of them, and plotly is slow to import.
    from genomator_app.report.render import render_review

    _require_genomator(settings)
    origin, chosen, control = Origin.of(cohort), as_limits(limits, bool(cohort.quotas)), control or Control()
    if plink not in ("", "bed", "pgen"):
        raise InputError(f"The fileset is '{excerpt(plink)}'. Give 'bed' or 'pgen', or leave it out.")
    earlier, count = _paths(earlier), cohort.size if count is None else count
    protected = [*cohort.paths, *earlier, *filter(None, [exploration])]
    check_folder(folder, force=force, inputs=protected)
    check_sites(f".{plink}", cohort.sites)
    saved = Exploration.load(exploration) if exploration else None
    asked, history = _judge_of(cohort, count, earlier, workers, control)
    with suggesting(cohort, settings, control):
        made = make_release(
            cohort,
            settings,
            count,
            seed,
            asked.workers,
            control,
            limits=chosen,
            replacing=replace_exposing,
            history=history,
            judge=asked,
        )
    words = Terms(cohort_name, recipient, purpose, terms, build)
    decision = Decision(notes, override, terms=words, input_name=origin.files[0].name, plink=plink)
    if saved:
        decision, remarks = with_alternatives(decision, saved, made)
        made = replace(made, remarks=tuple(remarks))
    write_bundle(folder, made, origin, decision, render_review, control, force=force, inputs=protected)
    return made


@cache
def example_cohort() -> Cohort:
    data = Path(__file__).parents[1] / "genomator_app" / "data"
    path = data / "simulated.vcf.gz"
    people = read_roster(path).names[::3]
    return read_cohort(
        path,
        Filters(min_maf=0.1, samples=people, region=_EXAMPLE_REGION),
        populations=data / "simulated-populations.csv",
    )
