import csv
import re
import subprocess
import zipfile

from genomator_app.cli.main import main
from genomator_app.dashboard.frame import PAGES
from tests.browser import driver

LANDMARKS = {
    "Tune": "Can anyone prove who was used?",
    "Data": "Which genotypes?",
    "Map": "How does each setting score?",
    "Privacy": "Can an attacker tell who took part?",
    "Accuracy": "Is finer ancestry kept?",
    "Compare": "Markov chain at its most accurate",
    "Release": "Nothing has been generated yet",
    "Learn": "How does Genomator make a genome",
}


def test_from_upload_to_a_verified_release(visit, cohort_file, tmp_path, genetics_tools):
    visitor = visit("/data?count=120").upload("genotypes", cohort_file).sees("240 people")
    visitor.go("Map", settled=False).page.get_by_text("Change the grid").click()
    for label, values in {
        "N, local": "60, 120",
        "Z, local": "1, 4",
        "N, published": "20, 40",
        "Z, published": "0, 2",
    }.items():
        visitor.page.get_by_label(f"Values of {label}").fill(values)
    visitor.click("Measure this grid")
    visitor.type("Strongest attack AUC ≤", "0.1").sees("No setting meets this limit even alone")
    for label, bound in (
        ("Members caught ≤", "90"),
        ("Heterozygosity error ≤", "90"),
        ("Uncommon alleles lost ≤", "100"),
        ("Strongest attack AUC ≤", "0.95"),
        ("Exposure risk ≤", "60"),
        ("LD error ≤", "60"),
    ):
        visitor.type(label, bound)
    visitor.sees("looked within every limit")
    assert "covers only draws of 400 sites" in visitor.text()
    ticks = visitor.page.locator('[class*="st-key-chart_"] .annotation-text', has_text=re.compile(r"^✓"))
    ticked = ticks.count()
    visitor.click("marked ? in full")
    assert 1 <= ticked < ticks.count() and "looked within" not in visitor.text()
    text = visitor.sees("again on fresh splits").text()
    n, z, reach = re.search(r"Recommended: N = (\d+), Z = ([\d.]+?), reach (\d+)\. ", text).groups()

    for chart in ("map", "tradeoff"):
        before, mark = (
            visitor.page.url,
            visitor.page.locator(f'[class*="st-key-chart_{chart}_"] .scatterlayer .point').first,
        )
        mark.evaluate("mark => mark.scrollIntoView({block: 'center'})")
        mark.hover(force=True)
        visitor.page.wait_for_timeout(300)
        mark.click(force=True)
        visitor.page.wait_for_url(lambda url, before=before: url != before)
        visitor.settle()
    visitor.click(f"Use N = {n}, Z = {z}").type("Note", "=1+1 <b>x</b>").sees("Within your limits")
    assert (
        f"n={n}&z={z}&" in visitor.page.url
        and f"reach={reach}" in visitor.page.url
        and "=1+1 <b>x</b>" in visitor.text()
    )
    with visitor.download("Download the sweep as CSV", tmp_path).open() as table:
        assert "'=1+1 <b>x</b>" in [row["note"] for row in csv.DictReader(table)]
    saved = visitor.download("Save this exploration", tmp_path)

    visitor.go("Release").type("Seed (leave empty", "1").click("Generate and check").sees("meets every limit")
    visitor.type("LD error ≤", "0.01").click("Generate and check").sees("This release breaks your limits.")
    visitor.type("LD error ≤", "60").sees("when it was generated still count")
    assert "Download share.zip" not in visitor.text()
    visitor.type("To release all the same", "For teaching", "Tab").click("Prepare the downloads").sees(
        "need both a reason and the override"
    )
    visitor.page.get_by_text("Override the limits").click()
    visitor.page.get_by_label("The meeting's notes").fill("Agreed by all")
    visitor.click("Prepare the downloads")
    with zipfile.ZipFile(visitor.sees("Download share.zip").download("Download share.zip", tmp_path)) as archive:
        assert sorted(archive.namelist()) == [
            "share/report.html",
            "share/synthetic.vcf.gz",
            "share/synthetic.vcf.gz.tbi",
        ]
        archive.extractall(tmp_path)
    record, vcf = visitor.download("Download the private record", tmp_path), tmp_path / "share" / "synthetic.vcf.gz"
    assert main(["verify", str(cohort_file), str(vcf), "--reach", reach]) == 0
    assert subprocess.run(["bcftools", "view", "-r", "1", vcf], capture_output=True, check=True).stderr == b""
    assert main(["remake", str(record), str(cohort_file), "-o", str(tmp_path / "again.vcf")]) == 0

    visitor.slide("Cluster size N", 1)
    assert "Download share.zip" not in visitor.sees("has changed since").text()
    visitor.go("Data").click("Back to the simulated cohort").go("Learn").go("Map", settled=False).click("Stop")
    visitor.upload("exploration", saved).sees("made on a different cohort")

    visitor.page.goto((tmp_path / "share" / "report.html").as_uri())
    assert visitor.page.locator(".chart .plot-container").count() == 8
    assert "For teaching" in visitor.text() and "Agreed by all" in visitor.text()
    visitor.page.emulate_media(media="print")
    assert visitor.page.locator("section").first.bounding_box()["height"] <= (297 - 28) / 25.4 * 96  # page one fits A4


