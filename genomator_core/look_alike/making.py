"""From noisy values and public people to genomes. Nothing here is handed the cohort."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from genomator_core.cohort.cohort import Cohort, schedule, synthetic_names
from genomator_core.cohort.counts import alt_copies
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.engine.genomator import Genomator
from genomator_core.engine.synthetic import require_count
from genomator_core.look_alike.panel import Panel
from genomator_core.look_alike.steering import EVERYONE, STEPS, NoisyTrait, Steering, residual_steps
from genomator_core.support.arrays import Floats
from genomator_core.support.control import Control
from genomator_core.support.seeds import derive
from genomator_core.support.workers import Workers
from genomator_core.traits.model import Equation, TraitModel

_FALSE_LOCUS = 0.02  # about the chance that a trait with no locus is given one
_CLIPPED, _CLIPPED_VARIANCE = 0.683, 0.516  # what clipping a normal score to ±1 leaves of its slope and variance
_MOST_EXPLAINED = 0.6  # of a trait's variance
_STEPS_TO_THE_SPAN = 100


@dataclass(frozen=True)
class Recipe:
    """With the public people and a seed, it makes the genomes, on any machine."""

    settings: Genomator
    groups: list[int]  # each public person's
    weights: dict[str, list[int]]  # by label, for each group
    quotas: dict[str, int]
    traits: TraitModel | None = None


def _equation(trait: NoisyTrait, panel: Panel, weights: Floats, sites: list[int]) -> Equation:
    """`weights` make the public people stand for the cohort."""
    from scipy.special import logit, ndtri

    places = np.searchsorted(panel.sites, trait.sites)
    copies, expected = (
        alt_copies(panel.people.calls(np.array(trait.sites, np.int64))),
        panel.expected[places][:, panel.groups],
    )
    residuals = np.nan_to_num(copies - expected)
    carried = residuals * residual_steps(residuals, 0 * residuals) @ weights
    # The noise can lift any chosen site's sum, and the cohort's own chance that of any site at all.
    spread = trait.shares.prod() / trait.shares.max() ** 2 if trait.is_status else _CLIPPED_VARIANCE
    by_chance = STEPS * np.sqrt(
        max(sum(trait.counts), 1) * spread * residual_steps(residuals, 0 * residuals) ** 2 @ weights
    )
    of_noise, of_chance = (-ndtri(_FALSE_LOCUS / 2 / tries) for tries in (len(trait.sites), len(panel.sites)))
    sums = np.where(np.abs(trait.sums) >= np.hypot(of_noise * trait.deviation, of_chance * by_chance), trait.sums, 0)
    slopes = sums / (STEPS * max(sum(trait.counts), 1) * np.maximum(carried, 1e-9))
    if trait.is_status:
        slopes, variance = slopes * trait.shares.max() / trait.shares.prod(), np.pi**2 / 3
    else:
        slopes, variance = slopes / _CLIPPED, 1
    explained = float(slopes**2 @ (residuals**2 @ weights)) / variance
    slopes, explained = (
        slopes * np.sqrt(min(_MOST_EXPLAINED / max(explained, 1e-9), 1)),
        min(explained, _MOST_EXPLAINED),
    )
    by_site = dict(zip(trait.sites, slopes.tolist(), strict=True))
    chosen, effects = [site for site, slope in by_site.items() if slope], [by_site.get(site, 0.0) for site in sites]
    if trait.is_status:
        # A spread of log odds draws the share of cases towards a half, by about this factor.
        level = float(logit(trait.shares[1]) * np.sqrt(1 + explained))
        return Equation(trait.name, {EVERYONE: level}, effects, chosen, 0.0, 1.0, [], [], 0)
    scores, values = (each.tolist() for each in trait.knots)
    decimals = int(np.ceil(-np.log10((values[-1] - values[0]) / _STEPS_TO_THE_SPAN)))
    return Equation(
        trait.name, {EVERYONE: 0.0}, effects, chosen, 0.0, float(np.sqrt(1 - explained)), scores, values, decimals
    )


def recipe_of(steering: Steering, panel: Panel, settings: Genomator, asked: Mapping[str, int] | None = None) -> Recipe:
    """`asked` are the owner's own numbers of genomes for each label."""
    weights = {label: steering.kept_votes(label).astype(int).tolist() for label in sorted(steering.votes)}
    quotas = {label: asked[label] if asked else sum(each) for label, each in weights.items()}
    model = None
    if steering.traits:
        each = (np.sum(list(weights.values()), axis=0) / np.bincount(panel.groups))[panel.groups]
        sites = sorted({site for trait in steering.traits for site in trait.sites})
        equations = [_equation(trait, panel, each / each.sum(), sites) for trait in steering.traits]
        usual = (panel.frequencies[sites] * panel.people.genotypes.ploidy).tolist()
        model = TraitModel(sites, usual, equations, np.eye(len(equations)).tolist())
    return Recipe(settings, panel.groups.tolist(), weights, quotas, model)


def unsteered(panel: Panel, settings: Genomator) -> Recipe:
    """What costs no budget: the public people's own proportions."""
    return recipe_of(Steering({EVERYONE: np.bincount(panel.groups).tolist()}, 0), panel, settings)


# The local method's survey lasts as long as its people do.
_groups: WeakKeyDictionary[Cohort, dict[bytes, Cohort]] = WeakKeyDictionary()


def _group(public: Cohort, members: np.ndarray) -> Cohort:
    known = _groups.setdefault(public, {})
    if members.tobytes() not in known:
        known[members.tobytes()] = public.take_people(np.flatnonzero(members))
    return known[members.tobytes()]


def make(recipe: Recipe, public: Cohort, count: int, seed: int, workers: Workers, control: Control) -> Cohort:
    require_count(count)
    labels, made_from = schedule(recipe.quotas, count), np.empty(count, np.int64)
    for label, wanted in Counter(labels).items():
        weights = {f"{group:04d}": weight for group, weight in enumerate(recipe.weights[label]) if weight}
        made_from[np.array(labels, object) == label] = list(map(int, schedule(weights, wanted)))
    words, done = np.empty((count, public.genotypes.layout.width), np.int64), 0
    for group in np.unique(made_from).tolist():
        people, places = _group(public, np.equal(recipe.groups, group)), np.flatnonzero(made_from == group)
        settings, part = (
            replace(recipe.settings, n=min(recipe.settings.n, people.size)),
            control.part("Generating", done / count, (done + len(places)) / count),
        )
        made = settings.generate(people, len(places), derive(seed, f"group {group}"), workers, part)
        words[places], done = made.cohort.genotypes.words, done + len(places)
    released = EVERYONE not in recipe.quotas
    genomes = Cohort(
        Genotypes(words, public.genotypes.layout),
        public.sites,
        synthetic_names(count),
        tuple(labels) if released else None,
        paths=public.paths,
        quotas=recipe.quotas if released else None,
    )
    return recipe.traits.given_to(genomes, seed) if recipe.traits else genomes
