"""What a release says about its sites must not turn on who is in the cohort."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genomator_core as gt
from genomator_core.cohort.variants import without_padding
from genomator_core.reading.formats.files import InputFile
from tests.factories import fileset, read

HEAD = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO"
PEOPLE = 16


def vcf(*records, people=None):
    """From rows of position, REF, ALT, INFO and perhaps calls."""
    names = "".join(f"\tP{person}" for person in range(people or 0))
    lines = [HEAD + ("\tFORMAT" + names if people else "")]
    for position, ref, alt, info, *calls in records:
        lines.append("\t".join(["1", str(position), ".", ref, alt, ".", ".", info, *(["GT", *calls] if calls else ())]))
    return "\n".join(lines) + "\n"


def on_list(*records, name="list.vcf", **others):
    text = vcf(*((*record, ".")[:4] for record in records)) if name.endswith("vcf") else "".join(records)
    return gt.Filters(sites=InputFile.in_memory(name, text.encode()), **others)


def columns(cohort):
    sites = cohort.sites
    return list(zip(sites.position.tolist(), sites.ref.tolist(), sites.alt.tolist(), strict=True))


@pytest.mark.parametrize(
    ("ref", "alt", "right"),
    [
        ("GGTA", "TGTA,G", (100, "G", "T")),
        ("CG", "CT,C", (101, "G", "T")),
        ("CATG", "CATTG,C", (101, "A", "AT")),
        ("GGTA", "TGTA,GGTC,*", (100, "G", "T")),
        ("GGTA", "G,TGTA", (100, "GGTA", "G")),
    ],
)
def test_a_rare_allele_leaves_no_padding(ref, alt, right):
    text = vcf((100, ref, alt, ".", *["0|1"] * 9, "0|2"), people=10)
    for filters in (gt.Filters(min_maf=0.1), gt.Filters(samples=[f"P{person}" for person in range(9)])):
        cohort = read(text, filters)
        assert columns(cohort) == [right] and cohort.calls()[0, :9].tolist() == [[0, 1]] * 9


def test_padding_that_another_tool_left_goes_too_and_still_matches():
    text = vcf((100, "ACGT", "ACTT", ".", "0|1", "1|1"), (101, "A", "C", ".", "0|0", "0|1"), people=2)
    assert columns(read(text)) == [(101, "A", "C"), (102, "G", "T")]


@pytest.mark.parametrize(
    ("listed", "calls"),
    [
        ([(100, "G", "T")], [[[0, 1], [-1, -1]]]),
        ([(100, "T", "G")], [[[1, 0], [-1, -1]]]),
        ([(99, "CG", "CT")], [[[0, 1], [-1, -1]]]),
        ([(100, "GGTA", "G,TGTA")], [[[0, 2], [1, 2]]]),
        ([(100, "G", "T"), (100, "GGTA", "G")], [[[0, 1], [0, 1]], [[0, 0], [1, 0]]]),
        ([(100, "G", "C,T")], [[[0, 2], [-1, -1]]]),
    ],
)
def test_a_list_gives_the_spelling_and_the_order(listed, calls):
    cohort = read(vcf((100, "GGTA", "TGTA,G", ".", "0|1", "2|1"), people=2), on_list(*listed))
    assert (columns(cohort), cohort.calls().tolist(), cohort.sites_from_outside) == (listed, calls, True)


def test_only_a_plink_file_may_turn_an_insertion_into_a_deletion():
    text = vcf((100, "AT", "A", ".", "0/0", "0/1"), (200, "A", "C", ".", "0/1", "1/1"), people=2)
    assert columns(read(text, on_list((100, "A", "AT"), (200, "A", "C")))) == [(200, "A", "C")]
    swapped = read(text, on_list("1 x 0 100 AT A\n", name="list.bim"))
    assert columns(swapped) == [(100, "A", "AT")] and swapped.calls().tolist() == [[[1, 1], [0, 1]]]
    assert "At 1 sites the list's REF is the input's ALT" in swapped.notes[0]
    both = read(text, on_list("1 x 0 100 AT A\n", "1 x 0 100 A AT\n", name="list.bim", keep_duplicates=True))
    assert both.sites.alt.tolist() == ["ATT,A"] and both.calls().tolist() == [[[0, 0], [0, 2]]]


def test_repeats_of_a_listed_site_stay_only_if_asked_for():
    text = vcf((100, "A", "C", ".", "0|0", "0|1"), (100, "C", "A", ".", "0|0", "1|1"), people=2)
    once, twice = (read(text, on_list((100, "A", "C"), keep_duplicates=keep)) for keep in (False, True))
    assert once.skipped == {"duplicate of an earlier site": 1} and columns(twice) == [(100, "A", "C")] * 2
    assert twice.calls().tolist() == [[[0, 0], [0, 1]], [[1, 1], [0, 0]]]


def test_a_structural_variant_takes_the_lists_extent_or_else_is_named():
    text = vcf((100, "N", "<DEL>", "END=905", "0|0", "0|1"), (100, "N", "<DEL>", "END=500", "1|1", "0|0"), people=2)
    listed = read(text, on_list((100, "N", "<DEL>", "END=500"), (100, "N", "<DEL>", "END=905;AF=0.2")))
    assert listed.sites.extent.tolist() == ["END=500", "END=905"] and listed.calls()[0].tolist() == [[1, 1], [0, 0]]
    assert read(text, on_list((100, "N", "<DEL>", "END=900"))).sites.extent.tolist() == ["END=900"]
    own = read(text, on_list((100, "N", "<DEL>")))
    assert own.sites.extent.tolist() == ["END=905", "END=500"] and "no END or SVLEN for 2" in own.notes[0]


def test_a_list_cannot_write_into_a_release():
    with pytest.raises(gt.InputError, match="plain text"):
        on_list((100, "A", "C,G\x1b[2J"))


# At each position, what the reference has there and the haplotypes that someone may have in its place.
ALLELES = ("CGTA", ["CTTA", "CCTA", "CG", "C", "CGCTA"])


def draw_people(random, positions):
    """Positions × people × 2, as indices of haplotypes: a common one or two, and others that are one person's."""
    calls = (random.random((positions, PEOPLE, 2)) < 0.5) * random.integers(1, 3, (positions, 1, 1))
    calls[:, 0] = (1, 2)
    for position in range(positions):
        calls[position, random.integers(1, PEOPLE), 1] = random.integers(6)
    return calls


