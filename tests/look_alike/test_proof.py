"""Each step of the argument in docs/look-alikes.md."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm
from sklearn.metrics import roc_auc_score

import genomator_core as gt
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.sites import Genome
from genomator_core.cohort.traits import Traits
from genomator_core.look_alike import noise as noises
from genomator_core.look_alike.budget import DELTA, Budget, most_hits
from genomator_core.look_alike.noise import Noise, SecretNoise, SeededNoise
from genomator_core.look_alike.panel import carried
from genomator_core.look_alike.queries import steer
from genomator_core.look_alike.steering import EVERYONE, least_votes
from genomator_core.reading.at_sites import at_sites
from genomator_core.reading.filters import KEEP_ALL
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.read import Origin, read_raw
from genomator_core.release.decision import Decision, Terms
from genomator_core.release.earlier import History
from genomator_core.release.look_alike import make_look_alike, write_look_alike
from genomator_core.support.workers import Threads
from genomator_core.verdict.look_alike import LookAlikeJudge
from tests.factories import cohort_of, edited, vcf_text, with_values

RHO = Budget.within(0.55).rho


@pytest.mark.parametrize(
    ("rho", "auc", "hits"), [(0.01, 0.54920, 0.015199), (0.03, 0.58485, 0.020386), (0.5, 0.81038, 0.124595)]
)
def test_the_bound_is_riskcals_and_above_the_gaussians_own_curve(rho, auc, hits):
    """The figures are riskcal 1.5's, from `get_beta_from_zcdp`."""
    budget, alarms = Budget(rho), np.linspace(0.001, 0.999, 50)
    assert auc <= budget.auc_bound <= auc + 0.0012 and hits <= budget.most_hits(0.01) <= 1.02 * hits
    exact = norm.cdf(norm.ppf(alarms) + np.sqrt(2 * rho))
    assert np.all(most_hits(rho, alarms) >= exact) and budget.advantage >= np.max(exact - alarms)
    assert np.sqrt(2 * rho) < budget.epsilon < rho + 2 * np.sqrt(rho * np.log(1 / DELTA))


@pytest.mark.parametrize("bound", [0.505, 0.55, 0.6125, 0.95])
def test_a_budget_is_the_largest_within_its_bound(bound):
    rho = Budget.within(bound).rho
    assert Budget(rho).auc_bound < bound + 0.001 and Budget(1.05 * rho).auc_bound > bound


class Recording(Noise):
    """Keeps each query. It gives the answers of another run, if there is one, as the proof of composition supposes."""

    def __init__(self, earlier=None):
        self.asked, self.answers, self._earlier = [], [], earlier

    def _answer(self, kind, values, sensitivity, rho):
        self.asked.append((kind, values.copy(), sensitivity, rho))
        exact = values.tolist() if kind == "added" else int(values.argmax())
        if self._earlier:
            given = self._earlier.answers[len(self.answers)]
            exact = given + exact[len(given) :] if kind == "added" else given  # a new label comes last
        self.answers.append(exact)
        return exact

    def added(self, values, sensitivity, rho):
        return self._answer("added", values, sensitivity, rho)

    def largest(self, scores, sensitivity, rho):
        return self._answer("largest", scores, sensitivity, rho)


def hostile(paired, random):
    """Its last person is the one in question."""
    calls = paired.calls()[:, random.integers(paired.size, size=300)]  # with duplicates
    calls[random.random(calls.shape[:2]) < random.choice([0, 0.05, 0.6])] = -1
    calls[:, -1] = [calls[:, -1], 0, 1, -1, [1, -2], calls[:, 0], random.integers(2, size=(200, 2))][random.integers(7)]
    values = np.column_stack([random.integers(2, size=300), random.normal(50, 10, 300)])
    values[random.random(values.shape) < 0.1] = np.nan
    values[-1] = random.choice([0, 1, np.nan]), random.choice([-1e15, 0, 1e-300, 64, 1e15, np.nan])
    labels = (*random.choice(["a", "b"], 299), random.choice(["a", "z, of their own"]))
    people = replace(cohort_of(calls), sites=paired.sites, populations=labels)
    return replace(people, traits=Traits(("status", "level"), (True, False), values))


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.booleans(), st.sampled_from([0.2, 2.0]))
def test_one_person_moves_no_query_by_more_than_its_sensitivity(method, paired, seed, labelled, rho):
    larger = hostile(paired, np.random.default_rng(seed))
    smaller, runs = larger.take_people(np.arange(299)), []
    for people in (smaller, larger):
        runs.append(Recording(*runs))
        told = steer(gt.by_label(people) if labelled else people, method.panel, rho, runs[-1], gt.Control())
    assert sum(each[3] for each in runs[0].asked) == pytest.approx(rho) and "z, of their own" not in told.votes
    for (kind, without, *terms), (_, with_them, *same) in zip(*(run.asked for run in runs), strict=True):
        moved = with_them - np.pad(without, (0, len(with_them) - len(without)))
        assert terms == same and np.linalg.norm(moved, 2 if kind == "added" else np.inf) <= terms[0]


