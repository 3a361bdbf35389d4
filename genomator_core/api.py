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
from genomator_core.look_alike.generator import DEFAULT_COUNT, LookAlike, Rehearsed
from genomator_core.metrics.analyses.verification import Verification, verify_cohorts
from genomator_core.metrics.catalogue import ACCURACY
from genomator_core.reading.filters import Filters
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.labels import Labelling
from genomator_core.reading.read import Files, Origin, read_genotypes, read_roster, within_region
from genomator_core.reading.traits import TraitChoice
from genomator_core.reading.write import Output
from genomator_core.release.bundle import check_folder, write_bundle
from genomator_core.release.decision import Decision, Terms, with_alternatives
from genomator_core.release.earlier import History, history_of
from genomator_core.release.look_alike import LookAlikeRelease, make_look_alike, write_look_alike
from genomator_core.release.release import Release, make_release
from genomator_core.saved.exploration import Exploration
from genomator_core.search.fallbacks import suggesting
from genomator_core.search.grid import grid, sweep_points
from genomator_core.search.ladders import Brief
from genomator_core.search.presets import NARROW
from genomator_core.search.recommendation import Recommendation, search_for_setting
from genomator_core.study.audit import audit_cohort
from genomator_core.study.pool import Evaluation, Point, Pool
from genomator_core.study.study import SPLITS, splits_of
from genomator_core.support.control import Control
from genomator_core.support.errors import InputError, excerpt
from genomator_core.support.output import StrPath
from genomator_core.support.seeds import fresh_seed
from genomator_core.support.workers import Workers, as_workers
from genomator_core.traits.fitting import with_drawn_traits
from genomator_core.verdict.judge import Judge, Judgement
from genomator_core.verdict.limits import Limit, Limits, as_limits
from genomator_core.verdict.look_alike import LookAlikeJudge, applicable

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
    """Read VCF, BCF, .hapt or PLINK.

    Args:
        files: One path, or several that hold the same people. Any file of a PLINK fileset brings the others.
        filters: Which people and sites to keep. By default, sites with a minor allele frequency of 1% or more.
        populations: A table of people's labels.
        control: To watch the work, or cancel it.
        label_columns: Columns of that table, or of a .fam or .psam. Several make one label together.

    Returns:
        The people's genotypes, sorted by position.

    Raises:
        InputError: A file is damaged, too large or of no known format, or a filter cannot apply.

    Example:
        >>> import genomator_core as gt
        >>> import pathlib, tempfile
        >>> scratch = tempfile.TemporaryDirectory()
        >>> folder = pathlib.Path(scratch.name)
        >>> gt.write_cohort(gt.example_cohort(), folder / "cohort.bed")
        >>> gt.read_cohort(folder / "cohort.bed", gt.Filters(samples=["SIM0001", "SIM0004"])).size
        2
        >>> scratch.cleanup()
    """
    cohort = read_genotypes(files, filters or Filters(), control or Control())
    if populations is None and not label_columns:
        return cohort
    table = None if populations is None else InputFile.of(populations)
    columns = (label_columns,) if isinstance(label_columns, str) else tuple(label_columns)
    return Labelling(table, None, columns).read(cohort.roster).attach(cohort)


def by_label(cohort: Cohort, counts: Mapping[str, int] | None = None, *, merge: Iterable[Sequence[str]] = ()) -> Cohort:
    """Stratify a cohort: whatever is generated from it then stays within a label, and carries that label.

    Args:
        cohort: With no labels, a fileset's case status serves.
        counts: The relative number of genomes for each label. By default, the people's.
        merge: Groups of labels to take as one.

    Returns:
        The same people, for any other function here.

    Raises:
        InputError: The cohort has no labels or over 100, or a label is unknown or has no count.

    Example:
        >>> import genomator_core as gt
        >>> cohort = gt.by_label(gt.example_cohort(), merge=[("Coast", "Island", "Admixed")])
        >>> gt.generate(cohort, count=3, seed=1).cohort.populations
        ('Admixed+Coast+Island', 'Highland', 'Admixed+Coast+Island')
    """
    labelled = cohort if cohort.populations else Labelling().read(cohort.roster).attach(cohort)
    return stratified(merged(labelled, merge), counts)


