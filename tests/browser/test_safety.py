import subprocess

import psutil

from genomator_core.verdict.limits import EXAMPLE_LIMITS
from tests.browser import driver
from tests.factories import vcf_text
from tests.reading.oddities import CALLS, CLEAN, REFUSED, SAME_AS_CLEAN

HOSTILE = ["<b>x</b>", "**y**", "![](x)", "=1+1"]


def test_broken_files_are_refused_and_the_cohort_stays(visit, tmp_path):
    visitor, path = visit("/data?count=30"), tmp_path / "upload.vcf"
    path.write_bytes(SAME_AS_CLEAN["blank lines"])
    visitor.upload("genotypes", path).sees("12 people, 30 sites")
    for kind, words in (("bad call", "Line 10"), ("cut at a block", "truncated"), ("duplicate sample", "P03")):
        path.write_bytes(REFUSED[kind][0])
        assert "12 people, 30 sites" in visitor.upload("genotypes", path).sees(words).text()
    assert len(visitor.go("Tune").headline()) == len(EXAMPLE_LIMITS)


def test_visitors_are_apart_and_nothing_is_left_or_sent(visit, server, tmp_path, genetics_tools):
    (tmp_path / "a.vcf").write_text(CLEAN)
    subprocess.run(
        ["plink2", "--vcf", "a.vcf", "--make-bed", "--out", "mine"], cwd=tmp_path, capture_output=True, check=True
    )
    first, second = visit("/data?count=30&limits=none"), visit("/data?count=30&limits=none")
    first.upload("genotypes", *(tmp_path / f"mine.{suffix}" for suffix in ("bed", "bim", "fam"))).sees(
        "12 people, 30 sites"
    )
    second.page.get_by_role("combobox", name="Or files on the server").click()
    second.page.get_by_role("option", name="offered.bcf").click()
    second.page.keyboard.press("Escape")
    second.page.get_by_role("button", name="Load", exact=True).first.click()
    second.sees("240 people")
    assert first.go("Tune").panel("pca") != second.go("Tune").panel("pca")
    assert "mine.bed" in first.text() and "mine.bed" not in second.text()
    linked = visit(first.page.url.removeprefix(server.url)).sees("Your cohort has gone.")
    assert "mine.bed" not in linked.text() and linked.headline() == []
    assert list(server.scratch.iterdir()) == []
    connections = psutil.Process(server.process.pid).net_connections()
    assert {address.ip for each in connections for address in (each.laddr, each.raddr) if address} == {"127.0.0.1"}


def test_uploads_stay_in_memory_and_one_that_is_too_large_holds_back_the_rest(visit, tmp_path):
    (tmp_path / "chr1.vcf").write_text("##" + "x" * 1_500_000 + "\n" + CLEAN)
    (tmp_path / "chr2.vcf").write_text("x" * 2_500_000)
    with driver.server(env={"STREAMLIT_SERVER_MAX_UPLOAD_SIZE": "2"}) as limited:
        visitor = visit("/data?n=5", limited.url)
        written = psutil.Process(limited.process.pid).io_counters().write_chars
        visitor.upload("genotypes", tmp_path / "chr1.vcf", tmp_path / "chr2.vcf").sees("Nothing has been loaded.")
        visitor.page.wait_for_timeout(1000)
        assert "Simulated cohort" in visitor.text()
        assert psutil.Process(limited.process.pid).io_counters().write_chars - written < 1_000_000
        visitor.click("Load only the 1 file that arrived").sees("12 people, 30 sites")
        (tmp_path / "keep.csv").write_text('"","x"\n' + "".join(f'"{row}","P{row:02d}"\n' for row in range(1, 11)))
        visitor.upload("samples", tmp_path / "keep.csv").sees("10 of 12 people are kept")


