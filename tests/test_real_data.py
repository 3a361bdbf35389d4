"""The paper's figures, and every real file."""

import re

import numpy as np
import pytest

import genomator_core as gt
from genomator_core.metrics.analyses.proximity import attribute_of
from genomator_core.metrics.exposure_risk import exposure_of
from genomator_core.reading.filters import KEEP_ALL
from genomator_core.study.audit import audit_cohort
from genomator_core.study.pool import Pool
from genomator_core.study.study import Study, splits_of
from genomator_core.study.trial import Trial
from genomator_core.support.workers import Threads


@pytest.fixture(scope="module")
def haplotypes(real_data):
    return Study.of(gt.read_cohort(real_data / "1kg-805.vcf.gz", gt.Filters(min_maf=0, haplotypes=True)), 2504, 0)


@pytest.mark.parametrize(
    ("n", "z", "distance", "gap"),
    [(15, 1, 0.2050, 0.0348), (25, 3, 0.2161, 0.0199), (50, 8, 0.2224, 0.0124), (100, 18, 0.2286, 0.0075)],
)
def test_table_8(haplotypes, control, n, z, distance, gap):
    found = attribute_of(Trial(haplotypes, gt.Genomator(n, z), Threads()), control)
    assert found.in_distance.value == pytest.approx(distance, abs=0.006)
    assert found.gap.value == pytest.approx(gap, abs=0.004)


@pytest.mark.parametrize(("window", "distance"), [(10, 0.339), (20, 0.277)])
def test_table_8_for_markov(haplotypes, control, window, distance):
    assert attribute_of(Trial(haplotypes, gt.Markov(window)), control).in_distance.value == pytest.approx(
        distance, abs=0.01
    )


def test_ld_and_private_rate_on_a_dense_region(real_data, control):
    pool = Pool.of(splits_of(gt.read_cohort(real_data / "1kg-chr15.vcf.gz"), 1000, 0), gt.Genomator())
    metrics = pool.evaluation(control, ("ld_error_percent", "private_rate", "copy_rate")).metrics
    assert metrics["ld_error_percent"].value <= 4.5
    assert metrics["private_rate"].value <= 0.041
    assert metrics["copy_rate"].value == 0


def test_the_local_method_keeps_a_dense_region_and_its_guarantee(real_data, control):
    cohort, settings = gt.read_cohort(real_data / "1kg-chr15.vcf.gz"), gt.Genomator(165, 1, reach=50)
    most = {"ld_error_percent": 2.5, "heterozygosity_error": 0.05, "uncommon_allele_loss": 0.3}
    pool = Pool.of(splits_of(cohort, None, 0, 2), settings)
    assert [key for key, bound in most.items() if pool.estimate(key, control).value > bound] == []
    assert gt.verify(pool.first.study.source, pool.first.genomes(control), reach=50).passed


def test_exposure_falls_with_z(real_data, control):
    study = Study.of(gt.read_cohort(real_data / "1kg-chr15.vcf.gz", gt.Filters(min_maf=0.05)), None, 0)
    assert exposure_of(study, gt.Genomator(100, 0), control).estimate.value >= 0.85
    assert exposure_of(study, gt.Genomator(100, 6), control).estimate.value <= 0.2


def test_every_file_is_read_or_has_no_genotypes(real_data):
    paths = [path for path in real_data.rglob("*") if path.is_file()]
    assert len(paths) > 30
    for path in paths:
        text = path.read_text(errors="replace") if path.suffix == ".vcf" else ""
        if path.suffix in (".gz", ".zip", ".bed", ".bim", ".fam") or re.search(r"^[^#].*\tGT[:\t]", text, re.MULTILINE):
            assert len(gt.read_cohort(path, KEEP_ALL).sites), path
        else:
            with pytest.raises(gt.InputError, match=r"(?i)no (genotypes|records)"):
                gt.read_cohort(path)


@pytest.mark.parametrize("suffix", ["bed", "bim", "fam"])
def test_any_file_of_a_plink_set_brings_the_others(real_data, suffix):
    cohort = gt.read_cohort(real_data / f"1kg-eur.{suffix}", KEEP_ALL)
    assert (cohort.size, len(cohort.sites)) == (343, 88_139)


def test_the_hapt_and_its_vcf_are_one_cohort(real_data):
    vcf = gt.read_cohort(real_data / "1kg-805.vcf.gz", populations=real_data / "1kg.panel")
    assert (
        gt.read_cohort([real_data / "805_SNP_1000G_real.hapt.zip", real_data / "805_SNP.legend"]).digest == vcf.digest
    )
    assert set(vcf.populations) == {"AFR", "AMR", "EAS", "EUR", "SAS"}


@pytest.mark.parametrize("min_maf", [0, 0.01])
def test_the_unfiltered_file_gives_every_figure(real_data, min_maf):
    cohort = gt.read_cohort(real_data / "1kg-unfiltered.vcf.gz", gt.Filters(min_maf))
    assert len(cohort.sites) + sum(cohort.skipped.values()) == 17_010
    found = gt.evaluate(cohort.take_people(np.arange(0, cohort.size, 4)), count=100, splits=1)
    assert all(estimate.value is not None for estimate in found.metrics.values())


@pytest.mark.parametrize("name", ["GAN_AG_20000epochs", "RBM_AG_800Epochs"])
def test_published_synthetic_cohorts_can_be_audited(real_data, control, name):
    source, made = (
        gt.read_cohort(real_data / "1kg-805.vcf.gz"),
        gt.read_cohort(real_data / f"805_SNP_{name}.hapt.zip", KEEP_ALL),
    )
    found = audit_cohort(source, made, None, 0, control)
    assert (found.sites, found.evaluation.genomes) == (795, 5000)
    assert found.evaluation.metrics["allele_frequency_r"].value > 0.9
    assert found.evaluation.metrics["membership_auc"].value is None


def test_setting_ancestry_aside_finds_a_leak_that_distance_misses(real_data):
    metrics = gt.evaluate(gt.read_cohort(real_data / "1kg-805.vcf.gz"), gt.Genomator(50, 3), splits=1).metrics
    assert metrics["strongest_auc"].low > metrics["membership_auc"].high + 0.05


@pytest.mark.parametrize(
    ("name", "region", "generator", "key", "known"),
    [
        ("1kg-eur.bed", "22", gt.Genomator(60, 3), "strongest_auc", 1.0),
        ("1kg-10k.vcf.gz", None, gt.Markov(50), "strongest_auc", 0.98),
        ("1kg-chr20.vcf.gz", None, gt.Markov(1), "site_list_auc", 0.81),
    ],
)
def test_our_attacks_match_the_best_known(real_data, control, name, region, generator, key, known):
    study = Study.of(gt.read_cohort(real_data / name, gt.Filters(region=region)), None, 0)
    assert Pool.of([study], generator, Threads()).estimate(key, control).value >= known - 0.02


def test_each_super_population_keeps_its_frequencies(real_data):
    cohort = gt.by_label(gt.read_cohort(real_data / "1kg-805.vcf.gz", populations=real_data / "1kg.panel"))
    made = gt.generate(cohort, gt.Genomator(80, 1), count=cohort.size, seed=0).cohort
    real, own = (
        [each.calls()[:, rows].mean(axis=(1, 2)) for rows in each.rows_by_label().values()] for each in (cohort, made)
    )
    assert len(own) == 5 and all(np.corrcoef(*pair)[0, 1] >= 0.97 for pair in zip(real, own, strict=True))
