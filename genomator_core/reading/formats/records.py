"""From a decoder's raw calls to a checked block, for VCF, BCF and .pgen alike."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from genomator_core.cohort.genotypes import ABSENT, MAX_ALLELES, MISSING
from genomator_core.cohort.sites import Sites
from genomator_core.cohort.variants import extent_of
from genomator_core.reading.filters import HALF_CALLS, Block
from genomator_core.support.arrays import Calls, Flags, Indices
from genomator_core.support.compiled import loop
from genomator_core.support.errors import InputError, excerpt

NO_GT = "no genotype (GT) field"
POLYPLOID = "more than two alleles in a call"
UNNAMED_ALT = "calls of an ALT allele that is not named"
TOO_MANY_ALLELES = f"more than {MAX_ALLELES} alleles"

_FAILED_CALLS = "{:,} calls that failed the caller's own filter (FT) are read as missing."
_FAILED = 2  # in place of a call's phase
_PASSED = {"PASS", ".", "0", ""}
# Imputation servers use FILTER to say where a record came from.
_ORIGINS = {"GENOTYPED", "GENOTYPED_ONLY", "TYPED", "TYPED_ONLY", "IMPUTED", "IMP"}
_NAME = re.compile(r"[^\x00-\x1f\x7f]+")
_ALLELES = re.compile(r"[!-+\--~]+\t[!-+\--~]+(,[!-+\--~]+)*")


def marks_of(alt: str, verdict: str, info: str, as_before: bool) -> tuple[str, bool]:
    """From FILTER and INFO, a record's extent and whether it passed."""
    words = verdict.strip(' "').upper()
    return extent_of(alt, info), words in _PASSED or (not as_before and set(words.split(";")) <= _PASSED | _ORIGINS)


def checked_sites(rows: Sequence[tuple[Any, ...]], phased: Flags | bool, first_record: int = 0) -> Sites:
    """Sites whose text is safe to write into a VCF again."""
    for name in dict.fromkeys(row[0] for row in rows):
        if not _NAME.fullmatch(name):
            raise InputError(f"A site has the chromosome name '{excerpt(name)}'. Give it a plain name.")
    for alleles in dict.fromkeys(row[3:5] for row in rows):
        if not _ALLELES.fullmatch("\t".join(alleles)):
            row = next(row for row in rows if row[3:5] == alleles)
            raise InputError(
                f"The site {excerpt(row[0])}:{row[1]} has REF '{excerpt(row[3])}' and ALT '{excerpt(row[4])}'. "
                "Alleles must be plain text with no spaces; write . for no ALT."
            )
    return Sites.of(rows, phased, first_record)


@loop
def _normalise(raw: Calls, calls: Calls, phased: Flags, extremes: Indices) -> int:
    """Make half-missing calls missing, and sort the calls of unphased sites. Returns the half calls.

    A site is phased if some call says so and no heterozygous call says otherwise.
    """
    halves = 0
    for site in range(len(raw)):
        source, target = raw[site].reshape(raw.shape[1] * 3), calls[site].reshape(raw.shape[1] * 2)
        lowest, highest, claimed, denied = np.int8(0), np.int8(0), False, False
        for person in range(raw.shape[1]):
            first, second, flag = source[3 * person], source[3 * person + 1], source[3 * person + 2]
            target[2 * person], target[2 * person + 1] = first, second
            lowest, highest = min(lowest, first, second), max(highest, first, second)
            called = (first >= 0) & (second >= 0)
            claimed |= called & (flag != 0)
            denied |= called & (flag == 0) & (first != second)
        phased[site], extremes[site, 0], extremes[site, 1] = claimed and not denied, lowest, highest
        for person in range(raw.shape[1] if lowest < 0 or not phased[site] else 0):
            first, second = target[2 * person], target[2 * person + 1]
            if first < 0 or second == MISSING:
                halves += first >= 0 or second >= 0
                target[2 * person], target[2 * person + 1] = MISSING, ABSENT if second == ABSENT else MISSING
            elif 0 <= second < first and not phased[site]:
                target[2 * person], target[2 * person + 1] = second, first
    return halves


def to_block(
    samples: tuple[str, ...], rows: Sequence[Any], ploidies: Sequence[int], raw: Calls, first_record: int
) -> Block:
    return calls_as_block(samples, checked_sites(rows, False, first_record), ploidies, raw)


def calls_as_block(samples: tuple[str, ...], sites: Sites, ploidies: Sequence[int], raw: Calls) -> Block:
    calls, phased = np.empty((len(raw), len(samples), 2), np.int8), np.empty(len(raw), bool)
    extremes = np.empty((len(raw), 2), np.int64)
    halves = _normalise(raw, calls, phased, extremes)
    block = Block(samples, replace(sites, phased=phased), calls)
    block.changes[HALF_CALLS] = halves
    block.changes[_FAILED_CALLS] = int(np.sum(raw[extremes[:, 0] < 0, :, 2] == _FAILED))
    totals, ploidy = block.sites.allele_totals(), np.array(ploidies, np.int64)
    # The VCF specification's own valid examples call allele 1 where ALT is ".".
    unnamed = (totals == 1) & (extremes[:, 1] == 1)
    for site in np.flatnonzero(
        ~unnamed & (totals <= MAX_ALLELES) & ((extremes[:, 1] >= totals) | (extremes[:, 0] < ABSENT))
    )[:1]:
        allele = extremes[site, 1] if totals[site] <= extremes[site, 1] < 127 else "127 or higher"
        raise InputError(
            f"The site {excerpt(block.sites.label(site))} has a call with allele {allele}, but its REF and ALT list "
            f"only {totals[site]} alleles (numbered from 0). Correct the call or the ALT column."
        )
    unusable = {NO_GT: ploidy == 0, POLYPLOID: ploidy > 2, TOO_MANY_ALLELES: totals > MAX_ALLELES, UNNAMED_ALT: unnamed}
    left = np.ones(len(raw), bool)
    for reason, flawed in unusable.items():
        block.keep(~flawed[left], reason)
        left &= ~flawed
    return block


def why_no_genotypes(formats: Collection[str]) -> str:
    """For a file with these keys of FORMAT, and no GT."""
    for key, what in (("DS", "dosages"), ("HDS", "dosages"), ("GP", "genotype probabilities")):
        if key in formats:
            return (
                f"It has {what} ({key}) alone. Make hard calls from them: plink2 --vcf FILE dosage={key} --make-bed "
                "--out called (with --bcf for a BCF). Uncertain ones become missing; see --hard-call-threshold."
            )
    if "LGT" in formats:
        return (
            "Its calls are in local alleles (LGT, with LA or LAA). Export it with GT: in Hail, densify it and apply "
            "hl.vds.lgt_to_gt."
        )
    if likelihoods := sorted({"PL", "GL", "LPL"} & set(formats)):
        return f"It has likelihoods ({likelihoods[0]}) alone. Call genotypes first, as bcftools call does."
    return "Call genotypes first."
