"""What researchers get from a release: labels, association studies and imputation."""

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
from genomator_core.choose.presets import PRESETS
from genomator_core.metrics.analyses.association import by_status, simulated_statuses
from genomator_core.metrics.fitness.catalogue import ANALYSES
from genomator_core.study.study import Study
from genomator_core.support.arrays import Floats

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
    found = gt.evaluate(by_status(plain, simulated_statuses([plain], _SEED)[0]), _LOCAL, seed=_SEED, analyses=True)
    private = {
        key: found.metrics[key]
        for key in ("strongest_auc", "worst_group_auc", "membership_hit_rate", "label_advantage")
    }
    rows = (
        (f"`{key}`", metric.show(each.value), metric.show_interval(each), metric.show(each.baseline))
        for key, each in (found.analyses | private).items()
        for metric in [(ANALYSES | gt.METRICS)[key]]
    )
    table(("`1kg-10k`, a simulated trait, the local preset", "value", "90% interval", "real people"), rows)


def _imputed_r2(panel: gt.Cohort, study: Study, folder: Path) -> list[str]:
    """Pooled over sites and people, of the copies that Beagle expects against the true ones, at the untyped sites."""
    from cyvcf2 import VCF

    truth = study.yardstick
    typed = np.arange(0, len(truth.sites), 10)
    gt.write_cohort(panel, folder / "panel.vcf.gz", force=True)
    gt.write_cohort(truth.take_sites(typed), folder / "typed.vcf.gz", force=True)
    command = ["beagle", "ref=panel.vcf.gz", "gt=typed.vcf.gz", "out=imputed", f"seed={_SEED}"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    expected = np.array([record.format("DS")[:, 0] for record in VCF(str(folder / "imputed.vcf.gz"))])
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
