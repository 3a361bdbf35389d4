"""Each attack beside its definition, written out on plain matrices."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from sklearn.decomposition import PCA
from sklearn.metrics.pairwise import cosine_distances

import genomator_core as gt
from genomator_core.attacks import linkage, segments, votes
from genomator_core.attacks.attack import AttackerView, NotTriedError, Targets
from genomator_core.attacks.catalogue import ATTACKS
from genomator_core.attacks.common import dosages, linear, stretchwise
from genomator_core.cohort.cohort import as_haplotypes
from genomator_core.metrics.analyses.attack_scores import attack_release, challenge_set_of, score_table_of
from genomator_core.study.study import Study
from genomator_core.study.trial import Trial
from tests.factories import awkward_calls, cohort_of, random_calls, structured_cohort, with_calls


def scene_of(calls, members=30, outsiders=25, further=0):
    """Any further outsiders are the last people."""
    people = np.split(calls, [members, members + outsiders, calls.shape[1] - further], axis=1)
    source, holdout, release = (with_calls(cohort_of(calls), each) for each in people[:3])
    rest = with_calls(source, people[3]).genotypes if further else None
    return AttackerView(Targets.of(source, holdout, further=rest), release.genotypes)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(dosages, "_BLOCK", 37)
    monkeypatch.setattr(dosages, "_BATCH", 16)
    monkeypatch.setattr(segments, "_CALLS", 1)
    monkeypatch.setattr(segments, "_FEWEST_STEPS", 1)


@pytest.fixture(params=["clean", "awkward", "haploid"])
def case(request):
    """The view, and the targets' and genomes' dosages in the attacks' own steps."""
    options = {"clean": {}, "awkward": {"alleles": 4, "missing": 0.05, "haploid": 0.3}, "haploid": {"ploidy": 1}}
    calls = random_calls(np.random.default_rng(0), 333, 95, **options[request.param])
    columns = []
    for site in calls:
        first, second = site[:, 0], np.where(site[:, -1] < 0, site[:, 0], site[:, -1])
        for allele in range(1, max(site.max(), 1) + 1):
            copies = np.where(first < 0, np.nan, 1.0 * (first == allele) + (second == allele))
            columns.append(np.nan_to_num(8 * copies, nan=np.round(8 * np.nanmean(copies[:55]))))
    return scene_of(calls), *np.split(np.array(columns).T, [55]), calls


def precision(rows, ridge):
    """The projection onto what ridge regression on the rows leaves unexplained."""
    rows = rows - rows.mean(axis=0)
    added = ridge * np.mean(np.sum(rows**2, axis=1))
    return added * np.linalg.inv(rows.T @ rows + added * np.eye(rows.shape[1]))


def left(rows, targets, ridge):
    about_mean = targets - rows.mean(axis=0)
    return np.sum(about_mean @ precision(rows, ridge) * about_mean, axis=1) + 1


def test_the_folds_keep_everyone_out_of_their_own_reference(cohort):
    halves = [as_haplotypes(cohort.take_people(rows)) for rows in (np.arange(23), np.arange(23, 60))]
    targets = Targets.of(*halves)
    persons = targets.people.person_numbers()
    assert sorted(np.concatenate([fold.scored for fold in targets.folds()])) == list(range(120))
    for scored, reference in targets.folds():
        assert reference.min() >= 46 and not set(persons[scored]) & set(persons[reference])


def test_span_and_ratio(case, control):
    view, targets, genomes, _ = case
    span, ratio = (ATTACKS[key].score(view, control).ways for key in ("span", "ratio"))
    whole = np.sum((targets - genomes.mean(axis=0)) ** 2, axis=1) + 1
    assert span["ridge 0.01"] == pytest.approx(np.log(whole / left(genomes, targets, 0.01)))
    for scored, reference in view.targets.folds():
        expected = left(targets[reference], targets[scored], 0.1) / left(genomes, targets[scored], 0.1)
        assert ratio["ridge 0.1"][scored] == pytest.approx(np.log(expected))


def test_weighting_by_rarity(control):
    calls = random_calls(np.random.default_rng(0), 333, 95)
    copies = calls.sum(axis=2).T
    mean = copies[:55].mean(axis=0)
    targets, genomes = np.split(np.round(4 * (copies - mean) / np.sqrt(mean / 2 * (1 - mean / 2) + 0.01)), [55])
    whole = np.sum((targets - genomes.mean(axis=0)) ** 2, axis=1) + 1
    found = ATTACKS["span"].score(scene_of(calls), control).ways["ridge 1, by rarity"]
    assert found == pytest.approx(np.log(whole / left(genomes, targets, 1)))


