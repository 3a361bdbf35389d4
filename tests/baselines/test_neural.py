import itertools
from contextlib import nullcontext
from dataclasses import replace

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from hypothesis import given
from scipy.special import expit

import genomator_core as gt
from genomator_core.baselines.encoding import Units
from genomator_core.baselines.neural import gibbs, training
from genomator_core.baselines.neural.boltzmann import Machine, gradient, run_chains
from genomator_core.baselines.neural.sizes import NOISE_PLACES, windows_over
from tests.factories import awkward_calls, cohort_of, random_calls

SITES = 24
# Small enough to train in a second or two, with a high rate since an epoch is one step.
NETWORKS = {
    "rbm": gt.PaperRbm(hidden=16, epochs=500, learning_rate=0.1),
    "crbm": gt.Crbm(hidden=16, epochs=500, learning_rate=0.1, overlap=6),
    "gan": gt.Gan(epochs=1000, scale=8),
}
each_network = pytest.mark.parametrize("network", NETWORKS.values(), ids=NETWORKS)


@pytest.fixture(scope="module")
def planted():
    """Two populations, of a third and two thirds, that differ at every other site. The rest are unlinked."""
    random = np.random.default_rng(0)
    chances = np.repeat(random.uniform(0.1, 0.9, (SITES, 1)), 120, axis=1)
    chances[::2] = np.where(np.arange(120) < 40, 0.95, 0.05)
    return cohort_of((random.random(chances.shape) < chances).astype(np.int8)[:, :, None])


