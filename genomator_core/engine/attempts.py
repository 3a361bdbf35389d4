"""The compiled retry loop: attempts at one genome until one gives an acceptable solution."""

from typing import NamedTuple

from genomator_core.cohort.distance import first_within
from genomator_core.cohort.genotypes import Layout
from genomator_core.engine.clusters import cluster_around
from genomator_core.engine.constraints import Draws
from genomator_core.engine.signatures import build_problem, read_genome
from genomator_core.engine.solver import SOLVED, UNSATISFIABLE, solve
from genomator_core.support.arrays import Members, Words
from genomator_core.support.compiled import is_raised, kernel, step
from genomator_core.support.seeds import below, mix

# Attempts stay with the genome's own cluster, then with new clusters around its members, so that a
# hard cluster does not cost an ancestry its share. Only then do they move anywhere.
# No trial is on record for these. A change here changes what a seed gives.
HOME_ATTEMPTS = 4
NEARBY_ATTEMPTS = 64
MAX_ATTEMPTS = 500
_PICKS = 3  # solutions tried under one set of draws


class Source(NamedTuple):
    words: Words
    layout: Layout
    sketch: Words


class Rules(NamedTuple):
    z: float
    min_distance: int
    min_separation: int


@kernel
def attempt_cluster(source: Source, home: Members, key: int, attempt: int) -> Members:
    if attempt < HOME_ATTEMPTS:
        return home
    key = mix(mix(key, attempt), 0)
    anchor = home[below(key, 0, len(home))] if attempt < NEARBY_ATTEMPTS else below(key, 0, len(source.words))
    return cluster_around(source.sketch, anchor, len(home), mix(key, 1))


@step
def attempt_draws(rules: Rules, key: int, attempt: int) -> Draws:
    return Draws(rules.z, mix(mix(key, attempt), 1))


@kernel
def make_genome(
    source: Source,
    rules: Rules,
    home: Members,
    key: int,
    first: int,
    last: int,
    earlier: Words,
    genome: Words,
    cluster: Members,
    stop: Words,
) -> tuple[int, int]:
    """Run attempts `first` to `last`, and fill in the genome and its cluster.

    Returns the attempt that succeeded, and the first that failed without proof that it had to;
    -1 for none.
    """
    unsettled = -1
    members = attempt_cluster(source, home, key, first)
    problem = build_problem(source.words, source.layout, members)
    for attempt in range(first, last):
        if is_raised(stop):
            break
        if rules.z == 0 and 0 < attempt < HOME_ATTEMPTS and unsettled < 0:
            continue  # there is nothing to draw again, and this cluster is proven to have no solution
        if attempt > first and attempt >= HOME_ATTEMPTS:
            members = attempt_cluster(source, home, key, attempt)
            problem = build_problem(source.words, source.layout, members)
        draws = attempt_draws(rules, key, attempt)
        for pick in range(_PICKS):
            status, truth = solve(problem, draws, mix(mix(key, attempt), 2 + pick), rules.min_distance > 0, stop)
            if status == UNSATISFIABLE:
                break
            if status == SOLVED:
                read_genome(problem, truth, source.layout, genome)
                if (
                    first_within(genome, source.words, source.layout, rules.min_distance) < 0
                    and first_within(genome, earlier, source.layout, rules.min_separation) < 0
                ):
                    for member in range(len(members)):
                        cluster[member] = members[member]
                    return attempt, unsettled
            if pick == _PICKS - 1 and unsettled < 0:
                unsettled = attempt
    return -1, unsettled


@kernel
def make_genomes(
    source: Source,
    rules: Rules,
    homes: Members,
    keys: Words,
    start: int,
    genomes: Words,
    clusters: Members,
    attempts: Members,
    stop: Words,
) -> tuple[int, int]:
    """Make genomes from `start` on, each within its nearby attempts, in one call without the GIL.

    Returns the first genome that needs more than that, and its unsettled attempt.
    """
    for index in range(start, len(homes)):
        attempt, unsettled = make_genome(
            source,
            rules,
            homes[index],
            keys[index],
            0,
            NEARBY_ATTEMPTS,
            genomes[:index],
            genomes[index],
            clusters[index],
            stop,
        )
        if attempt < 0:
            return index, unsettled
        attempts[index] = attempt + 1
    return len(homes), -1