def test_residual(case, control):
    view, targets, genomes, _ = case
    model = PCA(8, svd_solver="full").fit(genomes)
    rest = [each - model.inverse_transform(model.transform(each)) for each in (targets, genomes)]
    assert ATTACKS["residual"].score(view, control).ways[""] == pytest.approx(
        1 - cosine_distances(*rest).min(axis=1), abs=1e-4
    )


def test_likeness(case, control):
    view, targets, genomes, _ = case
    found = ATTACKS["likeness"].score(view, control)
    for scored, reference in view.targets.folds():
        known = targets[reference]
        own, made = targets[scored] - known.mean(axis=0), genomes - known.mean(axis=0)
        products = own @ precision(known, 1) @ made.T / np.sqrt(left(known, targets[scored], 1))[:, None]
        among = made @ precision(known, 1) @ made.T
        inverse = np.linalg.inv(among + known.var(axis=0).sum() * np.eye(len(made)))
        assert found.ways["product, best"][scored] == pytest.approx(products.max(axis=1))
        assert found.ways["cosine, best"][scored] == pytest.approx((products / np.sqrt(np.diag(among))).max(axis=1))
        partial = np.sort(products @ inverse / np.sqrt(np.diag(inverse)))
        assert found.ways["partial, top"][scored] == pytest.approx(partial[:, -3:].mean(axis=1))


def test_on_one_stretch_the_linkage_attack_is_the_exact_regression(case, control, monkeypatch):
    view, targets, genomes, _ = case
    monkeypatch.setattr(linkage, "STRETCH", targets.shape[1])
    added = stretchwise.penalties(targets.T)[-1]
    ridge = added * len(genomes) / np.sum((genomes - genomes.mean(axis=0)) ** 2, axis=1).mean()
    exact = linear.unexplained(linear.with_release(view, False, control), [ridge], control)[ridge]
    found = ATTACKS["linkage"].score(view, control)
    assert np.exp(found.clues["left, ridge 1"] - found.ways["ratio, ridge 1"]) == pytest.approx(exact)


@pytest.mark.parametrize("further", [0, 17])
def test_linkage(further, case, control, monkeypatch):
    _, targets, genomes, calls = case
    monkeypatch.setattr(linkage, "STRETCH", 100)
    view, (genomes, others) = scene_of(calls, further=further), np.split(genomes, [40 - further])
    found = ATTACKS["linkage"].score(view, control).ways

    def projection(rows):
        whole = np.zeros((rows.shape[1],) * 2)
        for part in (slice(start, start + 100) for start in range(0, rows.shape[1], 100)):
            added, covariance = targets[:, part].var(axis=0).mean(), np.cov(rows[:, part].T, bias=True)
            whole[part, part] = added * np.linalg.inv(covariance + added * np.eye(len(covariance)))
        return whole

    for scored, reference in view.targets.folds():
        known = np.concatenate([targets[reference], others])
        steps, from_release = (targets[scored] - rows.mean(axis=0) for rows in (known, genomes))
        rest = steps @ projection(known)
        theirs, own = (
            np.sum(rest * steps, axis=1) + 1,
            np.sum(from_release @ projection(genomes) * from_release, axis=1) + 1,
        )
        leaning = rest @ (genomes.mean(axis=0) - known.mean(axis=0))
        assert found["ratio, ridge 1"][scored] == pytest.approx(np.log(theirs / own))
        assert found["frequency, ridge 1"][scored] == pytest.approx(leaning / np.sqrt(theirs))
        products = np.round(4 * rest) @ (genomes - known.mean(axis=0)).T / np.sqrt(theirs)[:, None]
        scaled = (products - products.mean(axis=0)) / products.std(axis=0)
        assert found["likeness, best"][scored] == pytest.approx(scaled.max(axis=1))


def test_further_outsiders_are_in_every_folds_frequencies(case, control):
    _, targets, genomes, calls = case
    view = scene_of(calls, further=17)
    found = ATTACKS["frequency"].score(view, control).ways["likelihood"]
    for scored, reference in view.targets.folds():
        own, known = targets[scored] / 8, np.concatenate([targets[reference], genomes[23:]])
        made, real = ((each.sum(axis=0) / 8 + 0.5) / (2 * len(each) + 1) for each in (genomes[:23], known))
        ratio = own @ np.log(made / real) + (2 - own) @ np.log((1 - made) / (1 - real))
        assert found[scored] / 8 == pytest.approx(ratio - ratio.mean())