def test_a_label_of_one_person_is_named_with_a_chance_under_delta():
    deviation = noises.deviation(1, RHO)
    in_one, in_all = least_votes(deviation, 9, DELTA)
    assert 9 * norm.sf((in_one - 2) / deviation) + norm.sf((in_all - 2) / (3 * deviation)) < DELTA


def test_a_persons_alleles_are_the_same_however_the_others_shape_the_file(control):
    """As a caller would write them with and without the last person, who has a deletion and alleles of their own."""
    calls = np.random.default_rng(0).integers(2, size=(6, 5, 2)).astype(np.int8)
    calls[1], calls[2, :4], calls[3, 1], calls[4] = 0, 0, -1, 1
    calls[1, 4], calls[2, 1] = 1, -1
    public = cohort_of(np.ones((6, 1, 2)))

    def with_them(number, cells):
        if number == 0:
            cells[3], cells[4], cells[-1] = "ATT", "CTT,A", "2|0"
        cells[6] = "LowQual" if number == 5 else cells[6]

    def without_them(number, cells):
        if number == 4:  # as PLINK 1 writes a site where everyone has the same allele
            cells[3], cells[4], cells[9:] = "C", ".", ["0|0"] * 4

    lines = edited(vcf_text(calls[:, :4]), without_them).splitlines()
    texts = edited(vcf_text(calls), with_them), "\n".join(lines[:5] + lines[7:] + lines[-1:]) + "\n"
    for text in texts:
        found = at_sites(read_raw(InputFile.in_memory("a.vcf", text.encode()), KEEP_ALL, control), public).people
        np.testing.assert_array_equal(carried(found.calls())[:, :4], carried(calls)[:, :4])


@pytest.mark.parametrize("added", ["C\tCT\t.\t.\t.\tGT\t0|0\t0|0\t0|1", "A\tC\t.\t.\t.\tGT\t1|0\t0|0\t0/1"])
@pytest.mark.parametrize("first", ["A\tC\t.\t.\t.\tGT\t1|0\t0|0\t0|1", "C\tA\t.\t.\t.\tGT\t0|1\t1|1\t1|0"])
def test_the_last_persons_insertion_or_phase_changes_nobody_else(first, added, control):
    head = vcf_text(np.zeros((1, 3, 2), np.int8)).rsplit("\n", 2)[0]
    file = InputFile.in_memory("a.vcf", f"{head}\n1\t1000\t.\t{first}\n1\t1000\t.\t{added}\n".encode())
    found = at_sites(read_raw(file, KEEP_ALL, control), cohort_of(np.ones((1, 1, 2))))
    assert carried(found.people.calls()).tolist() == [[1, 0, 1]] and found.swapped[0] == first.startswith("C")


def test_opendp_charges_what_was_planned_and_no_more(method, paired, control):
    people, noise = (
        with_values(paired, status=np.arange(paired.size) % 2, level=np.arange(paired.size) / 9 + 64),
        SecretNoise(0.3),
    )
    first = steer(people, method.panel, 0.3, noise, control)
    assert 0.2999 < noise.spent <= 0.3 and first != steer(people, method.panel, 0.3, SecretNoise(0.3), control)
    with pytest.raises(gt.GenomatorError, match="more than the budget"):
        noise.added(np.zeros(1, np.int64), 1, 0.001)


