"""The functions of the public interface."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.labels import merged, stratified
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import Generator, Synthetic
from genomator_core.metrics.analyses.verification import Verification, verify_cohorts
from genomator_core.reading.filters import Filters
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.labels import Labelling
from genomator_core.reading.read import Files, read_genotypes
from genomator_core.reading.write import Output
from genomator_core.search.grid import grid, sweep_points
from genomator_core.study.audit import audit_cohort
from genomator_core.study.pool import Evaluation, Point, Pool
from genomator_core.study.study import SPLITS, splits_of
from genomator_core.support.control import Control
from genomator_core.support.output import StrPath
from genomator_core.support.seeds import fresh_seed
from genomator_core.support.workers import Workers, as_workers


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
