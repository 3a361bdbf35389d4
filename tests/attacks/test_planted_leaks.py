"""Each attack finds the kind of leak that it was made for, and nothing in real strangers."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pytest

import genomator_core as gt
from genomator_app import markup
from genomator_app.charts.nearness import roc_chart
from genomator_core.attacks import catalogue
from genomator_core.attacks.attack import Attack, Scores
from genomator_core.attacks.catalogue import ATTACKS
from genomator_core.attacks.combined import Practice, cross_validated, learnt_elsewhere
from genomator_core.metrics.analyses.attack_scores import attack_release, challenge_set_of, imitation
from genomator_core.metrics.analyses.membership import Membership, membership_of
from genomator_core.metrics.analyses.roc import Contest, Sides, share_further
from genomator_core.study.study import Study
from genomator_core.study.trial import Trial
from genomator_core.support.discovery import declared_in
from tests.factories import structured_cohort, with_calls


@pytest.fixture(scope="module")
def thirds():
    everyone = structured_cohort(450, 1200)
    return [everyone.take_people(rows) for rows in np.arange(450).reshape(3, -1)]


def from_donors(people, donors):
    """Genomes that take each site's call from the person named in sites × genomes."""
    return with_calls(people, people.calls()[np.arange(len(people.sites))[:, None], donors])


def noisy_copies(people, random):
    others = random.integers(people.size, size=(len(people.sites), people.size))
    return from_donors(people, np.where(random.random(others.shape) < 0.5, np.arange(people.size), others))


def blends(people, random):
    clusters = random.integers(people.size, size=(people.size, 8))
    return from_donors(
        people, clusters[np.arange(people.size), random.integers(8, size=(len(people.sites), people.size))]
    )


def true_frequencies(people, random):
    return from_donors(people, random.integers(people.size, size=(len(people.sites), 600)))


def mosaics(people, random):
    return from_donors(
        people, np.repeat(random.integers(people.size, size=(len(people.sites) // 24, people.size)), 24, 0)
    )


@dataclass(frozen=True)
class Planted:
    make: Callable

    def generate(self, source, count, seed, workers, control):
        return gt.Synthetic(self.make(source, np.random.default_rng(seed)), seed)


LEAKS = {
    "nearest": noisy_copies,
    "residual": noisy_copies,
    "likeness": noisy_copies,
    "span": blends,
    "ratio": blends,
    "shadow": blends,
    "linkage": mosaics,
    "frequency": true_frequencies,
    "segments": mosaics,
    "votes": noisy_copies,
}


def test_every_attack_has_a_planted_leak():
    assert set(LEAKS) | {"site_list", "traits"} >= set(ATTACKS)  # those two have tests of their own


@pytest.mark.parametrize("key", LEAKS)
def test_it_finds_its_leak(key, thirds, control):
    source, holdout, strangers = thirds

    def auc(people):
        trial = Trial(Study(source, holdout, 150, 0), Planted(LEAKS[key]))
        made = trial.subject.generate(people, 150, 0, None, control)
        score_table = attack_release(challenge_set_of(trial.study), made, imitation(trial), control, [ATTACKS[key]])
        return Membership([score_table], 0).auc

    guilty, innocent = auc(source), auc(strangers)
    assert guilty.low > 0.7 > innocent.high and innocent.low < 0.5


def test_the_winner_is_named_and_beats_distance(thirds):
    found = gt.audit(thirds[0], mosaics(thirds[0], np.random.default_rng(0)), thirds[1])
    assert found.attacks["segments"].low > 0.95 > found.metrics["membership_auc"].high
    assert found.metrics["strongest_auc"].value > 0.95 and found.metrics["membership_hit_rate"].value > 0.8
    assert re.match("By the (segments|combined) attack", found.metrics["strongest_auc"].note)
    assert "needs the generator" in found.attacks["shadow"].note


def practice(random, signal):
    member = np.arange(600) < 300
    scores = random.normal(size=(600, 12)) + signal * member[:, None]
    return Practice(
        scores, random.normal(size=(600, 4)), member, np.ones(600, bool), np.arange(600), np.arange(600) % 4
    )


@pytest.mark.parametrize(("signal", "low", "high"), [(0.3, 0.71, 0.82), (0, 0.44, 0.56)])
def test_weak_attacks_add_up_and_noise_does_not(signal, low, high):
    """Each score alone has an AUC of 0.58; the best sum of twelve, 0.77."""
    scored, *others = (practice(np.random.default_rng(seed), signal) for seed in range(4))
    for ways in (learnt_elsewhere(scored, others), cross_validated(scored)):
        assert low < max(share_further(-way[:300], -way[300:]).mean() for way in ways) < high


def test_the_best_of_many_useless_ways_is_a_coin_toss_and_a_clear_winner_keeps_its_score():
    random, people, ways = np.random.default_rng(0), np.arange(100), np.arange(20)
    contests = [Contest([Sides(*random.normal(size=(2, 20, 100)), people, people)], seed) for seed in range(100)]
    assert np.mean([contest.aucs.max() for contest in contests]) > 0.56
    assert np.mean([contest.best(ways).value for contest in contests]) == pytest.approx(0.5, abs=0.02)
    assert np.mean([contest.best(ways).low > 0.5 for contest in contests]) <= 0.1
    assert all(contest.best(ways).high > contest.aucs.max() for contest in contests)
    inside, outside = random.normal(size=(2, 20, 100))
    inside[7] -= 2
    contest = Contest([Sides(inside, outside, people, people)], 0)
    assert contest.winner(ways) == 7 and contest.best(ways).value == pytest.approx(contest.aucs[7])


def test_real_strangers_score_a_coin_toss(cohort, control):
    aucs = []
    for seed in range(40):
        thirds = [cohort.take_people(rows) for rows in np.random.default_rng(seed).permutation(240).reshape(3, -1)]
        aucs.append(membership_of([Trial(Study(*thirds[:2], 80, seed), thirds[2])], control).auc)
    assert np.mean([auc.value for auc in aucs]) <= 0.52 and np.mean([auc.low > 0.5 for auc in aucs]) <= 0.1


def test_a_registered_attack_counts_and_is_listed(thirds, control, monkeypatch):
    def oracle(view, control):
        return Scores({"": 1.0 * (np.arange(view.targets.size) < view.targets.members)})

    monkeypatch.setitem(catalogue.ATTACKS, "oracle", Attack("oracle", "Oracle", "Is told.", score=oracle))
    found = membership_of([Trial(Study(*thirds[:2], 150, 0), thirds[2])], control)
    assert (found.auc.value, found.auc.note) == (pytest.approx(1, abs=0.01), "By the oracle attack.")
    assert "Is told." in markup.attacks_table(found)
    assert "Oracle (strongest)" in [trace.name for trace in roc_chart(found).data]


def test_a_new_file_is_found(tmp_path, monkeypatch):
    (tmp_path / "plugged").mkdir()
    for name, text in {"__init__": "", "one": "THING = 1", "helper": "", "catalogue": "raise SystemExit"}.items():
        (tmp_path / "plugged" / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    assert declared_in("plugged.catalogue", "THING") == [1]
