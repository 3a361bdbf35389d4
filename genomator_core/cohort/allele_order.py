"""Whether REF is simply the commoner allele among these people, as PLINK 1 leaves it.

Where the two alleles are about as common, one person's copies can decide which comes first. The REF column then tells
who took part. An order that these people had no say in leaves ALT frequencies on both sides of one half; one that
they decided cuts them off there.
"""

from collections import defaultdict

import numpy as np

from genomator_core.cohort.sites import Sites
from genomator_core.support.arrays import Indices

NOTE = (
    "REF seems to be the allele that is commoner among these people, as PLINK 1 leaves it, so the REF column alone can "
    "tell who took part. That is measured in the site list AUC. To remove it, give a list of sites from outside "
    "(--sites), or set REF from the reference genome (plink2 --ref-from-fa)."
)

# Of the sites within one standard error of a half, the share that lie above it. Sampling alone puts 0.316 there, even
# if no allele is truly commoner than REF; an order taken from twice as many people leaves 0.27.
_BY_SAMPLING, _CUT_OFF = 0.316, 0.27
_CHANCE = 1e-3
_FEWEST_NEAR = 5
_CLEAR = 4  # standard errors
# Of the sites near a half or clearly above it, the share that may be the latter. Against a reference genome, most are.
_MOST_CLEARLY_ABOVE = 0.1


class OrderWatcher:
    def __init__(self) -> None:
        self._tallies: dict[str, Indices] = defaultdict(lambda: np.zeros(3, np.int64))  # just below, just above, clear

    def see(self, sites: Sites, counts: Indices) -> None:
        errors = (counts[:, 1] - counts[:, 0]) / np.sqrt(np.maximum(counts[:, :2].sum(axis=1), 1))
        kinds = np.array([(errors >= -1) & (errors < 0), (errors > 0) & (errors <= 1), errors > _CLEAR])
        kinds &= sites.allele_totals() == 2
        for name, run in sites.runs():
            self._tallies[name] += kinds[:, run].sum(axis=1)

    def ordered_by_frequency(self, suspected: bool) -> tuple[str, ...]:
        """The chromosomes where it is. Unless it is `suspected`, as in a PLINK fileset, chance must be ruled out."""

        def cut_off(tally: Indices, suspected: bool) -> bool:
            from scipy.special import bdtr

            below, above, clear = tally.tolist()
            near = below + above
            if near < _FEWEST_NEAR or above >= _CUT_OFF * near or clear > _MOST_CLEARLY_ABOVE * (near + clear):
                return False
            return suspected or bool(bdtr(above, near, _BY_SAMPLING) < _CHANCE)

        if self._tallies and cut_off(np.sum(list(self._tallies.values()), axis=0), suspected):
            return tuple(sorted(self._tallies))
        # Files may have been prepared apart. A chromosome by itself is one of many tries, so chance must be ruled out.
        return tuple(sorted(name for name, tally in self._tallies.items() if cut_off(tally, False)))
