"""Privacy within labels."""

from dataclasses import dataclass, replace

import numpy as np

import genomator_core as gt
from genomator_core.baselines.frequencies_only import FrequenciesOnly
from genomator_core.cohort.cohort import synthetic_cohort
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.study.pool import Pool
from genomator_core.study.study import splits_of
from tests.factories import cohort_of, random_calls

KEYS = ["label_advantage", "worst_group_auc", "strongest_auc"]
CALLS = random_calls(np.random.default_rng(0), 300, 2400)
PEOPLE = replace(cohort_of(CALLS[:, :400]), populations=("case",) * 80 + ("control",) * 320)


@dataclass(frozen=True)
class Strangers:
    label = "strangers"

    def generate(self, source, count, seed, workers, control):
        others = 400 + np.random.default_rng(seed).permutation(2000)[:count]
        return gt.Synthetic(synthetic_cohort(Genotypes.from_calls(CALLS[:, others]), source), seed)


def figures(cohort, generator):
    return Pool.of(splits_of(cohort, 200, 0), generator).evaluation(gt.Control(), KEYS).metrics


def test_strangers_give_away_neither_labels_nor_members():
    found = figures(gt.by_label(PEOPLE), Strangers())
    assert found["label_advantage"].low == 0 < found["label_advantage"].high
    assert found["strongest_auc"].low <= 0.5 and found["strongest_auc"].value < 0.54


def test_planted_copies_give_away_a_label_that_the_genes_do_not_tell():
    found = figures(gt.by_label(PEOPLE), gt.Markov(300))["label_advantage"]
    assert found.low > 0.2 and "of participants" in found.note
    assert figures(PEOPLE, gt.Markov(300))["label_advantage"].high == 0


def test_more_genomes_from_fewer_people_leak_more():
    few, many = (
        figures(gt.by_label(PEOPLE, {"case": cases, "control": 200 - cases}), FrequenciesOnly()) for cases in (10, 150)
    )
    assert many["worst_group_auc"].low > few["worst_group_auc"].value and many["worst_group_auc"].note.startswith(
        "In case."
    )
    assert many["label_advantage"].value > few["label_advantage"].value