def _audited_auc(method, paired, noise, draws):
    """The best attack on the votes, by someone who knows everyone else."""
    cohorts = [paired.take_people(np.arange(size)) for size in (40, 41)]
    exact = [Recording() for _ in cohorts]
    for people, each in zip(cohorts, exact, strict=True):
        steer(people, method.panel, RHO, each, gt.Control())
    (_, without, *terms), (_, with_them, *_) = (each.asked[0] for each in exact)
    scores = [
        np.reshape(noise().added(np.tile(votes, draws), *terms), (draws, -1)) @ (with_them - without)
        for votes in (without, with_them)
    ]
    return roc_auc_score(np.repeat([0, 1], draws), np.concatenate(scores))


def test_an_audit_of_opendps_noise_stays_within_the_bound_and_fails_at_a_tenth(method, paired, monkeypatch):
    # The truth is 0.540. With no seed, the limits are set four standard errors from it.
    assert 0.53 < _audited_auc(method, paired, lambda: SecretNoise(RHO), 32_000) < 0.55
    monkeypatch.setattr(noises, "_SLACK", 0.1)
    assert _audited_auc(method, paired, lambda: SecretNoise(np.inf), 1000) > 0.75


@pytest.mark.parametrize(("share", "within"), [(1, True), (0.1, False)])
def test_an_audit_of_the_whole_steering_with_an_extreme_person(world, share, within, monkeypatch, control):
    """They have every ALT and the rare status. The attack is the likelihood ratio of the counts and the sums."""
    monkeypatch.setattr(noises, "_SLACK", share)
    panel = gt.LookAlike(world[0].take_sites(np.arange(40))).panel
    calls = world[1].calls(np.arange(40))[:, :60]
    calls[:, -1] = 1
    larger = with_values(replace(cohort_of(calls), sites=panel.people.sites), status=np.arange(60) >= 50)
    cohorts, noise, scores = (larger.take_people(np.arange(59)), larger), SeededNoise(0), []
    own = panel.groups_of(panel.points_of(larger))[-1]
    for people in cohorts:
        for _ in range(1500):
            told = steer(people, panel, RHO, noise, control)
            trait = told.traits[0]
            scores.append(0.3 * told.votes[EVERYONE][own] + 0.21 * trait.counts[1] + 0.14 * trait.sums[0] / 256)
    assert (roc_auc_score(np.repeat([0, 1], 1500), scores) <= 0.55) == within


@settings(max_examples=3)
@given(seed=st.integers(0, 2**32), plink=st.sampled_from(["bed", "pgen"]))
def test_the_same_noisy_values_give_the_same_share_from_any_cohort(world, tmp_path_factory, seed, plink):
    random, control, shares = np.random.default_rng(seed), gt.Control(), []
    method, steering = gt.LookAlike(replace(world[0], origin=Origin((), gt.Filters())), 0.7), None
    for size, build, limit in ((400, "", 1000), (310, "GRCh38", 0)):
        people = world[1].take_people(np.sort(random.choice(world[1].size, size, replace=False)))
        people = gt.by_label(
            with_values(people, t2d=random.integers(2, size=size), hdl=random.normal(size / 10, 1, size))
        )
        calls = people.calls()
        calls[random.random(calls.shape[:2]) < size / 20_000] = -1
        sites = replace(people.sites, genome=Genome(build), phased=people.sites.phased & (not build))
        records = replace(people, genotypes=Genotypes.from_calls(calls), sites=sites).take_sites(
            np.arange(size // 400, 200)
        )
        judge = LookAlikeJudge(method.paired(people, control, records), 30, Threads())
        verdict = judge.judge(method, [gt.Limit("ld_error_percent", limit)], control, keys=())
        made = make_look_alike(judge, verdict, 5, History(), control, steering)
        steering, folder = made.steering, tmp_path_factory.mktemp("release") / "out"
        decision = Decision("notes", f"reason {size}", terms=Terms(" ".join(world[1].samples[:9])), plink=plink)
        write_look_alike(folder, made, Origin((), gt.Filters()), decision, lambda *_: "", control)
        assert bool(made.broken) == (not limit)
        shares.append({path.name: path.read_bytes() for path in (folder / "share").iterdir()})
    assert shares[0] == shares[1] and {"synthetic.labels.tsv", "synthetic.traits.tsv"} <= shares[0].keys()