def test_frequency(case, control):
    view, targets, genomes, _ = case
    found = ATTACKS["frequency"].score(view, control).ways
    for scored, reference in view.targets.folds():
        own, known = targets[scored] / 8, targets[reference]
        made, real = ((each.sum(axis=0) / 8 + 0.5) / (2 * len(each) + 1) for each in (genomes, known))
        ratio = own @ np.log(made / real) + (2 - own) @ np.log((1 - made) / (1 - real))
        assert found["likelihood"][scored] / 8 == pytest.approx(ratio - ratio.mean())
        step = precision(known, 0.1) @ (genomes.mean(axis=0) - known.mean(axis=0))
        expected = (targets[scored] - known.mean(axis=0)) @ step / np.sqrt(left(known, targets[scored], 0.1))
        assert found["ridge 0.1"][scored] == pytest.approx(expected)


@pytest.mark.parametrize(("sites", "further"), [(5, 0), (130, 0), (333, 0), (130, 12)])
@pytest.mark.parametrize("kind", ["haplotypes", "genotypes"])
def test_segments(kind, sites, further, control):
    calls = structured_cohort(95, 340).calls()[:sites]
    calls[:, 70:] = calls[:, :25]
    calls[::50, ::7] = -1
    view = scene_of(calls, further=further)
    found = ATTACKS["segments"].score(view, control).ways
    for width in (16, 64, 256) if kind == "haplotypes" else (16, 64):
        weights = np.zeros((2, 55))
        for start in range(0, max(sites - width // 2, 1), width // 2):
            people = calls[start : start + width].transpose(1, 2, 0)
            pieces = [
                list(map(bytes, each)) if kind == "haplotypes" else [bytes(np.sort(each, axis=0))] for each in people
            ]
            released = {piece for genome in pieces[55 : 95 - further] for piece in genome}
            for scored, reference in view.targets.folds():
                known = Counter(piece for person in [*reference, *range(95 - further, 95)] for piece in pieces[person])
                for target in scored:
                    for piece in pieces[target]:
                        weights[:, target] += np.array([piece in released, 1]) / (known[piece] + 1)
        assert found[f"{kind} of {width}, by rarity"] == pytest.approx(weights[0] / weights[1])


@given(awkward_calls(people=(7, 20)))
def test_every_attack_gives_each_target_a_finite_score(calls):
    view = replace(scene_of(calls, 3, 3), imitate=lambda people, count, number, control: people)
    for attack in ATTACKS.values():
        with suppress(NotTriedError):
            scores = attack.score(view, gt.Control())
            assert all(each.shape == (6,) and np.isfinite(each).all() for each in (scores.ways | scores.clues).values())


def test_distances_that_are_handed_on_equal_the_attacks_own(cohort, control):
    trial = Trial(Study.of(cohort, 30, 0), gt.Genomator(12))
    own = attack_release(
        challenge_set_of(trial.study), trial.synthetic(control), None, control, [ATTACKS["nearest"]]
    ).ways
    assert len(own) == 2 and all(np.array_equal(own[way], score_table_of(trial, control).ways[way]) for way in own)


@pytest.mark.parametrize("phased", [True, False])
@pytest.mark.parametrize("further", [0, 12])
def test_votes(case, phased, further, control):
    calls = case[3]
    calls[:, 60] = calls[:, 61]  # a repeated genome votes twice
    view = scene_of(calls, further=further)
    view.targets.people.sites.phased[:] = phased
    carried = (np.where(calls < 0, calls[:, :, :1], calls) > 0).astype(int)
    strands = carried if view.phased else carried.sum(axis=2, keepdims=True)
    expected = np.zeros((55, strands.shape[2], 3))
    for stretch in range(3):
        theirs, own, others = np.split(strands[128 * stretch : 128 * (stretch + 1)], [55, 95 - further], axis=1)
        theirs, rest = np.concatenate([theirs, others], axis=1), list(range(55, 55 + further))
        distances = np.abs(theirs[:, :, :, None] - own.reshape(len(own), 1, 1, -1)).sum(axis=0)
        for fold in view.targets.folds():
            expected[fold.scored, :, stretch] = np.sum(
                distances[fold.scored] < distances[[*fold.reference, *rest]].min(axis=(0, 1)), axis=2
            )
    assert expected.any() and np.array_equal(next(votes.count_votes(view, control)), expected.reshape(55, -1))


def test_cells_keep_most_of_the_votes_that_near_copies_give(control, monkeypatch):
    calls, random = structured_cohort(400, 520).calls()[:512], np.random.default_rng(0)
    calls[:, 200:] = np.tile(calls[:, :100], (1, 2, 1)) ^ (random.random((512, 200, 2)) < 0.01)
    exact = next(votes.count_votes(scene_of(calls, 100, 100), control))[:100]
    monkeypatch.setattr(linear, "MAX_GENOMES", 100)
    monkeypatch.setattr(votes, "_CELL", 24)
    found = next(votes.count_votes(scene_of(calls, 100, 100), control))[:100]
    assert np.mean(exact >= 2) > 0.95 and np.mean(found >= 2) > 0.9 and not np.array_equal(found, exact)
