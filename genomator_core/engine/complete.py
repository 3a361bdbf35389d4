"""PySAT's Minicard, for what the fast solver leaves open: dead ends among columns with three or
more values, and distances that random solutions do not reach."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray
from pysat.solvers import Minicard

from genomator_core.cohort.distance import differences, first_within
from genomator_core.cohort.genotypes import MISSING, Genotypes, Layout, encode
from genomator_core.engine.constraints import Draws, forbidden_pairs
from genomator_core.engine.signatures import Problem, read_genome
from genomator_core.engine.solver import OPEN, SOLVED, UNSATISFIABLE
from genomator_core.support.arrays import Members, Words
from genomator_core.support.control import Control
from genomator_core.support.seeds import uniform

# Budgets count work, not seconds, so that a seed gives the same genomes on any machine.
_MAX_LITERALS = 40_000
_MAX_CLAUSES = 3_000_000
_CONFLICTS = 20_000
_DISTANCE_ROUNDS = 60


def _dimacs(literals: Members) -> NDArray[np.int64]:
    return np.asarray(((literals >> 1) + 1) * (1 - 2 * (literals & 1)), np.int64)


def solve_completely(
    problem: Problem,
    draws: Draws,
    layout: Layout,
    key: int,
    keep_from: list[tuple[Words, int]],
    genome: Words,
    control: Control,
) -> int:
    """Fill in a genome at least the given distance from each of the given rows, and return a status.

    OPEN means that a budget ran out.
    """
    if len(problem.carriers) > _MAX_LITERALS:
        return OPEN
    pairs = forbidden_pairs(problem, draws, _MAX_CLAUSES)
    if len(pairs) == _MAX_CLAUSES:
        return OPEN
    variables = np.arange(len(problem.carriers) // 2, dtype=np.int32)
    # Default phases would give back a member of the cluster.
    negated = [uniform(key, int(v)) * problem.size >= problem.carriers[2 * v] for v in variables]
    phases = _dimacs(2 * variables + np.array(negated, np.int32)).tolist()
    demanded: dict[bytes, int] = {}
    with Minicard() as solver:
        for start in range(0, len(pairs), 50_000):
            control.check()
            solver.append_formula((-_dimacs(pairs[start : start + 50_000])).tolist())
        options = _dimacs(problem.options).tolist()
        solver.append_formula([options[a:b] for a, b in zip(problem.starts, problem.starts[1:], strict=False)])
        for _ in range(_DISTANCE_ROUNDS):
            control.check()
            solver.set_phases(phases)
            solver.conf_budget(_CONFLICTS)
            answer = solver.solve_limited(expect_interrupt=True)
            if not answer:
                return UNSATISFIABLE if answer is False and not demanded else OPEN
            holds = np.zeros(len(variables), bool)
            model = np.array(solver.get_model())
            holds[model[model > 0] - 1] = True
            read_genome(problem, np.stack([holds, ~holds], axis=1).astype(np.int8).ravel(), layout, genome)
            for rows, distance in keep_from:
                near = first_within(genome, rows, layout, distance)
                if near >= 0:
                    break
            else:
                return SOLVED
            # Cardinality counts columns, which overstates a phase-free distance: ask for the
            # shortfall on top of what this solution has.
            shortfall = distance - differences(genome, rows[near], layout, True)[0]
            name = rows[near].tobytes()
            had = differences(genome, rows[near], layout, False)[0] if name in demanded else 0
            demanded[name] = max(distance, had + shortfall, demanded.get(name, 0) + 1)
            if not _demand_distance(solver, problem, layout, rows[near], demanded[name]):
                return OPEN
    return OPEN


def _demand_distance(solver: Minicard, problem: Problem, layout: Layout, row: Words, distance: int) -> bool:
    """Add "differs from this row in at least `distance` called columns". False if none could."""
    values = Genotypes(row[None, :], layout).calls().ravel()
    # For each column, the literal of agreeing with the row; literal 0 is never true.
    agrees = np.where(values == 1, problem.plain, np.where(values == 0, problem.plain ^ 1, 0))
    for index, column in enumerate(problem.listed):
        span = slice(problem.starts[index], problem.starts[index + 1])
        matching = problem.options[span][problem.codes[span] == encode(int(values[column]))]
        agrees[column] = matching[0] if len(matching) else 0
    weights = Counter(agrees[values != MISSING].tolist())
    distance -= weights.pop(0, 0)
    weights.pop(1, None)
    for literal in [literal for literal in weights if literal & 1 and literal ^ 1 in weights]:
        either = min(weights[literal], weights[literal ^ 1])  # differs in this many whichever holds
        distance -= either
        weights.subtract({literal: either, literal ^ 1: either})
    if distance <= 0:
        return True
    repeated = np.repeat(np.array(list(weights), np.int32), [min(weight, distance) for weight in weights.values()])
    if len(repeated) < distance:
        return False
    solver.add_atmost(_dimacs(repeated).tolist(), len(repeated) - distance)
    return True
