"""What researchers get from a release: labels, association studies and imputation."""

import gzip
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import genomator_core as gt
from benchmarks.measuring import real_file, table
from genomator_core.metrics.analyses.association import by_status, simulated_statuses
from genomator_core.metrics.fitness.catalogue import ANALYSES
from genomator_core.search.presets import PRESETS
from genomator_core.study.pool import Pool
from genomator_core.study.study import Study, splits_of
from genomator_core.support.arrays import Floats
from genomator_core.support.workers import Threads

_SEED = 4001
_LOCAL = PRESETS["local"]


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


def association() -> None:
    plain = gt.read_cohort(real_file("1kg-10k.vcf.gz"))
    cohort, metrics = by_status(plain, simulated_statuses([plain], _SEED)[0]), ANALYSES | gt.METRICS
    keys = (
        "effect_agreement",
        "hits_found",
        "false_hits",
        "inflation",
        "strongest_auc",
        "membership_hit_rate",
        "label_advantage",
    )
    studies = splits_of(cohort, None, _SEED)

    def rows() -> Iterator[list[str]]:
        for settings in (_LOCAL, *(replace(_LOCAL, z=z) for z in (2, 1, 0))):
            pool, control = Pool.of(studies, settings, Threads()), gt.Control()
            found = pool.evaluation(control, keys[4:]).metrics | pool.analyses(control)
            yield [settings.label, *(metrics[key].show(found[key].value) for key in keys)]
        yield ["real people", *(metrics[key].show(found[key].baseline) for key in keys)]

    table(("`1kg-10k`, a simulated trait", *(metrics[key].name for key in keys)), rows())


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
        for settings in (_LOCAL, *(replace(_LOCAL, z=z) for z in (4, 2, 1)), PRESETS["balanced"]):
            made = gt.generate(study.source, settings, count=study.count, seed=_SEED).cohort
            yield [settings.label, *_imputed_r2(made, study, folder)]

    with tempfile.TemporaryDirectory() as folder:
        table(("`1kg-10k`: Beagle's panel", "r² at MAF 1-5%", "above"), rows(Path(folder)))