def with_traits(cohort: Cohort, columns: str | Sequence[str], table: StrPath | Iterable[StrPath] = ()) -> Cohort:
    """Give a cohort traits: whatever is generated from it then carries its own, drawn from a model of these.

    Args:
        cohort: The real people.
        columns: Each a case status or a measurement, in the table or else in the cohort's .fam or .psam.
        table: A CSV, TSV or .xlsx file with a row for each person, or several.

    Returns:
        The same people, for any other function here.

    Raises:
        InputError: A column is unknown or constant, has text for numbers, or has too few cases.

    Example:
        >>> import genomator_core as gt
        >>> import pathlib, tempfile
        >>> scratch, cohort = tempfile.TemporaryDirectory(), gt.example_cohort()
        >>> table = pathlib.Path(scratch.name, "traits.csv")
        >>> rows = (f"{name},{40 + row % 30}" for row, name in enumerate(cohort.samples))
        >>> _ = table.write_text("\\n".join(["sample,age", *rows]))
        >>> ages = gt.generate(gt.with_traits(cohort, "age", table), count=50).cohort.traits["age"]
        >>> bool(40 <= ages.min() < ages.max() <= 69)
        True
        >>> scratch.cleanup()
    """
    chosen, tables = (columns,) if isinstance(columns, str) else tuple(columns), tuple(map(InputFile.of, _paths(table)))
    read = TraitChoice(chosen, tables).read(cohort.roster).attach(cohort)
    return replace(read, paths=(*cohort.paths, *(file.path for file in tables if file.path)))


def generate(
    cohort: Cohort,
    generator: Generator | None = None,
    *,
    count: int,
    seed: int | None = None,
    workers: int | Workers | None = None,
    control: Control | None = None,
) -> Synthetic:
    """Make synthetic genomes from all of a cohort. No limit is checked: `release` does that.

    Args:
        cohort: The real people.
        generator: By default `Genomator()`, which is not private. Each call with a `LookAlike` spends its budget anew.
        count: The number of genomes.
        seed: By default, a fresh secret one. With the cohort, it replays the run.
        workers: A number of threads, or a `Dask`. By default, one thread to a core.
        control: To watch the work, or cancel it.

    Returns:
        The genomes and any traits, with their seed and warnings.

    Raises:
        InputError: The count is out of range, or N is more than the people.
        InfeasibleError: No genome can be made at this setting.

    Example:
        >>> import genomator_core as gt
        >>> gt.generate(gt.example_cohort(), gt.Genomator(n=60, z=2, reach=50), count=5).cohort.samples[-1]
        'SYN000005'
    """
    seed = fresh_seed() if seed is None else seed
    control = control or Control()
    made = (generator or Genomator()).generate(cohort, count, seed, as_workers(workers), control)
    return with_drawn_traits(made, cohort, control)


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
    """Generate from half of the people, and measure accuracy and privacy against the other half.

    Args:
        cohort: The real people.
        generator: By default, `Genomator()`.
        count: Genomes on each split, which stands for a release of twice as many. By default, as many as the source
            half has people, up to 5,000.
        seed: Chooses the splits and the draws.
        workers: A number of threads, or a `Dask`. By default, one thread to a core.
        control: To watch the work, or cancel it.
        splits: How many to pool. Figures from fewer than four are provisional.
        analyses: Whether to run researchers' analyses too, such as an association study.

    Returns:
        Every metric, with its interval. That is no verdict: `judge` gives one.

    Raises:
        InputError: There are too few people to split, or N is more than half of them.
        InfeasibleError: No genome can be made at this setting.

    Example:
        >>> import genomator_core as gt
        >>> found = gt.evaluate(gt.example_cohort(), gt.Genomator(n=10), count=50, splits=1)
        >>> found.metrics["strongest_auc"].value > 0.6
        True
    """
    control, warnings = control or Control(), tuple[str, ...]()
    if isinstance(generator, LookAlike):
        cohort = generator.paired(cohort, control)
        warnings = generator.warnings(cohort)
        generator = Rehearsed(generator)
    pool = Pool.of(splits_of(cohort, count, seed, splits), generator or Genomator(), as_workers(workers))
    found = pool.evaluation(control)
    return replace(found, warnings=(*warnings, *found.warnings), analyses=pool.analyses(control) if analyses else {})


