"""From a cluster to its SAT variables, and from their values back to a genome.

A feature's *signature* is the set of cluster members who have it. Equal signatures are one literal,
and complementary ones are the two literals of one variable: literal `l ^ 1` negates `l`. Literal 0
is the empty signature and literal 1 the full one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genomator_core.cohort.genotypes import Layout, put_code
from genomator_core.support.arrays import Members, Words
from genomator_core.support.compiled import kernel, loop, low_bits, lowest_bit, popcount, step
from genomator_core.support.seeds import mix


class Problem(NamedTuple):
    size: int  # members of the cluster
    signatures: Words  # literals × words
    carriers: Members  # for each literal, how many members have it
    plain: Members  # for each column, the literal of "holds code 1"; 0 for a listed column
    # Columns in which a member has a code above 1 are *listed*, with a literal for each code.
    listed: Members
    starts: Members  # where each listed column's options start, and where the last one's end
    codes: Members
    options: Members


@step
def transpose(words: Words, members: Members, place: int, out: Words) -> None:
    """Turn one word of each member into the 64 columns' signatures, as words × columns."""
    for part in range(len(out)):
        target = out[part]
        for bit in range(64):
            target[bit] = 0
        for member in range(min(64, len(members) - 64 * part)):
            word = words[members[64 * part + member], place]
            for bit in range(64):
                target[bit] |= ((word >> bit) & 1) << member


@step
def _literal(signature: Words, everyone: Words, table: Members, found: Words, total: Members) -> int:
    """The literal with this signature, made if it is new. `table` is open-addressed."""
    negated, key = signature[0] & 1, 0
    for part in range(len(signature)):
        key = mix(key ^ signature[part] ^ (everyone[part] & -negated), 0)
    slot = key & (len(table) - 1)
    while table[slot] >= 0:
        differs = 0
        for part in range(len(signature)):
            differs |= found[table[slot], part] ^ signature[part] ^ (everyone[part] & -negated)
        if not differs:
            return int(table[slot] + negated)
        slot = (slot + 1) & (len(table) - 1)
    table[slot] = total[0]
    for part in range(len(signature)):
        found[total[0], part] = signature[part] ^ (everyone[part] & -negated)
        found[total[0] + 1, part] = found[total[0], part] ^ everyone[part]
    total[0] += 2
    return int(table[slot] + negated)


@step
def _listed_columns(words: Words, layout: Layout, members: Members, block: int) -> int:
    mask = 0
    if layout.high[block] >= 0:
        for member in range(len(members)):
            for plane in range(layout.planes):
                mask |= words[members[member], layout.high[block] + plane]
    return mask


@loop
def _collect(
    words: Words,
    layout: Layout,
    members: Members,
    problem: Problem,
    table: Members,
    total: Members,
    room: Words,
    planes: Words,
) -> int:
    """Fill in the problem, and return how many options its listed columns have."""
    everyone, signature, left = room[0], room[1], room[2]
    parts = len(everyone)
    for part in range(parts):
        everyone[part] = low_bits(len(members) - 64 * part)
    _literal(signature, everyone, table, problem.signatures, total)
    listed, options = 0, 0
    for block in range(len(layout.high)):
        odd = _listed_columns(words, layout, members, block)
        for plane in range(1 + (layout.planes if odd else 0)):
            transpose(words, members, layout.high[block] + plane - 1 if plane else block, planes[plane])
        for bit in range(min(64, layout.columns - 64 * block)):
            if not (odd >> bit) & 1:
                for part in range(parts):
                    signature[part] = planes[0, part, bit]
                problem.plain[64 * block + bit] = _literal(signature, everyone, table, problem.signatures, total)
                continue
            problem.plain[64 * block + bit] = 0
            problem.listed[listed], problem.starts[listed] = 64 * block + bit, options
            listed += 1
            for part in range(parts):
                left[part] = everyone[part]
            for first in range(parts):
                while left[first]:  # the first member not yet placed gives the next code
                    member, code = lowest_bit(left[first]), 0
                    for plane in range(len(planes)):
                        code |= ((planes[plane, first, bit] >> member) & 1) << plane
                    for part in range(parts):
                        signature[part] = everyone[part]
                        for plane in range(len(planes)):
                            signature[part] &= planes[plane, part, bit] ^ (((code >> plane) & 1) - 1)
                        left[part] &= ~signature[part]
                    problem.codes[options] = code
                    problem.options[options] = _literal(signature, everyone, table, problem.signatures, total)
                    options += 1
    problem.starts[listed] = options
    for literal in range(total[0]):
        problem.carriers[literal] = 0
        for part in range(parts):
            problem.carriers[literal] += popcount(problem.signatures[literal, part])
    return options


@kernel
def build_problem(words: Words, layout: Layout, members: Members) -> Problem:
    size = len(members)
    parts = (size + 63) // 64
    listed = 0
    for block in layout.odd:
        listed += popcount(_listed_columns(words, layout, members, block))
    most_options = listed * min(size, 2 << layout.planes)
    most_variables = min(layout.columns + most_options + 1, 1 << min(size - 1, 40))
    slots = 16
    while slots < 3 * most_variables:
        slots *= 2
    problem = Problem(
        size,
        np.empty((2 * most_variables, parts), np.int64),
        np.empty(2 * most_variables, np.int32),
        np.empty(layout.columns, np.int32),
        np.empty(listed, np.int32),
        np.empty(listed + 1, np.int32),
        np.empty(most_options, np.int32),
        np.empty(most_options, np.int32),
    )
    total, table, room = np.zeros(1, np.int32), np.full(slots, -1, np.int32), np.zeros((3, parts), np.int64)
    planes = np.empty((1 + layout.planes, parts, 64), np.int64)
    options = _collect(words, layout, members, problem, table, total, room, planes)
    return Problem(
        size,
        problem.signatures[: total[0]],
        problem.carriers[: total[0]],
        problem.plain,
        problem.listed,
        problem.starts,
        problem.codes[:options],
        problem.options[:options],
    )


@loop
def read_genome(problem: Problem, truth: NDArray[np.int8], layout: Layout, genome: Words) -> None:
    """Write the genome that a solution stands for. `truth` is positive at each true literal."""
    for place in range(len(layout.high), len(genome)):
        genome[place] = 0
    for block in range(len(layout.high)):
        word = 0
        for bit in range(min(64, layout.columns - 64 * block)):
            word |= int(truth[problem.plain[64 * block + bit]] > 0) << bit
        genome[block] = word
    for index in range(len(problem.listed)):
        for option in range(problem.starts[index], problem.starts[index + 1]):
            if truth[problem.options[option]] > 0:
                put_code(genome, layout, problem.listed[index], problem.codes[option])
