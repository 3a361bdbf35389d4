"""What is sampled of a large cohort, where every pair of a person and a genome would take too long.

People are asked about in a sample, each against every genome. A share of the genomes is found from a sample of them,
each against every person.
"""

from typing import NamedTuple

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.split import some_rows
from genomator_core.metrics.analyses.run import Halves
from genomator_core.support.arrays import Indices
from genomator_core.support.memo import remembered
from genomator_core.support.seeds import sample

MAX_TARGETS, _FEWER_TARGETS = 2600, 1000  # of each half
_FEWEST_GENOMES = 300
_WORK = 3 * 10**11  # people × genomes × sites


class InQuestion(NamedTuple):
    members: Cohort
    outsiders: Cohort
    rows: list[Indices]  # of each, in its half
    note: str


@remembered
def in_question(halves: Halves) -> InQuestion:
    both = halves.source, halves.yardstick
    rows = [some_rows(half, MAX_TARGETS, halves.seed, "targets") for half in both]
    if MAX_TARGETS * halves.count * len(halves.source.sites) > _WORK:
        # Of the same people, so that releases of any size can be attacked together.
        rows = [
            own[some_rows(half.take_people(own), _FEWER_TARGETS, halves.seed, "fewer")]
            for half, own in zip(both, rows, strict=True)
        ]
    members, outsiders = (
        half if len(own) == half.size else half.take_people(own) for half, own in zip(both, rows, strict=True)
    )
    sampled = members is not both[0] or outsiders is not both[1]
    return InQuestion(
        members, outsiders, rows, f"On a sample of {members.size:,} members and {outsiders.size:,} outsiders." * sampled
    )


def some_genomes(genomes: Cohort, source: Cohort, seed: int) -> Cohort:
    most = max(_WORK // (2 * source.size * len(source.sites)), _FEWEST_GENOMES)
    return genomes if genomes.size <= most else genomes.take_people(sample(genomes.size, most, seed, "some genomes"))