def test_names_are_hidden_and_text_stays_text(visit, tmp_path):
    names = [f"{HOSTILE[person % 4]}#{person}" for person in range(12)]
    text = CLEAN.replace("\t".join(f"P{person:02d}" for person in range(1, 13)), "\t".join(names))
    (tmp_path / "**x** <i>y.vcf").write_text(text)
    (tmp_path / "labels.csv").write_text(
        "id,<b>x</b>\n" + "".join(f"{name},{HOSTILE[index // 3]}\n" for index, name in enumerate(names))
    )
    visitor = (
        visit("/data?n=4&count=30&limits=none")
        .upload("genotypes", tmp_path / "**x** <i>y.vcf")
        .sees("**x** <i>y.vcf is the cohort")
    )
    visitor.upload("labels", tmp_path / "labels.csv").sees("12 samples are labelled")
    assert all(label in visitor.text() for label in HOSTILE)
    legend = visitor.go("Tune").page.locator(".gt-population").all_text_contents()
    assert legend and set(legend) <= {*HOSTILE} and not visitor.page.locator(".gt-tune svg b").count()
    for tab in ("Who is most at risk", "Reverse Genomator"):
        visitor.go("Privacy").tab(tab)
        assert "#" not in visitor.text() and "Person " in visitor.text()
    visitor.page.get_by_text("Show real sample names").click()
    assert sum(name in visitor.sees("#").text() for name in names) >= 4
    assert not visitor.page.locator("img[src='x'], b:text-is('x'), strong:text-is('x'), strong:text-is('y')").count()


def test_filters_change_the_cohort_and_a_bad_one_changes_nothing(visit):
    visitor = visit("/data").type("Region", "chr99").sees("No site lies in the region")
    assert "1,440 sites" in visitor.text()
    assert "1,260 (outside the region)" in visitor.type("Region", "chr2").sees("180 sites").text()


def test_duplicates_can_be_left_out_with_one_click(visit, tmp_path):
    (tmp_path / "a.vcf").write_text(vcf_text(CALLS[:, [*range(12), 0, 0, 5]]))
    visitor = visit("/data").upload("genotypes", tmp_path / "a.vcf").sees("5 people are duplicates")
    assert "are duplicates" not in visitor.click("Keep one of each group").sees("12 people, ").text()


def test_a_list_of_sites_can_be_uploaded_and_dropped(visit, tmp_path):
    (tmp_path / "a.vcf").write_text(CLEAN)
    (tmp_path / "array.bed").write_text("1\t999\t1000\n1\t1136\t1137\n")
    (tmp_path / "other.bed").write_text("9\t1\t2\n")
    visitor = visit("/data").upload("genotypes", tmp_path / "a.vcf").sees("12 people, 30 sites")
    visitor.upload("sites", tmp_path / "array.bed").sees("12 people, 2 sites")
    assert "12 people, 2 sites" in visitor.upload("sites", tmp_path / "other.bed").sees("same genome build").text()
    visitor.click("Stop using the list").sees("12 people, 30 sites")


def test_data_says_what_was_understood_and_asks_where_it_is_in_doubt(visit, tmp_path):
    names = ["-1", *(f"P{person}" for person in range(11))]
    (tmp_path / "a.vcf").write_text(vcf_text(CALLS, names).replace("##contig", "##reference=hg38\n##contig"))
    (tmp_path / "a.csv").write_text("id,town,origin\n" + "".join(f"{name},Ely,North\n" for name in names))
    visitor = visit("/data").upload("genotypes", tmp_path / "a.vcf").sees("1 people have negative IDs")
    assert "Genome build\tGRCh38" in visitor.click("Leave out the 1 who").sees("11 people, ").text()
    visitor.upload("labels", tmp_path / "a.csv").sees("No heading says which column")
    visitor.page.get_by_role("button", name="Use these columns").scroll_into_view_if_needed()
    visitor.settle().page.get_by_role("combobox", name="Label columns").click()
    visitor.page.get_by_role("option", name="origin").click()
    visitor.page.keyboard.press("Escape")
    visitor.click("Use these columns").sees("from the table's column 'origin': North (12)")
