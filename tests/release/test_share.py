"""Everything in `share/` is listed here. What is new fails, until someone has decided that it may leave."""

import gc
import gzip
import hashlib
import re
from dataclasses import replace
from datetime import UTC, datetime
from types import FunctionType, ModuleType

import numpy as np
import pytest

import genomator_core as gt
from genomator_core.cohort.sites import Genome
from genomator_core.reading.read import Origin
from genomator_core.release.bundle import write_bundle
from genomator_core.release.decision import Decision, Terms
from genomator_core.release.disclosure import facts_of, released_genomes
from genomator_core.release.release import make_release
from genomator_core.support.workers import Threads
from genomator_core.verdict.limits import Limit

LIMITS = (Limit("strongest_auc", 0.123), Limit("private_rate", 0.987))
DECISION = Decision(
    "SECRET notes", "SECRET reason", terms=Terms("Study", "Lab", "Tests", "None"), input_name="SECRET.vcf", plink="pgen"
)
NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)*%?")


@pytest.fixture(scope="module")
def release(cohort):
    labels = ("Few",) * 3 + cohort.populations[3:]
    people = replace(cohort.take_people(np.arange(237)), populations=labels[:237], notes=("SECRET: 2 duplicates",))
    return make_release(
        replace(people, sites=replace(people.sites, genome=Genome("GRCh37"))),
        gt.Genomator(31, 2),
        77,
        5,
        Threads(),
        gt.Control(),
        limits=LIMITS,
    )


def shared(release, folder):
    write_bundle(folder / "out", release, Origin((), gt.Filters()), DECISION, lambda *_: "", gt.Control())
    return {path.name: path.read_bytes() for path in (folder / "out" / "share").iterdir()}


def words_of(page):
    return re.sub(r"<style>.*?</style>|<[^>]+>|&#[0-9]+;", " ", page.decode(), flags=re.DOTALL)


def test_every_file_and_every_number(release, tmp_path):
    files = shared(release, tmp_path)
    genomes = [f"synthetic.{suffix}" for suffix in ("vcf.gz", "vcf.gz.tbi", "pgen", "pvar", "psam")]
    assert sorted(files) == sorted(["README.txt", "report.html", *genomes])
    sha256 = hashlib.sha256(files["synthetic.vcf.gz"]).hexdigest()
    fixed = (sha256, gt.__version__, datetime.now(UTC).date().isoformat(), "SHA-256", "GRCh37", "plink2", "PLINK 2")

    def numbers(text):
        return NUMBER.findall(re.sub("|".join(map(re.escape, fixed)), "", text))

    assert numbers(files["README.txt"].decode()) == ["77", "160", "31", "2"]
    expected = ["77", "160", "1", "1,000", "22,783", "31", "240", "31", "2"]  # 237 people are "about 240"
    keys = "strongest_auc membership_hit_rate copy_rate exposure_risk ld_error_percent heterozygosity_error"
    for key in (*keys.split(), "uncommon_allele_loss"):
        metric, worst = gt.METRICS[key], release.figures[key].high
        figure = f"{np.ceil(worst * metric.scale):.0f}%" if metric.unit else f"{np.ceil(100 * worst) / 100:.2f}"
        expected += [*NUMBER.findall(metric.gist), figure, *["0.123"] * (key == "strongest_auc")]
    assert numbers(words_of(files["report.html"])) == [*expected, "1%", "5%"]  # the last two name a use

    tags = set(re.findall(r"<(\w+)", files["report.html"].decode()))
    assert tags == {
        "html",
        "head",
        "meta",
        "title",
        "style",
        "body",
        "h1",
        "h2",
        "p",
        "strong",
        "small",
        "br",
        "dl",
        "dt",
        "dd",
        "table",
        "thead",
        "tbody",
        "tr",
        "th",
        "td",
    }
    assert "<!--" not in files["report.html"].decode()
    lines = gzip.decompress(files["synthetic.vcf.gz"]).decode().splitlines()
    assert [line.partition("=")[0] for line in lines[:2]] == ["##fileformat", "##source"]
    assert lines[2:4] == ["##reference=GRCh37", "##contig=<ID=1>"] and lines[4].startswith("##FORMAT=<ID=GT")
    assert lines[5].split("\t")[9:] == [f"SYN{number:06d}" for number in range(1, 78)]
    assert {(cells[2], *cells[5:9]) for cells in (line.split("\t") for line in lines[6:])} == {
        (".", ".", ".", ".", "GT")
    }
    assert files["synthetic.psam"].decode().splitlines()[:2] == ["#IID\tSEX", "SYN000001\tNA"]


def test_notes_warnings_populations_and_the_files_name_stay_private(release, tmp_path):
    files = shared(release, tmp_path)
    assert any("SECRET" in warning for warning in release.warnings)
    for word in (b"SECRET", b"Few", b"North", b"REAL0", b"rs1"):
        assert not any(
            word in files[name] for name in ("README.txt", "report.html", "synthetic.pvar", "synthetic.psam")
        )
    assert b"breaks the limits" in files["report.html"] and b"GRCh37" in files["report.html"]


def test_what_writes_it_is_handed_nothing_that_leads_to_the_cohort(release):
    handed = released_genomes(release.synthetic.cohort), facts_of(release, DECISION)
    reached, waiting = {}, list(handed)
    while waiting:
        each = waiting.pop()
        if id(each) not in reached and not isinstance(each, type | ModuleType | FunctionType):
            reached[id(each)] = each
            waiting += [*gc.get_referents(each), getattr(each, "base", None)]
    ours = {type(each).__name__ for each in reached.values() if type(each).__module__.startswith("genomator")}
    assert ours == {"Cohort", "Genotypes", "Layout", "Sites", "Genome", "Facts", "Figure"}
    assert [each for each in reached.values() if isinstance(each, gt.Cohort)] == [handed[0]]
    arrays = [each for each in reached.values() if isinstance(each, np.ndarray)]
    assert not any(np.shares_memory(each, release.source.genotypes.words) for each in arrays if each.dtype == np.int64)
    assert not any(isinstance(each, float) for each in reached.values())
    assert set(handed[0].sites.id.tolist()) == {"."}


def test_the_owners_words_stay_text(release, tmp_path):
    hostile = "<img src=x> of REAL0003"
    write_bundle(
        tmp_path / "out",
        release,
        Origin((), gt.Filters()),
        Decision(override="x", terms=Terms(*[hostile] * 5)),
        lambda *_: "",
        gt.Control(),
    )
    assert (tmp_path / "out/share/report.html").read_text().count("&lt;img src=x&gt; of [removed]") == 5
