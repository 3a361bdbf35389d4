"""Each haplotype as a person of its own."""

from dataclasses import replace

import numpy as np

from genomator_core.cohort.cohort import Cohort
from genomator_core.cohort.counts import heterozygous
from genomator_core.cohort.genotypes import Genotypes
from genomator_core.cohort.packing import ABSENT, MISSING
from genomator_core.support.errors import InputError


def as_haplotypes(cohort: Cohort) -> Cohort:
    """Rows `name_A` and `name_B` for each person. Where a haplotype is absent, its call is missing."""
    if cohort.genotypes.ploidy == 1:
        return cohort
    present = np.zeros((cohort.size, 2), bool)
    for part, calls in cohort.genotypes.chunks():
        unphased = np.flatnonzero(~cohort.sites.phased[part] & heterozygous(calls).any(axis=1))
        if len(unphased):
            raise InputError(
                f"Haplotypes need phased calls, and {cohort.sites.label(part.start + unphased[0])} is unphased. "
                "Phase the file first, or use diploid people throughout."
            )
        present |= (calls != ABSENT).any(axis=0) | (not len(calls))
    rows = np.flatnonzero(present.ravel())
    genotypes = Genotypes.from_chunks(
        np.maximum(calls, MISSING).reshape(len(calls), 2 * cohort.size, 1).take(rows, axis=1)
        for _, calls in cohort.genotypes.chunks()
    )
    return replace(
        cohort,
        genotypes=genotypes,
        samples=tuple(f"{cohort.samples[row // 2]}_{'AB'[row % 2]}" for row in rows),
        populations=cohort.populations and tuple(cohort.populations[row // 2] for row in rows),
        borderline=cohort.borderline and cohort.borderline.take_haplotypes(rows),
        owners=tuple(cohort.samples[row // 2] for row in rows),
    )
