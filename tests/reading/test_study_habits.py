"""What real studies' files do to sexes, calls, people and sites. The dashboard must read each as the commands do."""

import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import genomator_core as gt
from genomator_app.dashboard.dataset import Dataset
from genomator_core.cohort.summary import summarise
from genomator_core.reading.filters import DUPLICATE, FAILED
from genomator_core.reading.formats.files import InputFile
from genomator_core.reading.formats.site_list import read_site_list
from genomator_core.saved.record import Record
from genomator_core.support.workers import Threads
from tests.factories import edited, fileset, random_calls, vcf_text

CALLS = random_calls(np.random.default_rng(3), 120, 40)
PLAIN = vcf_text(CALLS)
EVERY_SITE = gt.Filters(min_maf=0, max_missing=1)


def file(name, text):
    return InputFile.in_memory(name, text.encode())


def read(*inputs, filters=EVERY_SITE):
    files = [file(f"{number}.vcf", each) if isinstance(each, str) else each for number, each in enumerate(inputs)]
    cohort, shown = gt.read_cohort(files, filters), Dataset.load(files, filters, gt.Control()).cohort
    for name in ("digest", "sexes", "parents"):
        assert getattr(cohort, name) == getattr(shown, name)
    assert (set(cohort.notes), cohort.sites.genome) == (set(shown.notes), shown.sites.genome)
    return cohort


def says(cohort, words):
    return any(words in note for note in cohort.notes)


def headed(text, *lines):
    return text.replace("##contig=<ID=1>", "\n".join(lines))


def with_sex_chromosomes(haploid=(), y=True, odd=lambda chromosome, person, call: call):
    """The even people are men. Sites 40 to 99 are on X, and the rest on Y."""

    def edit(site, cells):
        chromosome = "1" if site < 40 else "X" if site < 100 else "Y" if y else "2"
        cells[:2] = chromosome, str(5_000_000 + site)
        for person, call in enumerate(cells[9:] if chromosome in "XY" else ()):
            own = call[0] if person in haploid else f"{call[0]}/{call[0]}"
            cells[9 + person] = odd(
                chromosome, person, own if person % 2 == 0 else call if chromosome == "X" else "./."
            )

    return edited(vcf_text(CALLS, separator="/"), edit)


@pytest.mark.parametrize("y", [True, False])
@pytest.mark.parametrize("haploid", [[0], range(0, 20, 2), range(0, 28, 2)])
def test_each_man_is_a_man_however_the_others_are_written(haploid, y):
    right, found = read(with_sex_chromosomes(range(0, 40, 2), y)), read(with_sex_chromosomes(haploid, y))
    assert list(found.sexes.values()) == [1, 2] * 20 and found.digest == right.digest and not says(found, "disagrees")


def test_one_homozygous_person_among_haploid_men_is_a_man_by_his_y_and_otherwise_in_doubt():
    with_y, without = (read(with_sex_chromosomes(range(2, 40, 2), y)) for y in (True, False))
    assert (with_y.sexes["P01"], without.sexes["P01"]) == (1, 0) and says(without, "For 1 people the evidence")