def audit(
    source: Cohort, synthetic: Cohort, holdout: Cohort | None = None, *, seed: int = 0, control: Control | None = None
) -> Evaluation:
    """Measure a synthetic cohort that any tool made.

    Args:
        source: The people whom the tool was given. Read them with `Filters(min_maf=0, max_missing=1)`, or their rare
            sites go unchecked.
        synthetic: What it made.
        holdout: People of the same population whom it never saw. The membership attacks need them.
        seed: Chooses the draws.
        control: To watch the work, or cancel it.

    Returns:
        Every metric. Alarms come first among the warnings.

    Raises:
        InputError: The files share no site, or someone is in both the source and the holdout.

    Example:
        >>> import genomator_core as gt
        >>> cohort = gt.example_cohort()
        >>> gt.audit(cohort, synthetic=cohort).metrics["copy_rate"].value
        1.0
    """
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
    narrow: int | None = None,
) -> list[Point]:
    """Evaluate every N with every Z, on the same splits.

    Args:
        cohort: The real people.
        n_values: Cluster sizes.
        z_values: Privacy strengths.
        count: Genomes on each split, which stands for a release of twice as many. By default, as many as the source
            half has people, up to 5,000.
        seed: Chooses the splits and the draws.
        workers: A number of threads, or a `Dask`. By default, one thread to a core.
        control: To watch the work, or cancel it.
        splits: How many to pool. Figures from fewer than four are provisional.
        reach: With one, the local method is swept.
        narrow: With a reach, the size of the narrow group.

    Returns:
        A point for each setting, by N and then Z. One that cannot be generated is not `feasible`.

    Raises:
        InputError: A value is out of range, or the grid has over 400 points.

    Example:
        >>> import genomator_core as gt
        >>> [point.feasible for point in gt.sweep(gt.example_cohort(), [30, 500], [1], count=20, splits=1)]
        [True, False]
    """
    studies = splits_of(cohort, count, seed, splits)
    return list(
        sweep_points(
            studies, grid(n_values, z_values, reach=reach, narrow=narrow), {}, as_workers(workers), control or Control()
        )
    )


def verify(
    source: Cohort, synthetic: Cohort, *, seed: int = 0, control: Control | None = None, reach: int | None = None
) -> Verification:
    """Check the method's guarantee, with none of the engine's code.

    Args:
        source: The real people.
        synthetic: The genomes that were made from them.
        seed: Chooses the sites that are checked, where there are over 25,000.
        control: To watch the work, or cancel it.
        reach: The local method's. Pairs within it that fewer than two people have then count as unseen.

    Returns:
        The numbers of copies, and of pairs of alleles that no source person has.

    Raises:
        InputError: The two share no site.

    Example:
        >>> import genomator_core as gt
        >>> cohort = gt.example_cohort()
        >>> gt.verify(cohort, gt.generate(cohort, count=5).cohort).passed
        True
    """
    return verify_cohorts(source, synthetic, seed, control or Control(), reach=reach)


