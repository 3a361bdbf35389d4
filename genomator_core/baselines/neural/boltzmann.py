"""A chain of restricted Boltzmann machines along the units. A plain RBM is a chain of one."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from genomator_core.baselines.neural import gibbs, training
from genomator_core.baselines.neural.sizes import BOLTZMANN_BATCH, GIBBS_STEPS, NOISE_PLACES, Window
from genomator_core.baselines.neural.training import batches, first_log_odds
from genomator_core.support.arrays import Flags, Indices
from genomator_core.support.compiled import WORD
from genomator_core.support.control import Control
from genomator_core.support.seeds import generator
from genomator_core.support.workers import Threads

_FIRST_WEIGHTS = 0.01  # their standard deviation


class Machine(NamedTuple):
    weights: Array  # visible × hidden, with the given units first
    visible_bias: Array  # of the free units
    hidden_bias: Array


@jax.jit
def walk(weights: Array, visible_bias: Array, hidden_bias: Array, noise: Array, places: Indices) -> Array:
    """The visible units after a Gibbs step for each row of `places` but the first, from a random start. There is a
    chain for each row of `hidden_bias`.

    A unit is on where its field exceeds logistic noise. That is cut from one long draw, at random places, since fresh
    noise would cost more than all the rest.
    """

    def draw(field: Array, place: Array) -> Array:
        return field > jax.lax.dynamic_slice(noise, (place,), (field.size,)).reshape(field.shape)

    def step(visible: Array, place: Array) -> tuple[Array, None]:
        hidden = draw(visible @ weights + hidden_bias, place[0])
        return draw(hidden @ weights.T + visible_bias, place[1]), None

    cuts = jnp.asarray(places)
    return jax.lax.scan(step, draw(jnp.zeros((len(hidden_bias), len(weights))), cuts[0, 0]), cuts[1:])[0]


@jax.jit
def _with_given(machine: Machine, given: Flags) -> Machine:
    """The free units' machine, with a hidden bias for each chain."""
    fixed = given.shape[1]
    return Machine(machine.weights[fixed:], machine.visible_bias, machine.hidden_bias + given @ machine.weights[:fixed])


def run_chains(machine: Machine, given: Flags, noise: Array, places: Indices) -> Flags:
    """Training and sampling both come here: a machine that is trained on so few steps has learnt where they lead, and
    its equilibrium is something else."""
    free = _with_given(machine, given)
    if training.device_kind() != "cpu":
        return np.asarray(walk(*free, noise, places))
    weights, visible_bias, hidden_bias = map(np.asarray, free)
    return gibbs.walk(weights, visible_bias, hidden_bias, np.asarray(noise), places, Threads().count)


def gradient(machine: Machine, real: Array, dreamt: Array) -> Machine:
    """What the people show less what the chains do. It is centred on the people's means, or the weights would spend
    the first epochs on what the biases can say."""
    fixed = len(machine.weights) - len(machine.visible_bias)
    real_hidden, dreamt_hidden = (
        jax.nn.sigmoid(each @ machine.weights + machine.hidden_bias) for each in (real, dreamt)
    )
    mean, hidden_mean = real.mean(axis=0), real_hidden.mean(axis=0)
    weights = ((real - mean).T @ (real_hidden - hidden_mean) - (dreamt - mean).T @ (dreamt_hidden - hidden_mean)) / len(
        real
    )
    return Machine(
        weights,
        (mean - dreamt.mean(axis=0) - weights @ hidden_mean)[fixed:],
        hidden_mean - dreamt_hidden.mean(axis=0) - mean @ weights,
    )


@partial(jax.jit, donate_argnums=0)
def _learn(machine: Machine, people: Flags, chains: Flags, rate: float) -> Machine:
    changes = gradient(machine, jnp.asarray(people, jnp.float32), jnp.asarray(chains, jnp.float32))
    return Machine(*(old + rate * change for old, change in zip(machine, changes, strict=True)))


class Chain:
    def __init__(self, people: Flags, windows: Sequence[Window], hidden: int, rate: float, seed: int) -> None:
        self._people, self._windows, self._rate, self._seed = people, windows, rate, seed
        self._random = generator(seed, "boltzmann")
        self._batch = min(BOLTZMANN_BATCH, len(people))
        self.steps_per_epoch = len(people) // self._batch * len(windows)
        widest = max(hidden, *(window.stop - window.start for window in windows))
        noise = self._random.logistic(size=self._batch * widest + NOISE_PLACES + WORD)
        self._noise = jnp.asarray(noise, jnp.float32)
        log_odds = first_log_odds(people)
        self._machines = [
            Machine(
                jnp.asarray(self._random.normal(0, _FIRST_WEIGHTS, (stop - start, hidden)), jnp.float32),
                jnp.asarray(log_odds[free:stop]),
                jnp.zeros(hidden, jnp.float32),
            )
            for start, free, stop in windows
        ]

    @staticmethod
    def _places(random: np.random.Generator) -> Indices:
        return random.integers(NOISE_PLACES, size=(1 + GIBBS_STEPS, 2))

    def epoch(self) -> Iterator[None]:
        for rows in batches(len(self._people), self._batch, self._random):
            for number, (start, free, stop) in enumerate(self._windows):
                machine, given = self._machines[number], self._people[rows, start:free]
                chains = np.hstack([given, run_chains(machine, given, self._noise, self._places(self._random))])
                learnt = _learn(machine, self._people[rows, start:stop], chains, self._rate)
                self._machines[number] = jax.block_until_ready(learnt)
                yield

    def sample(self, count: int, control: Control) -> Flags:
        """No chain starts from a real person, or is given any part of one."""
        random = generator(self._seed, "boltzmann sample")
        states = np.zeros((-(-count // self._batch), self._batch, self._people.shape[1]), bool)
        for done, genomes in enumerate(states):
            for machine, (start, free, stop) in zip(self._machines, self._windows, strict=True):
                control.report("Sampling", done, len(states))
                genomes[:, free:stop] = run_chains(machine, genomes[:, start:free], self._noise, self._places(random))
        return states.reshape(-1, states.shape[2])[:count]