@each_network
def test_planted_structure_is_learnt(planted, network):
    made = gt.generate(planted, network, count=2000, seed=0)
    real, calls = planted.calls()[:, :, 0], made.cohort.calls()[:, :, 0]
    assert calls.mean(axis=1) == pytest.approx(real.mean(axis=1), abs=0.08)
    links, pairs = np.corrcoef(calls), np.triu_indices(SITES // 2, 1)
    # The first and last sites share none of the conditional RBM's windows.
    assert links[::2, ::2][pairs].min() > 0.6 and np.abs(links[1::2, 1::2][pairs]).mean() < 0.1
    assert made.training.epochs == network.epochs


@each_network
def test_a_seed_repeats_a_run_even_one_that_a_budget_cut_short(planted, network):
    cut = gt.generate(planted, replace(network, epochs=1_000_000, seconds=0.05), count=50, seed=1)
    again, other = (
        gt.generate(planted, replace(network, epochs=cut.training.epochs), count=50, seed=seed) for seed in (1, 2)
    )
    assert cut.cohort.digest == again.cohort.digest != other.cohort.digest
    assert cut.training.paper_epochs == {"GAN": 20_000}.get(network.name, 1200)
    assert f"of the paper's {cut.training.paper_epochs:,} epochs" in str(cut.training) and "short" in cut.warnings[0]


def test_a_network_that_memorises_is_caught():
    people = cohort_of(random_calls(np.random.default_rng(0), 60, 40, ploidy=1))
    little, much = (
        gt.evaluate(people, gt.PaperRbm(hidden=60, epochs=epochs, learning_rate=0.1), count=200, splits=1)
        for epochs in (1, 1000)
    )
    assert much.metrics["membership_auc"].value > max(little.metrics["membership_auc"].value + 0.2, 0.9)
    assert "1,000 of the paper's 1,200 epochs" in str(much) and "doubles the training" in much.attacks["shadow"].note


def machine_of(visible, given, hidden):
    random = np.random.default_rng(0)
    shapes = (visible, hidden), visible - given, hidden
    return Machine(*(jnp.asarray(random.normal(0, 2, shape), jnp.float32) for shape in shapes))


@pytest.mark.parametrize(("visible", "hidden", "threads"), [(1, 1, 1), (33, 64, 1), (130, 70, 2), (64, 31, 9)])
@pytest.mark.parametrize("sizes", [np.arange(-1023, 1024), [1023], [-1023]], ids=["any", "highest", "lowest"])
def test_tables_of_sums_give_the_same_chains_as_matrix_products(visible, hidden, threads, sizes, monkeypatch):
    monkeypatch.setattr(gibbs, "_WORTH_A_THREAD", 1)
    random = np.random.default_rng(0)
    weights = random.choice(sizes, (visible, hidden))
    weights[0, 0] = sizes[-1]  # so that all are on the grid that they are rounded to
    biases = (random.integers(-2000, 2000, shape) for shape in (visible, (7, hidden)))
    machine = [np.float32(each / 1024) for each in (weights, *biases)]
    noise, places = np.float32(random.logistic(0, 20, 2000)), random.integers(1000, size=(6, 2))
    states = noise[places[0, 0] :][: 7 * visible].reshape(7, -1) < 0
    for up, down in places[1:]:
        states = states @ machine[0] + machine[2] > noise[up:][: 7 * hidden].reshape(7, -1)
        states = states @ machine[0].T + machine[1] > noise[down:][: 7 * visible].reshape(7, -1)
    assert np.array_equal(gibbs.walk(*machine, noise, places, threads), states)


@pytest.mark.parametrize("device", ["cpu", "gpu"])
@pytest.mark.parametrize("steps", [0, 1, 50])
def test_chains_go_where_exact_gibbs_steps_from_a_random_start_would(steps, device, monkeypatch):
    monkeypatch.setattr(training, "device_kind", lambda: device)
    machine, random = machine_of(4, 1, 2), np.random.default_rng(1)
    weights, visible_bias, hidden_bias = map(np.array, machine)
    free, hidden = (np.array(list(itertools.product((0, 1), repeat=size))) for size in (3, 2))

    def moves(fields, states):
        return np.where(states, expit(fields)[:, None], expit(-fields)[:, None]).prod(axis=2)

    step = moves(weights[0] + free @ weights[1:] + hidden_bias, hidden) @ moves(
        hidden @ weights[1:].T + visible_bias, free
    )
    noise = jnp.asarray(random.logistic(size=NOISE_PLACES + 61_000), jnp.float32)
    ends = run_chains(machine, np.ones((20_000, 1), bool), noise, random.integers(NOISE_PLACES, size=(1 + steps, 2)))
    found = np.bincount(np.array(ends) @ [4, 2, 1], minlength=8) / 20_000
    assert found == pytest.approx(np.linalg.matrix_power(step, steps).mean(axis=0), abs=0.012)


def test_the_gradient_is_that_of_the_centred_free_energy():
    machine, random = machine_of(5, 2, 3), np.random.default_rng(1)
    real, dreamt = random.integers(2, size=(2, 30, 5)).astype(np.float32)
    dreamt[:, :2] = real[:, :2]
    mean, hidden_mean = real.mean(axis=0), expit(real @ machine.weights + machine.hidden_bias).mean(axis=0)

    def uncentred(weights, visible_bias, hidden_bias):
        return Machine(weights, visible_bias - (weights @ hidden_mean)[2:], hidden_bias - mean @ weights)

    def fit(centred):
        weights, visible_bias, hidden_bias = uncentred(*centred)
        scores = (
            each[:, 2:] @ visible_bias + jax.nn.softplus(each @ weights + hidden_bias).sum(1) for each in (real, dreamt)
        )
        return jnp.mean(next(scores) - next(scores))

    weights = machine.weights
    centred = weights, machine.visible_bias + (weights @ hidden_mean)[2:], machine.hidden_bias + mean @ weights
    for found, expected in zip(
        gradient(machine, real, dreamt), uncentred(*jax.jit(jax.grad(fit))(centred)), strict=True
    ):
        assert np.array(found) == pytest.approx(np.array(expected), abs=1e-4)


@pytest.mark.parametrize("units", [1, 5, 6, 7, 9, 10, 31])
def test_windows_make_each_unit_once_from_units_already_made(units):
    windows = windows_over(units, 3)
    assert [unit for _, free, stop in windows for unit in range(free, stop)] == list(range(units))
    assert [free - start for start, free, _ in windows] == [0] + [3] * (len(windows) - 1)


@given(awkward_calls())
def test_units_keep_every_kind_of_call(calls):
    people = cohort_of(calls)
    units = Units.of(people)
    whole = ~((calls == -1).any(axis=2) & (calls >= 0).any(axis=2))  # half a call becomes none
    assert np.array_equal(units.cohort(units.states()).calls()[whole], people.calls()[whole])


class Ticking:
    """Each step takes a second."""

    steps_per_epoch, steps = 10, 0

    def epoch(self):
        for _ in range(self.steps_per_epoch):
            self.steps += 1
            yield


@pytest.mark.parametrize(("budget", "epochs"), [(None, 7), (1000, 7), (35, 3), (40, 4), (8, 1)])
def test_training_ends_at_the_last_whole_epoch_within_the_budget(budget, epochs):
    model, shares = Ticking(), []
    control = gt.Control(lambda stage, done, total: shares.append(done / total))
    assert training.train(model, 7, budget, control, lambda: model.steps) == epochs
    assert model.steps == len(shares) == 10 * epochs and shares == sorted(shares) and 0.8 < shares[-1] <= 1


def test_a_budget_far_too_short_for_one_epoch_is_refused_early(control):
    model = Ticking()
    model.steps_per_epoch = 1000
    with pytest.raises(gt.InputError, match=r"about 1,000 s\. Allow more time"):
        training.train(model, 7, 600, control, lambda: model.steps)
    assert model.steps < 10


@pytest.mark.parametrize("stage", ["Training", "Waiting for another training"])
def test_training_and_waiting_for_a_turn_can_be_cancelled(planted, stage):
    stages = []
    control = gt.Control(lambda now, *_: (stages.append(now), control.cancel()))
    with training.taking_turns(gt.Control()) if "Waiting" in stage else nullcontext(), pytest.raises(gt.CancelledError):
        gt.generate(planted, NETWORKS["rbm"], count=5, control=control)
    assert stages == [stage]


@each_network
def test_what_would_not_fit_is_refused_before_any_work(planted, network, monkeypatch):
    monkeypatch.setattr(training, "free_bytes", lambda: 10**8)
    with pytest.raises(gt.InputError, match=r"would need about 0\.\d GB .* 0\.1 GB is free. Keep fewer sites"):
        gt.generate(planted, network, count=5, control=gt.Control(lambda *_: pytest.fail("It began")))


def test_a_whole_chromosome_is_too_much_for_the_gan():
    with pytest.raises(gt.InputError, match="GAN would need"):
        gt.generate(cohort_of(random_calls(np.random.default_rng(0), 100_000, 8)), gt.Gan(), count=5)


def test_each_label_has_its_own_network(planted):
    calls = np.concatenate([planted.calls(), planted.calls()], axis=1)
    calls[0, :120], calls[0, 120:], calls[0, 0], calls[0, -1] = 0, 1, 1, 0
    apart = gt.by_label(replace(cohort_of(calls), populations=("a",) * 120 + ("b",) * 120))
    made = gt.generate(apart, replace(NETWORKS["rbm"], epochs=3), count=200, seed=0)
    assert np.mean(made.cohort.calls()[0, :, 0] == (np.array(made.cohort.populations) == "b")) > 0.9
    assert made.training.epochs == 3 and len(made.warnings) == 1


@pytest.mark.parametrize(
    "make",
    [
        lambda: gt.Gan(seconds=0),
        lambda: gt.Gan(seconds=float("nan")),
        lambda: gt.Gan(scale=0),
        lambda: gt.PaperRbm(epochs=0),
        lambda: gt.PaperRbm(hidden=1.5),
        lambda: gt.Crbm(overlap=0),
        lambda: gt.Crbm(learning_rate=-1),
    ],
)
def test_bad_settings_are_refused(make):
    with pytest.raises(gt.InputError, match="Give a"):
        make()