def write_cohort(cohort: Cohort, path: StrPath, *, force: bool = False, control: Control | None = None) -> None:
    """Write a cohort whole or not at all, and beside it any labels and traits that are released.

    Args:
        cohort: Usually a `Synthetic`'s.
        path: Its ending tells the format: .vcf, .vcf.gz, .bcf, .bed or .pgen.
        force: Whether to replace an existing file. An input is never replaced.
        control: To watch the work, or cancel it.

    Raises:
        InputError: The file exists or cannot be written.

    Example:
        >>> import genomator_core as gt
        >>> import pathlib, tempfile
        >>> scratch = tempfile.TemporaryDirectory()
        >>> folder = pathlib.Path(scratch.name)
        >>> gt.write_cohort(gt.generate(gt.example_cohort(), count=5).cohort, folder / "made.bed")
        >>> sorted(path.suffix for path in folder.iterdir())
        ['.bed', '.bim', '.fam']
        >>> scratch.cleanup()
    """
    with Output.beside(path, cohort).drafted(force=force, inputs=cohort.paths) as draft:
        draft.write_cohort(cohort, control or Control())


def _judge_of(
    cohort: Cohort, count: int | None, earlier: Records, workers: int | Workers | None, control: Control
) -> tuple[Judge, History]:
    history = history_of(cohort, _paths(earlier), control)
    return Judge(cohort, cohort.size if count is None else count, as_workers(workers), earlier=history.counted), history


def _look_alike_judge(
    cohort: Cohort,
    method: LookAlike,
    count: int | None,
    earlier: Records,
    workers: int | Workers | None,
    control: Control,
) -> tuple[LookAlikeJudge, History]:
    history, genomes = history_of(cohort, _paths(earlier), control), DEFAULT_COUNT if count is None else count
    paired = method.paired(cohort, control)
    return LookAlikeJudge(paired, genomes, as_workers(workers), history.spent_on(cohort), history.counted), history


def _paths(records: Records) -> list[StrPath]:
    return [records] if isinstance(records, str | os.PathLike) else list(records)


def _some_limits(limits: Limits | None, cohort: Cohort) -> tuple[Limit, ...]:
    if chosen := as_limits(limits, cohort):
        return chosen
    raise InputError("There are no limits to judge by. Give at least one, or None for the example limits.")


def _require_releasable(settings: object) -> None:
    if not isinstance(settings, Genomator | LookAlike):
        raise InputError(
            "Only Genomator and LookAlike can be judged and released. Give one of them, or evaluate another generator."
        )


def judge(
    cohort: Cohort,
    settings: Genomator | LookAlike,
    *,
    count: int | None = None,
    limits: Limits | None = None,
    replace_exposing: bool = False,
    earlier: Records = (),
    workers: int | Workers | None = None,
    control: Control | None = None,
) -> Judgement:
    """Give the verdict on a setting, from a rehearsal and dry runs. A release of as many genomes is judged alike.

    Args:
        cohort: The real people.
        settings: The setting in question.
        count: The number of genomes to be released. By default, as many as there are people; for a
            look-alike, 1,000.
        limits: The worst acceptable value by metric, such as `{"strongest_auc": 0.6}`, or `Limit`s. A share runs from 0
            to 1. By default, the example limits.
        replace_exposing: Whether the release replaces genomes that provably expose someone, or cannot be cleared.
        earlier: The private records of releases that were already made from these people.
        workers: A number of threads, or a `Dask`. By default, one thread to a core.
        control: To watch the work, or cancel it.

    Returns:
        Whether it `passed`, with a check for each limit that it took to decide. One that cannot be generated fails.

    Raises:
        InputError: A limit is unknown or out of range, there is none, or a record cannot be counted.

    Example:
        >>> import genomator_core as gt
        >>> verdict = gt.judge(gt.example_cohort(), gt.Genomator(n=10), count=100, limits={"strongest_auc": 0.6})
        >>> verdict.passed, verdict.broken[0].limit.key
        (False, 'strongest_auc')
    """
    _require_releasable(settings)
    chosen, control = _some_limits(limits, cohort), control or Control()
    if isinstance(settings, LookAlike):
        if not applicable(chosen):
            raise InputError("None of these limits applies to a look-alike. Give one such as strongest_auc.")
        return _look_alike_judge(cohort, settings, count, earlier, workers, control)[0].judge(
            settings, chosen, control, keys=()
        )
    asked, history = _judge_of(cohort, count, earlier, workers, control)
    return replace(asked.judge(settings, chosen, replace_exposing, control), warnings=history.warnings_for(cohort))


