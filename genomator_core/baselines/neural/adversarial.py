"""A generative adversarial network: a forger makes genomes from noise, and a critic learns to tell them from people."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax import Array

from genomator_core.baselines.neural.sizes import ADVERSARIAL_BATCH, LATENT, critic_layers, forger_layers
from genomator_core.baselines.neural.training import batches, first_log_odds
from genomator_core.support.arrays import Flags, Floats
from genomator_core.support.control import Control
from genomator_core.support.seeds import generator

Network = list[tuple[Array, Array]]  # each layer's weights and biases

# The two rates are the paper's. The rest are ours, tuned on 1kg-805 at seed 100: docs/generators.md says what each
# mends.
_FORGER_RATE, _CRITIC_RATE = 1e-4, 8e-4
_STEPS_AT_FULL_RATE = 2000
_WEIGHT_COST = 1e-3
_LEAK = 0.01
_REAL_LABEL = 0.9
_STEEPNESS_COST = 1.0
_LONGEST_AVERAGE = 1000  # steps


def forger_rate(steps: Array | int) -> Array:
    """At a steady rate the forger drifts on past its best, and exaggerates the links between sites.

    >>> [round(float(forger_rate(steps)), 6) for steps in (0, 2000, 20_000)]
    [0.0001, 0.0001, 1e-05]
    """
    return _FORGER_RATE * _STEPS_AT_FULL_RATE / jnp.maximum(steps, _STEPS_AT_FULL_RATE)


_FORGER_ADAM, _CRITIC_ADAM = optax.adam(forger_rate, b1=0.5), optax.adam(_CRITIC_RATE, b1=0.5)


class Contest(NamedTuple):
    forger: Network
    critic: Network
    forger_adam: Any
    critic_adam: Any
    average: Network  # of the latest forgers, which swing about the truth
    steps: Array


def _network(sizes: Sequence[int], random: np.random.Generator) -> Network:
    """With Glorot's uniform weights."""
    return [
        (jnp.asarray(2 * random.random(shape, np.float32) - 1) * (6 / sum(shape)) ** 0.5, jnp.zeros(shape[1]))
        for shape in pairwise(sizes)
    ]


def _log_odds(network: Network, values: Array, *, normalised: bool = False) -> Array:
    """Hidden layers may be `normalised` over the batch. Without that, the forger spends its steps on what all of its
    genomes share, and hardly learns a dense region's links."""
    for weights, biases in network[:-1]:
        values = jax.nn.leaky_relu(values @ weights + biases, _LEAK)
        if normalised:
            values -= values.mean(axis=0)
            values /= jnp.sqrt(jnp.mean(values**2) + 1e-6)
    return values @ network[-1][0] + network[-1][1]


@jax.jit
def _forge(forger: Network, latent: Floats) -> Array:
    """Units are rounded to 0 or 1, or the critic would need only to look for fractions. The gradient is as if they
    were not."""
    unrounded = jax.nn.sigmoid(_log_odds(forger, jnp.asarray(latent), normalised=True))
    return unrounded + jax.lax.stop_gradient((unrounded > 0.5) - unrounded)


def _critic_loss(critic: Network, real: Array, forged: Array) -> Array:
    """Cross-entropy, and a cost on the critic's slope at real people (Mescheder et al., 2018). Without that cost the
    forger collapses onto a few genomes. A cost on its weights slows the drift that `forger_rate` describes."""
    labels = jnp.repeat(jnp.array([_REAL_LABEL, 0]), len(real))
    losses = optax.sigmoid_binary_cross_entropy(_log_odds(critic, jnp.vstack([real, forged]))[:, 0], labels)
    slopes = jax.grad(lambda people: _log_odds(critic, people).sum())(real)
    bulk = sum(jnp.sum(weights**2) for weights, _ in critic[:-1])
    return jnp.mean(losses) + _STEEPNESS_COST * jnp.mean(jnp.sum(slopes**2, axis=1)) + _WEIGHT_COST * bulk


@partial(jax.jit, donate_argnums=0)
def _learn(state: Contest, people: Flags, means: Array, latent: Floats) -> Contest:
    forged, back_through_forger = jax.vjp(lambda forger: _forge(forger, latent) - means, state.forger)
    change, critic_adam = _CRITIC_ADAM.update(
        jax.grad(_critic_loss)(state.critic, people - means, forged), state.critic_adam
    )
    critic = optax.apply_updates(state.critic, change)
    blame = jax.grad(lambda genomes: jax.nn.softplus(-_log_odds(critic, genomes)).mean())(forged)
    change, forger_adam = _FORGER_ADAM.update(back_through_forger(blame)[0], state.forger_adam)
    forger = optax.apply_updates(state.forger, change)
    newest = jnp.maximum(10 / (state.steps + 10), 1 / _LONGEST_AVERAGE)  # at first, about the last tenth of the steps
    average = optax.incremental_update(forger, state.average, newest)
    return Contest(forger, critic, forger_adam, critic_adam, average, state.steps + 1)


class Adversaries:
    def __init__(self, people: Flags, scale: float, seed: int) -> None:
        self._people, self._seed, self._random = people, seed, generator(seed, "adversarial")
        self._batch, self._means = min(ADVERSARIAL_BATCH, len(people)), jnp.asarray(people.mean(axis=0), jnp.float32)
        self.steps_per_epoch = len(people) // self._batch
        forger, critic = (
            _network(layers(people.shape[1], scale), self._random) for layers in (forger_layers, critic_layers)
        )
        forger[-1] = forger[-1][0], jnp.asarray(first_log_odds(people))
        adams = _FORGER_ADAM.init(forger), _CRITIC_ADAM.init(critic)
        self._state = Contest(forger, critic, *adams, jax.tree.map(jnp.copy, forger), jnp.zeros((), jnp.int32))

    def _latent(self, random: np.random.Generator) -> Floats:
        return random.standard_normal((self._batch, LATENT), np.float32)

    def epoch(self) -> Iterator[None]:
        for rows in batches(len(self._people), self._batch, self._random):
            learnt = _learn(self._state, self._people[rows], self._means, self._latent(self._random))
            self._state = jax.block_until_ready(learnt)
            yield

    def sample(self, count: int, control: Control) -> Flags:
        random = generator(self._seed, "adversarial sample")
        states = np.zeros((-(-count // self._batch), self._batch, self._people.shape[1]), bool)
        for done, genomes in enumerate(states):
            control.report("Sampling", done, len(states))
            genomes[:] = _forge(self._state.average, self._latent(random)) > 0.5
        return states.reshape(-1, states.shape[2])[:count]
