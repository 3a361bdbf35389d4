"""What researchers get from a release: labels, association studies and imputation."""

import gzip
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

import genomator_core as gt
from benchmarks.measuring import real_file, table
from genomator_core.metrics.analyses.association import simulated_trait
from genomator_core.metrics.fitness.catalogue import ANALYSES
from genomator_core.search.presets import PRESETS
from genomator_core.study.pool import Pool
from genomator_core.study.study import Study, splits_of
from genomator_core.study.trial import Trial
from genomator_core.support.arrays import Floats
from genomator_core.support.workers import Threads
from genomator_core.traits.fitting import with_drawn_traits

_SEED = 4001
_LOCAL = PRESETS["local"]
_ANALYSES = ("effect_agreement", "hits_found", "false_hits", "inflation")


def _frequencies(cohort: gt.Cohort) -> Floats:
    return np.asarray((cohort.calls() > 0).mean(axis=(1, 2)))


def labels() -> None:
    cohort = gt.by_label(gt.read_cohort(real_file("1kg-805.vcf.gz"), populations=real_file("1kg.panel")))
    settings, rows = gt.Genomator(80, 1), cohort.rows_by_label()
    made = gt.generate(cohort, settings, count=cohort.size, seed=_SEED).cohort
    found = [
        np.corrcoef(_frequencies(cohort.take_people(rows[label])), _frequencies(made.take_people(own)))[0, 1]
        for label, own in made.rows_by_label().items()
    ]
    table(("`1kg-805` at (80, 1)", *rows), [["frequencies correlate at", *(f"{each:.3f}" for each in found)]])


def _with_trait(bare: Sequence[Trial], plain: gt.Cohort, is_status: bool, number: int) -> Pool:
    """The same genomes, with a simulated trait that is another on each split."""
    trials = []
    for trial in bare:
        seed, control = trial.study.seed, gt.Control()
        study = Study.of(simulated_trait([plain], seed + 100 * number, is_status=is_status)[0], None, seed)
        made = with_drawn_traits(trial.synthetic(control), study.source, control)
        trials.append(Trial(study, trial.subject, trial.workers, made))
    return Pool(trials)


def _beside_real(pools: Sequence[Pool]) -> Iterator[str]:
    for key in _ANALYSES:
        found = [ANALYSES[key].measure([trial], gt.Control()) for pool in pools for trial in pool.trials]
        value, real = np.nanmean(np.array([(each.value, each.baseline) for each in found], float), axis=0)
        yield f"{ANALYSES[key].show(value)} ({ANALYSES[key].show(real)})"


def association() -> None:
    def rows() -> Iterator[list[str]]:
        for name in ("1kg-10k.vcf.gz", "../cohorts/1kg-pgx.vcf.gz"):
            plain, control = gt.read_cohort(real_file(name)), gt.Control()
            for settings in (_LOCAL, replace(_LOCAL, z=2)):
                bare = Pool.of([Study.of(plain, None, _SEED + split) for split in range(4)], settings, Threads())
                without = bare.estimate("strongest_auc", control).value
                for kind, is_status in (("status", True), ("measurement", False)):
                    pools = [_with_trait(bare.trials, plain, is_status, number) for number in range(2)]
                    auc, told = (pools[0].estimate(key, control).value for key in ("strongest_auc", "trait_advantage"))
                    row = f"`{Path(name).name[:-7]}`, Z = {settings.z:g}, {kind}"
                    yield [row, *_beside_real(pools), f"{auc:.3f} ({without:.3f})", f"{told:.1%}"]

    names = [ANALYSES[key].name for key in _ANALYSES]
    table(("(real people)", *names, "Strongest AUC (with no trait)", "Trait given away"), rows())
    mice = gt.with_traits(
        gt.read_cohort(real_file("../cohorts/hs-mice.bed")), "Biochem.HDL", real_file("../cohorts/hs-mice.pheno.tsv")
    )
    table(("(real mice)", *names), [["`hs-mice`, HDL", *_beside_real([Pool.of(splits_of(mice, None, _SEED), _LOCAL)])]])


def _imputed_r2(panel: gt.Cohort, study: Study, folder: Path) -> list[str]:
    """Pooled over sites and people, of the copies that Beagle expects against the true ones, at the untyped sites."""
    truth = study.yardstick
    typed = np.arange(0, len(truth.sites), 10)
    gt.write_cohort(panel, folder / "panel.vcf.gz", force=True)
    gt.write_cohort(truth.take_sites(typed), folder / "typed.vcf.gz", force=True)
    command = ["beagle", "ref=panel.vcf.gz", "gt=typed.vcf.gz", "out=imputed", f"seed={_SEED}"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    with gzip.open(folder / "imputed.vcf.gz", "rt") as lines:  # each call is GT:DS
        expected = np.array(
            [[call.split(":")[1] for call in line.split()[9:]] for line in lines if line[0] != "#"], float
        )
    copies, real = (truth.calls() > 0).sum(axis=2), _frequencies(study.source)
    flipped = (real > 0.5)[:, None]  # counted by the minor allele, or frequency alone would score well
    expected, copies = np.where(flipped, 2 - expected, expected), np.where(flipped, 2 - copies, copies)
    minor = np.minimum(real, 1 - real)
    minor[typed] = 0
    bands = (minor >= 0.01) & (minor < 0.05), minor >= 0.05
    return [f"{np.corrcoef(expected[band].ravel(), copies[band].ravel())[0, 1] ** 2:.3f}" for band in bands]


def imputation() -> None:
    if not shutil.which("beagle"):
        sys.exit("This needs Beagle: apt install beagle.")
    study = Study.of(gt.read_cohort(real_file("1kg-10k.vcf.gz")), None, _SEED)

    def rows(folder: Path) -> Iterator[list[str]]:
        yield ["real people", *_imputed_r2(study.source, study, folder)]
        for settings in (*(replace(PRESETS["diverse"], z=z) for z in (9, 6, 2)), _LOCAL, PRESETS["balanced"]):
            made = gt.generate(study.source, settings, count=study.count, seed=_SEED).cohort
            yield [settings.label, *_imputed_r2(made, study, folder)]

    with tempfile.TemporaryDirectory() as folder:
        table(("`1kg-10k`: Beagle's panel", "r² at MAF 1-5%", "above"), rows(Path(folder)))
