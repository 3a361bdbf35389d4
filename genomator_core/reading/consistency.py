"""What an input says of itself as a whole: its genome, and whatever in it would mislead without a word."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from genomator_core.cohort.cohort import Cohort, withdrawn
from genomator_core.cohort.counts import heterozygous
from genomator_core.cohort.sites import Genome, Sites, chromosome_key, plink_aliases
from genomator_core.support.arrays import Indices
from genomator_core.support.errors import InputError, excerpt

_VCF_ALLELE = re.compile(r"(?i)[ACGTN]+|[*.]|<.*>|.*[][].*|\.[ACGTN]+|[ACGTN]+\.")
_MOST_COMPARED = 2000  # repeated sites of one overlap
_GAP = 10  # sites between two repeats, past which they are of different overlaps


class GenomeWatcher:
    """Puts together what each file's header says, and checks it against the records."""

    def __init__(self) -> None:
        self._genomes: list[Genome] = []
        self.spans: dict[str, tuple[int, int]] = {}  # each chromosome's first and last position, by key
        self.records = 0

    def hear(self, genome: Genome) -> None:
        if genome not in self._genomes:
            self._genomes.append(genome)

    def see(self, sites: Sites) -> None:
        self.records += len(sites)
        for name, run in sites.runs():
            key, positions = chromosome_key(name), sites.position[run]
            ends = (*self.spans.get(key, ()), int(positions.min()), int(positions.max()))
            self.spans[key] = min(ends), max(ends)

    @property
    def _builds(self) -> list[str]:
        return sorted({genome.build for genome in self._genomes} - {""})

    def require_one_build(self) -> None:
        if len(builds := self._builds) > 1:
            raise InputError(f"The files are on different builds: {' and '.join(builds)}. Lift them over to one.")

    @property
    def genome(self) -> Genome:
        """A length is dropped where files disagree on it, or where a tool may have taken it from the last variant."""
        builds, claims = self._builds, dict[str, set[int]]()
        for genome in self._genomes:
            for key in genome.lengths.keys() & self.spans.keys():
                claims.setdefault(key, set()).add(genome.lengths[key])
        return Genome(
            builds[0] if len(builds) == 1 else "",
            {key: min(each) for key, each in claims.items() if len(each) == 1 and min(each) > self.spans[key][1] + 1},
            any(genome.numbers_are_autosomes for genome in self._genomes) or not plink_aliases(self.spans),
        )


def require_ligated(cohort: Cohort, order: Indices, repeats: Mapping[int, int]) -> None:
    """Chunks that were phased apart agree on genotypes where they overlap, but each person's two haplotypes may have
    changed places. Dropping the repeats would join one haplotype to the other. They count within the sorted `order`."""
    if not repeats:
        return
    sites, places = cohort.sites, np.array(list(repeats.items()))
    later, earlier = order[places].T
    alike = (sites.ref[later] == sites.ref[earlier]) & sites.phased[later] & sites.phased[earlier]
    later, earlier, places = later[alike], earlier[alike], places[alike]
    # Each overlap is weighed by itself, since a person can be switched at one join and not at the next.
    for overlap in np.split(np.arange(len(later)), np.flatnonzero(np.diff(places[:, 0]) > _GAP) + 1):
        if len(overlap) > 1:
            one, other = (cohort.calls(each[overlap[:_MOST_COMPARED]]) for each in (earlier, later))
            telling = heterozygous(one) & heterozygous(other)
            kept, switched = (np.sum(telling & (one == each).all(axis=2), axis=0) for each in (other, other[..., ::-1]))
            if people := int(np.sum((switched > kept) & (switched >= 2))):
                raise InputError(
                    f"Phased chunks overlap from {excerpt(sites.label(later[overlap[0]]))}, and the haplotypes "
                    f"of {people:,} people change places between them. Join them first, which mends the phase: "
                    "bcftools concat --ligate CHUNK1 CHUNK2 -Oz -o joined.vcf.gz"
                )


def cautions(cohort: Cohort) -> list[str]:
    found = []
    if marked := withdrawn(cohort.samples):
        found.append(
            f"{len(marked):,} people have negative IDs, which is how the UK Biobank marks those who have withdrawn or "
            "must not be used. They are in the cohort. Leave them out with --drop-withdrawn, or on the Data page."
        )
    spellings = Counter((cohort.sites.ref + "," + cohort.sites.alt).tolist())
    if coded := {
        each: count for each, count in spellings.items() if not all(map(_VCF_ALLELE.fullmatch, each.split(",")))
    }:
        found.append(
            f"{sum(coded.values()):,} sites have alleles that are codes and not bases, such as "
            f"{excerpt(max(coded, key=coded.__getitem__).replace(',', ' and '))}. A PLINK fileset can hold them, but "
            "tools such as bcftools norm and Beagle refuse them in a VCF. Give them their bases, or leave them out: "
            "plink2 --snps-only just-acgt."
        )
    return found
