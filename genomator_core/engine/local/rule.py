"""The rule that forbids a pair of values within reach."""

import math
from typing import NamedTuple

from genomator_core.engine.local.table import Table, supporters
from genomator_core.support.compiled import short_loops, step
from genomator_core.support.seeds import uniform

_SPREAD = 0x2545F4914F6CDD1D  # odd, and with no pattern in its bits


class Rule(NamedTuple):
    """Each pair draws z = 1 + floor(U[0, Z)), and needs more than z supporters and at least `least`."""

    reach: int
    least: int
    z: float
    key: int


@step
def most_forbidden(rule: Rule) -> int:
    """A pair with more supporters than this is allowed whatever it draws."""
    return max(math.ceil(rule.z), rule.least - 1)


@step
def draw(rule: Rule, one: int, other: int) -> int:
    """Literals go by their names here, so that stretches that overlap agree."""
    return int(uniform(rule.key, min(one, other) * _SPREAD + max(one, other)) * rule.z) + 1


@step
def name(table: Table, literal: int) -> int:
    return int((table.first + table.sites[literal]) << 16 | table.values[literal])


@step
def is_forbidden(table: Table, rule: Rule, one: int, other: int) -> bool:
    short_loops()
    both = supporters(table, one, other)
    return (both < rule.least) | (both <= draw(rule, name(table, one), name(table, other)))