def recommend(
    cohort: Cohort,
    *,
    count: int | None = None,
    limits: Limits | None = None,
    replace_exposing: bool = False,
    earlier: Records = (),
    accuracy: str = ACCURACY,
    reach: int | None = None,
    narrow: int | None = NARROW,
    min_distance: int = 1,
    look_alike: LookAlike | None = None,
    workers: int | Workers | None = None,
    control: Control | None = None,
) -> Recommendation:
    """Search for the most accurate setting that passes, or else for a smaller release that does.

    Args:
        cohort: The real people. To try fewer sites, their files are read again.
        count: The number of genomes to be released. By default, as many as there are people; for a
            look-alike, 1,000.
        limits: The worst acceptable value by metric, such as `{"strongest_auc": 0.6}`, or `Limit`s. A share runs from 0
            to 1. By default, the example limits.
        replace_exposing: Whether the release replaces genomes that provably expose someone, or cannot be cleared.
        earlier: The private records of releases that were already made from these people.
        accuracy: The key of the metric that ranks the settings which pass.
        reach: The local method's. By default, it follows the cohort's linkage.
        narrow: The size of its narrow group. With None, settings that have none are searched.
        min_distance: The fewest alleles by which a genome must differ from every real person.
        look_alike: With one, it is that which is recommended or not.
        workers: A number of threads, or a `Dask`. By default, one thread to a core.
        control: To watch the work, or cancel it.

    Returns:
        Its `settings`; or a `fallback`; or neither, with the `reasons` not to release.

    Raises:
        InputError: As for `judge`.

    Example:
        >>> import genomator_core as gt
        >>> advice = gt.recommend(gt.example_cohort(), count=20, limits={"copy_rate": 0})
        >>> advice.chosen.passed
        True
    """
    if look_alike:
        verdict = judge(
            cohort, look_alike, count=count, limits=limits, earlier=earlier, workers=workers, control=control
        )
        reason = str(look_alike.budget) if verdict.passed else verdict.reason
        return Recommendation(verdict if verdict.passed else None, None, None, (reason,), verdict.warnings, True)
    brief = Brief.of(_some_limits(limits, cohort), replace_exposing, accuracy, min_distance, reach, narrow, cohort)
    control = control or Control()
    asked, history = _judge_of(cohort, count, earlier, workers, control)
    found = search_for_setting(asked, brief, partial(within_region, cohort, control=control.silent()), control)
    return replace(found, warnings=history.warnings_for(cohort))