def joint_call(calls, random, separator, split):
    """As a caller writes it: only the alleles that someone carries, the commonest first, padded to the longest."""
    records, spelled = [], [ALLELES[0], *ALLELES[1]]
    for place, row in enumerate(calls):
        carried = [allele for allele, _ in Counter(row.ravel().tolist()).most_common() if allele]
        position, alleles = without_padding(100 * place + 100, [spelled[0], *(spelled[each] for each in carried)])
        for group in [[each] for each in carried] if split else [carried]:
            numbers = np.vectorize(lambda allele, group=group: group.index(allele) + 1 if allele in group else 0)(row)
            alts = ",".join(alleles[carried.index(each) + 1] for each in group)
            records.append((position, alleles[0], alts, ".", *(separator.join(map(str, call)) for call in numbers)))
    return vcf(*records, people=PEOPLE)


def site_files(cohort, folder):
    """Every byte of a release that is not a call."""
    made = gt.generate(cohort, gt.Markov(1), count=3, seed=0).cohort
    suffixes = ["vcf", "pgen", *["bed"] * (int(cohort.sites.allele_totals().max()) <= 2)]
    for suffix in suffixes:
        gt.write_cohort(made, folder / f"out.{suffix}", force=True)
    lines = (folder / "out.vcf").read_text().splitlines()
    texts = [(folder / f"out.{name}").read_bytes() for name in ("pvar", "bim")[: len(suffixes) - 1]]
    return [line if line.startswith("#") else line.split("\t")[:9] for line in lines], texts


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.sampled_from("|/"), st.booleans())
def test_with_a_list_the_site_columns_are_the_same_whoever_is_in_the_cohort(tmp_path_factory, seed, separator, split):
    random, folder, listed = np.random.default_rng(seed), tmp_path_factory.getbasetemp(), []
    for position in range(100, 700, 100):
        chosen = [ALLELES[1][0], *random.permutation(ALLELES[1][1:])[: random.integers(3)].tolist()]
        for alts in [chosen] if random.random() < 0.5 else [[each] for each in chosen if len(each) == 4]:
            at, (ref, *others) = without_padding(position, [ALLELES[0], *random.permutation(alts).tolist()])
            listed.append((at, ref, ",".join(others)))
    found = []
    for _ in range(3):
        calls = draw_people(random, 6)
        cohort = read(joint_call(calls, random, separator, split), on_list(*listed))
        found.append(site_files(cohort, folder))
        assert cohort.sites_from_outside
        for site, (position, ref, alt) in enumerate(columns(cohort)):
            start, truth = position % 100, calls[position // 100 - 1]
            for number, allele in enumerate(alt.split(","), 1):
                haplotype = ALLELES[0][:start] + allele + ALLELES[0][start + len(ref) :]
                called = cohort.calls()[site, :, 0] >= 0
                right = np.sum(truth == ALLELES[1].index(haplotype) + 1, axis=1)
                assert np.array_equal(np.sum(cohort.calls()[site] == number, axis=1)[called], right[called])
    assert found[0] == found[1] == found[2]


@settings(max_examples=10)
@given(st.integers(0, 2**32))
def test_with_a_list_plinks_order_of_alleles_does_not_reach_a_release(tmp_path_factory, seed):
    random, found = np.random.default_rng(seed), []
    pairs = [("A", "C"), ("T", "G"), ("A", "AT"), ("CTT", "C")] * 5
    listed = on_list(*((100 * site + 100, *pair) for site, pair in enumerate(pairs)))
    for _ in range(2):
        calls = (random.random((20, PEOPLE, 2)) < random.choice([0, 0.5, 0.5, 1], (20, 1, 1))).astype(np.int8)
        swapped = calls.mean(axis=(1, 2)) > 0.5
        minor = np.where(swapped[:, None, None], 1 - calls, calls)
        bed, _, fam = fileset(minor, [("f", f"P{person}", 1) for person in range(PEOPLE)], [])
        rows = (
            f"1 x 0 {100 * site + 100} {pair[not swap] if minor[site].any() else 0} {pair[swap]}\n"
            for site, (pair, swap) in enumerate(zip(pairs, swapped.tolist(), strict=True))
        )
        cohort = gt.read_cohort([bed, InputFile.in_memory("set.bim", "".join(rows).encode()), fam], listed)
        assert np.array_equal(cohort.calls(), np.sort(calls, axis=2))
        found.append(site_files(cohort, tmp_path_factory.getbasetemp()))
    assert found[0] == found[1]