def test_women_who_are_homozygous_across_one_block_of_linkage_stay_women():
    def one_block(chromosome, person, call):
        return str(person // 2 % 2) if person % 2 == 0 else f"{person // 2 % 2}/{person // 4 % 2}"

    found = read(with_sex_chromosomes(y=False, odd=one_block))
    assert list(found.sexes.values()) == [1, 2] * 20 and not says(found, "sex")


def test_one_persons_stray_calls_change_nobody_else_and_are_named():
    def odd(chromosome, person, call):
        return "0/0" if (chromosome, person) == ("Y", 1) else call

    found = read(with_sex_chromosomes(odd=odd))
    assert list(found.sexes.values()) == [1, 0, *[1, 2] * 19] and says(
        found, "For 1 people the evidence on sex disagrees"
    )


def test_a_given_sex_stands_against_the_calls_with_a_warning(tmp_path):
    gt.write_cohort(read(with_sex_chromosomes(y=False, haploid=range(0, 40, 2))), tmp_path / "a.bed")
    lines = (tmp_path / "a.fam").read_text().splitlines(keepends=True)
    lines[:2] = lines[0].replace("\t1\t", "\t2\t"), lines[1].replace("\t2\t", "\t1\t")
    (tmp_path / "a.fam").write_text("".join(lines))
    found = gt.read_cohort(tmp_path / "a.bed")
    assert list(found.sexes.values())[:4] == [2, 1, 1, 2] and says(found, "For 2 people the evidence on sex disagrees")


@pytest.mark.parametrize(("autosomes", "region"), [(29, None), (29, "24"), (26, None), (24, None)])
def test_a_number_is_a_sex_chromosome_only_in_a_human_genome(autosomes, region, tmp_path):
    sites = sorted((1 + site % autosomes, 1000 + site) for site in range(120))
    files = fileset(CALLS, [("H", f"C{person}", 1 if person < 8 else 2) for person in range(40)], sites)
    cohort = read(*files, filters=replace(EVERY_SITE, region=region))
    assert cohort.calls().min() == 0
    made = gt.generate(cohort, gt.Genomator(5, min_distance=0), count=10, seed=1).cohort
    gt.write_cohort(made, tmp_path / "o.bed")
    assert {line.split()[4] for line in (tmp_path / "o.fam").read_text().splitlines()} == {"0"}


def test_chunks_whose_phase_differs_are_refused_and_ligating_them_mends_it(tmp_path, genetics_tools):
    head, *records = PLAIN.replace("\n1\t", "\0" + "1\t").split("\0")
    switched = np.where((np.arange(40) < 7)[:, None], CALLS[..., ::-1], CALLS)
    later = vcf_text(switched).splitlines()[4:]
    first, second, agreeing = ("\n".join([head, *each]) + "\n" for each in (records[:70], later[50:], records[50:]))
    assert read(first, agreeing).digest == read(PLAIN).digest
    for inputs in ((first, second), (second, first), (first + "\n".join(later[50:]) + "\n",)):
        with pytest.raises(gt.InputError, match=r"haplotypes of 7 people .* bcftools concat --ligate"):
            read(*inputs)
    assert read(*(each.replace("|", "/") for each in (first, second))).skipped == {DUPLICATE: 20}
    for name, text in (("a", first), ("b", second)):
        subprocess.run(["bcftools", "view", "-Oz", "-o", tmp_path / f"{name}.vcf.gz"], input=text.encode(), check=True)
        subprocess.run(["bcftools", "index", tmp_path / f"{name}.vcf.gz"], check=True)
    subprocess.run(["bcftools", "concat", "--ligate", "a.vcf.gz", "b.vcf.gz", "-o", "c.vcf"], cwd=tmp_path, check=True)
    assert gt.read_cohort(tmp_path / "c.vcf", EVERY_SITE).digest == read(PLAIN).digest


def test_an_imputation_servers_words_are_no_failures():
    words = ["PASS;GENOTYPED", "GENOTYPED_ONLY", "IMPUTED", "GENOTYPED;LowQual", "LowR2"]
    text = edited(PLAIN, lambda site, cells: cells.__setitem__(6, words[site] if site < 5 else "PASS"))
    assert read(text).skipped == {FAILED: 2}


@pytest.mark.parametrize("keys", ["GT:FT", "FT:DP:GT"])
@pytest.mark.parametrize("kind", ["vcf", "bcf"])
def test_failed_calls_are_missing_as_bcftools_makes_them(keys, kind, tmp_path, genetics_tools):
    def edit(site, cells):
        for person, call in enumerate(cells[9:]):
            verdict = "LowGQ;LowDP" if (site + person) % 7 == 0 else "PASS" if person % 3 else "."
            fields = {"GT": call[0] if site > 110 else call, "FT": verdict, "DP": "3"}
            cells[9 + person] = ":".join(fields[key] for key in order.split(":"))
        cells[8] = order

    declared = [f'##FORMAT=<ID={key},Number=1,Type=String,Description="">' for key in ("FT", "DP")]
    for name, order in (("plain", "GT:FT"), ("given", keys if kind == "vcf" else "GT:FT")):  # noqa: B007 (for `edit`)
        (tmp_path / f"{name}.vcf").write_text(edited(headed(PLAIN, "##contig=<ID=1>", *declared), edit))
    for command in ("view plain.vcf -Ob -o given.bcf", '+setGT plain.vcf -o masked.vcf -- -t q -n . -i FMT/FT~"Low"'):
        subprocess.run(["bcftools", *command.split()], cwd=tmp_path, check=True, capture_output=True)
    found = read(InputFile.of(tmp_path / f"given.{kind}"))
    failed = (np.arange(120)[:, None] + np.arange(40)) % 7 == 0
    assert np.array_equal(found.calls()[:, :, 0] < 0, failed) and says(found, f"{failed.sum()} calls that failed")
    masked = gt.read_cohort(tmp_path / "masked.vcf", EVERY_SITE)
    assert np.array_equal(found.calls()[:111], masked.calls()[:111])


@pytest.mark.parametrize(
    ("keys", "words"),
    [("DS", "plink2 --vcf FILE dosage=DS"), ("GP", "dosage=GP"), ("LGT:LA", "local alleles"), ("PL", "bcftools call")],
)
def test_a_file_with_no_hard_calls_is_told_how_to_get_them(keys, words):
    with pytest.raises(gt.InputError, match=words):
        read(PLAIN.replace("\tGT\t", f"\t{keys}\t"))


def test_a_list_of_phase_sets_breaks_the_phase_as_a_phase_set_does():
    def edit(site, cells):
        cells[8:] = ["GT:PSL", *(f"{call}:{'ab'[site // 60]},{'ab'[site // 60]}" for call in cells[9:])]

    assert not read(edited(PLAIN, edit)).sites.phased.any()


def test_withdrawn_people_are_counted_and_can_be_left_out(run):
    Path("a.vcf").write_text(vcf_text(CALLS, ["-1", "-2_-2", *(f"10-{person}" for person in range(38))]))
    assert "2 people have negative IDs" in " ".join(run("generate", "a.vcf", "-o", "o.vcf")["warnings"])
    found = run("inspect", "a.vcf", "--drop-withdrawn")
    assert (found["samples"], found["withdrawn"]) == (38, []) and "negative" not in " ".join(found["warnings"])


@pytest.mark.parametrize(("listed", "words"), [("7", r"leading zeros.*\(7 for 007\)"), ("1.2E+06", "rounded numbers")])
def test_a_list_that_a_spreadsheet_changed_is_refused_with_the_cause(listed, words):
    with pytest.raises(gt.InputError, match=words + ".*spreadsheet"):
        read(vcf_text(CALLS, [f"{person:03d}" for person in range(40)]), filters=gt.Filters(samples=["008", listed]))


def test_families_that_the_file_declares_are_found_whatever_the_genotypes():
    # A trio with its child first, two children of an absent mother, and a stranger with the father's ID.
    declared = ["A kid dad mum", "A dad 0 0", "A mum 0 0", "B one 0 gone", "B two 0 gone", "C three dad gone"]
    people = declared + [f"H P{person} 0 0" for person in range(34)]
    bed, bim, _ = fileset(CALLS, [(0, 0, 0)] * 40, [(1, at) for at in range(1, 121)])
    summary = summarise(read(bed, bim, file("set.fam", "".join(f"{each} 0 -9\n" for each in people))), gt.Control())
    assert (summary.duplicates_or_relatives, summary.surplus) == (("kid", "dad", "mum", "one", "two"), ("kid", "two"))
    in_header = headed(PLAIN, "##PEDIGREE=<ID=P03,Father=P01,Mother=P02>")
    assert summarise(read(in_header), gt.Control()).surplus == ("P03",)


@pytest.mark.parametrize("suffix", [".vcf", ".bcf", ".pgen"])
def test_the_build_and_the_lengths_reach_the_recipient(suffix, tmp_path):
    cohort = read(headed(PLAIN, "##reference=file:///secret/hs37d5.fa", "##contig=<ID=chr1,length=249250621>"))
    gt.write_cohort(gt.generate(cohort, count=3).cohort, tmp_path / f"o{suffix}")
    genome = gt.read_cohort(tmp_path / f"o{suffix}", EVERY_SITE).sites.genome
    assert (genome.build, genome.lengths) == ("GRCh37", {"1": 249250621})
    assert not any(b"secret" in path.read_bytes() for path in tmp_path.iterdir())


@pytest.mark.parametrize(
    "lines", [["##contig=<ID=1,length=17304>"], ["##source=PLINKv2.00", "##contig=<ID=1,length=99999>"]]
)
def test_a_length_that_a_tool_took_from_the_last_variant_is_not_released(lines):
    assert read(headed(PLAIN, *lines)).sites.genome.lengths == {}


def test_the_owners_words_for_the_build_stay_text_in_the_header(cohort_file, tmp_path):
    asked = {"count": 2, "limits": {}, "build": "b1\n##x=<y>", "plink": "pgen"}
    gt.release(gt.read_cohort(cohort_file), gt.Genomator(50, 1, reach=10), tmp_path / "r", **asked)
    assert (tmp_path / "r/share/synthetic.pvar").read_text().startswith("##reference=b1%0A%23%23x%3D%3Cy%3E\n")


def test_files_or_a_list_on_another_build_are_named():
    on_37, on_38 = (headed(PLAIN, f"##reference={name}") for name in ("hg19", "GRCh38"))
    with pytest.raises(gt.InputError, match="different builds: GRCh37 and GRCh38"):
        read(on_37, on_38.replace("\n1\t", "\n2\t"))
    with pytest.raises(gt.InputError, match="input is on GRCh37 and the list of sites on GRCh38"):
        read(on_37, filters=gt.Filters(sites=read_site_list(file("list.vcf", on_38))))


def listing(edit):
    return gt.Filters(sites=read_site_list(file("list.vcf", edited(PLAIN, edit))))


def flipped(first):
    return listing(lambda site, cells: cells.__setitem__(slice(3, 5), ["T", "G"] if site >= first else cells[3:5]))


def test_the_other_strand_is_named_and_a_small_match_stops_the_run():
    assert says(read(PLAIN, filters=flipped(90)), "30 sites match the list only on the other strand")
    with pytest.raises(gt.InputError, match=r"Only 5 of the input's 120 sites.* 115 match on the other strand"):
        read(PLAIN, filters=flipped(5))
    for shift in (1, 10**6):
        moved = listing(lambda site, cells, by=shift: cells.__setitem__(1, str(int(cells[1]) + by * (site > 2))))
        with pytest.raises(gt.InputError, match=r"Only 3 of .* same genome build"):
            read(PLAIN, filters=moved)


def test_a_short_list_or_a_small_input_is_no_mismatch():
    short = "\n".join(PLAIN.splitlines()[:7]) + "\n"
    assert len(read(PLAIN, filters=gt.Filters(sites=read_site_list(file("list.vcf", short)))).sites) == 3
    assert len(read(short, filters=listing(lambda *_: None)).sites) == 3


ILLUMINA = "[Heading]\nLoci Count ,2\n[Assay]\nName,SNP,GenomeBuild,Chr,MapInfo,RefStrand\nx,[A/C],37,0,0,+\n"
AFFYMETRIX = '#%chip_type=x\n"Probe Set ID","Chromosome","Physical Position","Ref Allele","Alt Allele"\n'


@pytest.mark.parametrize(
    ("top", "row", "end"),
    [
        (ILLUMINA, "v,[G/T],37.1,1,{},-\n", "[Controls]\n1,2\n"),
        (AFFYMETRIX, '"v","1","{}","A","C"\n', ""),
        ("chr\tpos\n", "chr1\t{}\n", ""),
    ],
)
def test_a_manifest_is_a_list_of_sites(top, row, end):
    listed = read_site_list(file("array.csv", top + "".join(row.format(1000 + 137 * site) for site in range(30)) + end))
    cohort = read(PLAIN, filters=gt.Filters(sites=listed))
    assert len(listed) == len(cohort.sites) == 30 and cohort.build == "GRCh37" * ("GenomeBuild" in top)


def array(*alleles):
    """Three probes at one position, and then plain ones."""
    calls = CALLS.copy()
    calls[1, calls[0].any(axis=1)] = 0
    bed, _, fam = fileset(calls, [(0, f"P{person}", 0) for person in range(40)], [(1, 0)] * 120)
    rows = [f"1 m{site} 0 {max(site - 1, 1) * 10} {alleles[site] if site < 3 else 'C A'}\n" for site in range(120)]
    return [bed, file("set.bim", "".join(rows)), fam]


def test_a_repeat_with_its_alleles_swapped_is_a_duplicate_but_not_in_an_indel():
    assert read(*array("C A", "T G", "A C")).skipped == {DUPLICATE: 1}
    assert read(*array("CA C", "T G", "C CA")).skipped.get(DUPLICATE) is None


def test_what_is_read_as_a_bed_is_written_as_a_bed(tmp_path, genetics_tools):
    cohort = read(*array("C A", "G A", "I D"))
    assert cohort.sites.alt[0] == "C,G" and says(
        cohort, "1 sites have alleles that are codes and not bases, such as D and I"
    )
    gt.write_cohort(cohort, tmp_path / "o.bed")
    assert gt.read_cohort(tmp_path / "o.bed", EVERY_SITE).digest == cohort.digest
    subprocess.run(["plink2", "--bfile", "o", "--freq"], cwd=tmp_path, check=True, capture_output=True)
    counted = [float(line.split()[4]) for line in (tmp_path / "plink2.afreq").read_text().splitlines()[1:3]]
    assert counted == pytest.approx([np.mean(cohort.calls()[0] == allele) for allele in (1, 2)])


def test_plinks_shorter_bim_and_its_mark_for_an_excluded_variant_are_read_as_plink2_reads_them(
    tmp_path, genetics_tools
):
    with array("C A", "T G", "T C")[0].open() as bed:
        (tmp_path / "a.bed").write_bytes(bed.read())
    (tmp_path / "a.bim").write_text(
        "".join(f"1 m{site} {-site if site == 5 else site} C A\n" for site in range(1, 121))
    )
    (tmp_path / "a.fam").write_text("".join(f"0 P{person} 0 0 1 -9\n" for person in range(40)))
    subprocess.run(["plink2", "--bfile", "a", "--export", "vcf"], cwd=tmp_path, check=True, capture_output=True)
    ours, theirs = (gt.read_cohort(tmp_path / name, EVERY_SITE) for name in ("a.bed", "plink2.vcf"))
    assert len(ours.sites) == 119 and ours.digest == theirs.digest


def test_a_record_from_before_these_rules_remakes_its_genomes(control):
    stored = Path(__file__).parents[1] / "stored" / "second-reading"
    record, source = Record.load(stored / "habits-record.json"), stored / "habits.vcf.gz"
    assert record.remake(record.read_source(source, control), Threads(), control).digest == record.output_digest
    assert gt.read_cohort(source).digest != record.cohort_digest