def test_a_deep_link_to_each_page_and_first_to_a_fresh_server(visit, cohort_file):
    with driver.server(cohort_file) as fresh:
        for name in sorted(PAGES, key=lambda name: (name != "Release", name == "Map")):
            visitor = visit(f"/{name.lower()}?n=12&count=40", fresh.url, settled=False)
            driver.expect(visitor.page.locator("body")).to_contain_text(LANDMARKS[name])
            if name != "Map":  # the journey waits for a whole map
                visitor.settle()
            assert visitor.page.get_by_test_id("stTopNavLink").all_inner_texts() == list(PAGES)
            assert "n=12&z=0&count=40" in visitor.page.url and "Page not found" not in visitor.text()
            visitor.page.close()
        assert "Traceback" not in fresh.log.read_text()


def test_the_sections_of_the_evidence_pages_and_an_audit(visit, cohort_file):
    visitor = visit("/data?n=20&z=1&count=60").upload("genotypes", cohort_file).sees("240 people").go("Privacy")
    for tab, words in (
        ("Membership", "Tries to rebuild the person"),
        ("Fewer sites or genomes", "At this setting, "),
        ("Guessing alleles", "more of their alleles"),
        ("Combinations", "At 7 alleles"),
        ("Reverse Genomator", "An approximation from"),
    ):
        visitor.tab(tab).sees(words)
    visitor.go("Accuracy").tab("Allele frequencies").sees("Is diversity lost?").tab("Links between sites").sees(
        "mirrors the real one"
    )
    visitor.tab("Sites that you name").type("Sites, by ID or position", "chr1:1411, 1:1137").sees("1:1411 C").type(
        "Sites, by ID or position", "rs999"
    ).sees("no site rs999")
    visitor.go("Compare").tab("Audit").upload("synthetic", cohort_file).sees("3 privacy alarms")
    assert "Needs a holdout" in visitor.text()


def test_the_lesson(visit):
    visitor = visit("/learn").tab("Duplicates").sees("only 16 different signatures").tab("Solve").sees("ATCGG.")
    visitor.tab("Build one yourself").sees("Nobody has A at site").tab("Be the attacker").sees("Nobody else has")
    visitor.tab("Forbidden pairs").sees("6 genomes are still possible").slider("Privacy strength Z").press("End")
    assert "Membership AUC" in visitor.sees("No genome is left.").tab("Glossary").text()
    visitor.type("People", "7").go("Data").go("Learn").tab("Be the attacker")
    assert visitor.page.get_by_label("People", exact=True).input_value() == "7"