def release(
    cohort: Cohort,
    settings: Genomator | LookAlike,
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
) -> Release | LookAlikeRelease:
    """Generate from everyone, check the limits, and write `share/` for the recipient and `private/` to keep.

    Args:
        cohort: The real people, as `read_cohort`, `by_label` or `with_traits` gave them.
        settings: Such as `recommend` gave. A `LookAlike` spends its budget.
        folder: A new one.
        count: The number of genomes to be released. By default, as many as there are people; for a
            look-alike, 1,000.
        limits: The worst acceptable value by metric, such as `{"strongest_auc": 0.6}`, or `Limit`s. A share runs from 0
            to 1. By default, the example limits. With `{}`, none is checked.
        replace_exposing: Whether the release replaces genomes that provably expose someone, or cannot be cleared.
        earlier: The private records of releases that were already made from these people.
        seed: By default, a fresh secret one. It changes no verdict on the setting.
        exploration: A saved one, whose pins and results the review lists. Its limits and filters are not applied.
        cohort_name: What to call the cohort. The recipient reads this and the next four.
        recipient: Who gets the data.
        purpose: What they are for.
        terms: The terms of access.
        build: The genome build, in place of the one that the input names.
        notes: The meeting's, for the private review.
        override: A reason to release in spite of a broken limit, for the private review.
        plink: "bed" or "pgen", for a fileset beside the VCF.
        force: Whether to replace an earlier release in the folder.
        workers: A number of threads, or a `Dask`. By default, one thread to a core.
        control: To watch the work, or cancel it.

    Returns:
        What was written, with its checks and warnings. It is private.

    Raises:
        LimitsBrokenError: A limit is broken, and there is no override. Nothing is written.
        InfeasibleError: No genome can be made at this setting. The message names one that works.
        InputError: The folder is in use, the cohort was not read from files, or as for `judge`.

    Example:
        >>> import genomator_core as gt
        >>> import pathlib, tempfile
        >>> scratch = tempfile.TemporaryDirectory()
        >>> folder = pathlib.Path(scratch.name)
        >>> settings = gt.Genomator(n=100, z=3, reach=50)
        >>> made = gt.release(gt.example_cohort(), settings, folder / "out", count=20, limits={"strongest_auc": 0.8})
        >>> made.broken, sorted(path.name for path in (folder / "out" / "private").iterdir())
        ((), ['record.json', 'review.html'])
        >>> scratch.cleanup()
    """
    # The review's charts are the dashboard's. This is the library's one use of them, and plotly is slow to import.
    from genomator_app.report.render import render_look_alike, render_review

    _require_releasable(settings)
    origin, chosen, control = Origin.of(cohort), as_limits(limits, cohort), control or Control()
    if plink not in ("", "bed", "pgen"):
        raise InputError(f"The fileset is '{excerpt(plink)}'. Give 'bed' or 'pgen', or leave it out.")
    earlier = _paths(earlier)
    protected = [*cohort.paths, *earlier, *filter(None, [exploration])]
    check_folder(folder, force=force, inputs=protected)
    words = Terms(cohort_name, recipient, purpose, terms, build)
    decision = Decision(notes, override, terms=words, input_name=origin.files[0].name, plink=plink)
    if isinstance(settings, LookAlike):
        protected += settings.public.paths
        Origin.of(settings.public)  # refuses people whom no record could name
        paired, history = _look_alike_judge(cohort, settings, count, earlier, workers, control)
        alike = make_look_alike(paired, paired.judge(settings, chosen, control), seed, history, control)
        write_look_alike(folder, alike, origin, decision, render_look_alike, control, force=force, inputs=protected)
        return alike
    saved, count = Exploration.load(exploration) if exploration else None, cohort.size if count is None else count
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
    if saved:
        decision, remarks = with_alternatives(decision, saved, made)
        made = replace(made, remarks=tuple(remarks))
    write_bundle(folder, made, origin, decision, render_review, control, force=force, inputs=protected)
    return made


@cache
def example_cohort(*, public: bool = False) -> Cohort:
    """A small simulated cohort to try things on. Nobody in it is real.

    Args:
        public: Whether to give the other two thirds instead, to stand for public people in a `LookAlike`.

    Returns:
        A third of the people of the built-in `simulated.vcf.gz`, at the common sites of one chromosome, with
            populations.

    Example:
        >>> import genomator_core as gt
        >>> gt.example_cohort().size
        334
    """
    data = Path(__file__).parents[1] / "genomator_app" / "data"
    path = data / "simulated.vcf.gz"
    people = tuple(name for row, name in enumerate(read_roster(path).names) if bool(row % 3) == public)
    return read_cohort(
        path,
        Filters(min_maf=0.1, samples=people, region=_EXAMPLE_REGION),
        populations=data / "simulated-populations.csv",
    )
