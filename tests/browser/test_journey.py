import re
import subprocess
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import genomator_core as gt
from genomator_app.charts.style import GENERATORS
from genomator_app.cli.main import main
from genomator_app.dashboard.frame import PAGES
from genomator_core.release.release import make_release
from genomator_core.support.workers import Threads
from genomator_core.verdict.judge import Judge
from genomator_core.verdict.limits import Limit
from tests.browser import driver
from tests.factories import cohort_of, random_calls

LANDMARKS = {
    "Tune": "Can anyone prove who was used?",
    "Data": "Which genotypes?",
    "Map": "What does privacy cost in accuracy?",
    "Privacy": "Can an attacker tell who took part?",
    "Accuracy": "Is finer ancestry kept?",
    "Compare": "How do the paper's other generators do",
    "Release": "Nothing has been generated yet",
    "Learn": "How does Genomator make a genome",
}


A4_HEIGHT = (297 - 28) / 25.4 * 96  # pixels, within the margins
LIMITS = "limits=strongest_auc:{},ld_error_percent:30,exposure_risk:0.1"


def test_from_upload_to_a_release_that_needs_no_override(visit, cohort_file, tmp_path, genetics_tools):
    visitor = visit(f"/data?{LIMITS.format(0.99)}").upload("genotypes", cohort_file).sees("240 people")
    visitor.type("Genomes to release", "120").go("Release").type("Strongest attack AUC ≤", "0.68")
    label, reach = re.search(
        r"Recommended: (N = \d+, Z = [\d.]+(?:, reach (\d+))?)[.,]", visitor.go("Tune").sees("★ Recommended: N").text()
    ).groups()
    visitor.click("Go there").sees("Within all your limits").go("Map", settled=False).click("Stop")
    rows = visitor.page.locator(".st-key-standings tbody tr").all_text_contents()
    assert "passes" in rows[0] and len(rows) > 8
    visitor.type("Note", "=1+1 <b>x</b>").click(f"Pin {label}").sees("✓ Passes")
    before, mark = (
        visitor.page.url,
        visitor.page.locator('[class*="st-key-chart_tradeoff_"] .scatterlayer .point').first,
    )
    mark.evaluate("mark => mark.scrollIntoView({block: 'center'})")
    mark.hover(force=True)
    visitor.page.wait_for_timeout(300)
    mark.click(force=True)
    visitor.page.wait_for_url(lambda url: url != before)
    visitor.settle().page.go_back()
    visitor.sees(f"Pin {label}")
    assert "=1+1 <b>x</b>" in visitor.text()
    assert visitor.download("Download the sweep as CSV", tmp_path).read_text().count("'=1+1") == 1
    saved = visitor.download("Save this exploration", tmp_path)

    visitor.go("Release").sees("120 genomes at this setting will pass").type("Seed (leave empty", "1")
    visitor.click("Generate and check").sees("meets every limit").page.get_by_label("Who receives the data").fill(
        "The lab next door"
    )
    visitor.click("Prepare the downloads")
    with zipfile.ZipFile(visitor.sees("Download share.zip").download("Download share.zip", tmp_path)) as archive:
        names = ["README.txt", "report.html", "synthetic.vcf.gz", "synthetic.vcf.gz.tbi"]
        assert sorted(archive.namelist()) == [f"share/{name}" for name in names]
        archive.extractall(tmp_path)
    record, vcf = visitor.download("Download the private record", tmp_path), tmp_path / "share" / "synthetic.vcf.gz"
    review = visitor.download("Download the private review", tmp_path)
    assert record.name.startswith("PRIVATE") and review.name.startswith("PRIVATE")
    assert main(["verify", str(cohort_file), str(vcf), *(["--reach", reach] if reach else [])]) == 0
    assert subprocess.run(["bcftools", "view", "-r", "1", vcf], capture_output=True, check=True).stderr == b""
    assert main(["remake", str(record), str(cohort_file), "-o", str(tmp_path / "again.vcf")]) == 0
    visitor.slide("Cluster size N", -1)
    assert "Download share.zip" not in visitor.sees("has changed since").text()

    visitor.page.reload()
    assert "Generate and check" not in visitor.sees("Your cohort has gone.").text()
    visitor.click("Carry on with the simulated cohort")
    assert (
        visitor.page.get_by_label("Strongest attack AUC ≤").and_(visitor.page.locator("input")).input_value() == "0.68"
    )
    visitor.go("Map", settled=False).page.locator('[class*="st-key-upload_exploration_"] input').set_input_files(saved)
    driver.expect(visitor.page.locator("body")).to_contain_text("made on a different cohort")
    visitor.go("Learn")

    visitor.page.goto((tmp_path / "share" / "report.html").as_uri())
    visitor.page.emulate_media(media="print")
    assert "The lab next door" in visitor.text() and "meets every limit" in visitor.text()
    assert visitor.page.locator("body").bounding_box()["height"] <= 2 * A4_HEIGHT
    visitor.page.goto(review.as_uri())
    assert visitor.page.locator(".chart .plot-container").count() == 8 + 3 * (
        "Are the p-values honest?" in visitor.text()
    )
    assert "The lab next door" in visitor.text() and "meets every limit" in visitor.text()
    assert visitor.page.locator("section").first.bounding_box()["height"] <= A4_HEIGHT


def test_a_meeting_that_is_told_not_to_release(visit, small_server, tmp_path):
    visitor = visit(f"/?n=60&z=1&count=20&{LIMITS.format(0.45)}", small_server.url).sees("Do not release.")
    visitor.page.get_by_text("Why", exact=True).click()
    assert "meets this limit even alone" in visitor.text() and "Take it" not in visitor.text()
    visitor.go("Release").click("Generate and check").sees("This release breaks your limits.")
    visitor.click("Generate and check").sees("will list 1 earlier attempt")
    visitor.type("Strongest attack AUC ≤", "0.99").sees("when it was generated still count")
    visitor.type("To release all the same", "For teaching", "Tab").click("Prepare the downloads")
    assert "Download share.zip" not in visitor.sees("need both a reason and the override").text()
    visitor.page.get_by_text("Override the limits").click()
    with zipfile.ZipFile(visitor.click("Prepare the downloads").download("Download share.zip", tmp_path)) as archive:
        report = archive.read("share/report.html").decode()
    assert "breaks the limits" in report and "For teaching" not in report
    review = visitor.download("Download the private review", tmp_path).read_text()
    assert "For teaching" in review and "1 earlier attempt was made" in review


def test_a_later_limit_and_an_earlier_release_both_reach_the_verdict(
    visit, small_server, cohort, cohort_file, tmp_path
):
    settings, control = gt.Genomator(100, 2, reach=20), gt.Control()
    forecast = Judge(cohort, 40, Threads()).judge(settings, [Limit("heterozygosity_error", 1)], True, control).checks[0]
    own = make_release(cohort, settings, 40, 1, Threads(), control, replacing=True).own["heterozygosity_error"].high
    assert own < forecast.judged
    visitor = visit(
        "/release?n=100&z=2&reach=20&count=20&limits=heterozygosity_error:1,strongest_auc:0.75", small_server.url
    )
    visitor.type("Seed (leave empty", "1").click("Generate and check").sees("meets every limit")
    visitor.type("Heterozygosity error ≤", f"{50 * (own + forecast.judged):.3f}").sees("in dry runs")
    assert "This release breaks" in visitor.text()

    assert main(["release", str(cohort_file), "-o", str(tmp_path / "first"), "-n", "3", "--seed", "1"]) == 0
    visitor.type("Heterozygosity error ≤", "100").upload("earlier", tmp_path / "first" / "private" / "record.json")
    visitor.sees("Verdicts count 1 earlier release").click("Generate and check").sees("together with 1 earlier release")
    assert "This release breaks" in visitor.text()
    visitor.upload("earlier", Path(__file__).parents[1] / "stored" / "second-reading" / "padded-record.json")
    assert "Verdicts count 1 earlier release" in visitor.sees("is from other people").text()


def test_a_smaller_release_is_taken_with_one_click(visit, tmp_path):
    gt.write_cohort(cohort_of(random_calls(np.random.default_rng(0), 400, 200)), tmp_path / "unlinked.bcf")
    visitor = visit("/data?count=20&limits=strongest_auc:0.7,allele_frequency_r:0.8")
    visitor.upload("genotypes", tmp_path / "unlinked.bcf").sees("200 people")
    visitor.go("Tune").sees("No setting passes, but a smaller release does.").click("Take it")
    assert "Within all your limits" in visitor.sees("200 people, 100 sites").sees("★ ").text()


def test_a_deep_link_to_each_page_and_first_to_a_fresh_server(visit, cohort_file):
    with driver.server(cohort_file) as fresh:
        visitor = visit("/_stcore/health", fresh.url, settled=False)
        for name in sorted(PAGES, key=lambda name: (name != "Release", name == "Map")):
            visitor.page.goto(f"{fresh.url}/{name.lower()}?n=12&count=40&limits=none")
            driver.expect(visitor.page.locator("body")).to_contain_text(LANDMARKS[name])
            if name not in ("Map", "Compare"):  # other tests wait for all of their work
                visitor.settle()
            assert visitor.page.get_by_test_id("stTopNavLink").all_inner_texts() == list(PAGES)
            assert "n=12&z=0&count=40" in visitor.page.url and "Page not found" not in visitor.text()
            visitor.leave(fresh.url)
        assert "Traceback" not in fresh.log.read_text()


def test_the_sections_of_the_evidence_pages_and_an_audit(visit, small_server, cohort_file):
    visitor = visit("/privacy?n=20&z=1&count=60", small_server.url)
    for tab, words in (
        ("Membership", "Tries to rebuild the person"),
        ("Fewer sites or genomes", "At this setting, "),
        ("Guessing alleles", "more of their alleles"),
        ("Combinations", "At 7 alleles"),
        ("Reverse Genomator", "An approximation from"),
        ("Reverse Genomator", "The paper's own test"),
    ):
        visitor.tab(tab).sees(words)
    visitor.go("Accuracy").tab("Allele frequencies").sees("Is diversity lost?").tab("Links between sites").sees(
        "mirrors the real one"
    )
    visitor.tab("Your analysis").sees("With a simulated trait").sees("Hits found again")
    visitor.tab("Sites that you name").type("Sites, by ID or position", "chr1:1411, 1:1137").sees("1:1411 C").type(
        "Sites, by ID or position", "rs999"
    ).sees("no site rs999")
    visitor.go("Compare").tab("Across settings").sees("of its genomes are copies of real people")
    visitor.tab("Audit").upload("synthetic", cohort_file).sees("3 privacy alarms")
    assert "Needs a holdout" in visitor.text()


def test_networks_train_in_the_background_and_join_the_charts(visit, small_server):
    visitor = visit("/compare?n=20&z=1&count=60", small_server.url).type("Minutes for each", "600")
    visitor.page.get_by_role("button", name="Train", exact=True).click()
    driver.expect(visitor.page.locator("body")).to_contain_text("Training: ")
    assert "of the paper's 1,200 epochs" not in visitor.click("Cancel").text()
    visitor.type("Minutes for each", "0.01").page.get_by_role("button", name="Train", exact=True).click()
    visitor.go("Learn").go("Compare").sees("of the paper's 20,000 epochs")
    assert visitor.text().count("of the paper's 1,200 epochs") == 2
    for chart in (0, 2, 3):
        legend = visitor.page.locator(f".st-key-chart_generators_{chart} .legendtext").all_text_contents()
        assert legend[:6] == list(GENERATORS)
    assert visitor.page.locator('[class*="st-key-chart_generators_pca"]').count() == 6
    assert "20,000 epochs" not in visitor.type("Genomes to release", "80").sees("for a release of 120 genomes").text()


def test_the_lesson_goes_on_by_its_next_button_and_fits_a_projector(visit):
    visitor = visit("/learn").sees("Your task: Vote")
    steps = ("Do you lack", "only 16 different", "1 of them new", "Nobody has A at site", "ATCGG.", "Your guess")
    for number, words in enumerate(
        (*steps, "of 40 synthetic genomes give away", "A took part", "right 100% of the"), 1
    ):
        assert ("ATCGG" in visitor.click("Next").sees(words).text()) == (number == 5)
        if number == 6:
            assert "Nobody else has" not in visitor.text()
            visitor.page.get_by_text("Show the answer").click()
            visitor.sees("Nobody else has")
        elif number == 7:
            visitor.slider("Privacy strength Z").press("End")
            visitor.sees("None of 40 synthetic genomes")
        elif number == 8:
            visitor.click("A took part").sees("picking the closer match is right 90%")
        assert visitor.page.get_by_test_id("stMain").evaluate("main => main.scrollHeight") <= 768
    visitor.tab("Solve").click("Change the table").type("People", "7").go("Data").go("Learn").tab("Signatures")
    assert visitor.click("Change the table").page.get_by_label("People", exact=True).input_value() == "7"


def test_a_filesets_case_status_is_released(visit, cohort, tmp_path):
    labels = ("case",) * 60 + ("control",) * 180
    gt.write_cohort(gt.by_label(replace(cohort, populations=labels)), tmp_path / "a.bed")
    visitor = visit("/data?n=40&count=10&limits=copy_rate:0")
    visitor.upload("genotypes", *(tmp_path / f"a.{suffix}" for suffix in ("bed", "bim", "fam"))).sees("240 people")
    visitor.page.get_by_role("combobox", name="Label columns").click()
    visitor.page.get_by_role("option", name="PHENO").click()
    visitor.page.keyboard.press("Escape")
    visitor.click("Use these columns").sees("240 samples are labelled").click("Release the labels").sees(
        "case (30). Lower N"
    )
    visitor.slide("Cluster size N", -10)
    visitor.settle().page.get_by_text("Equal", exact=True).click()
    visitor.click("Release the labels").sees("2 labels released").go("Release").click("Generate and check")
    assert "Label given away at most" in visitor.sees("This release breaks").text()
    visitor.page.get_by_text("PLINK 2").click()
    visitor.page.get_by_text("Override the limits").click()
    visitor.type("To release all the same", "A test", "Tab").click("Prepare the downloads")
    with zipfile.ZipFile(visitor.download("Download share.zip", tmp_path)) as archive:
        assert archive.read("share/synthetic.psam").decode().count("\t2\tcase\n") == 10


def test_traits_are_chosen_and_scanned(visit, cohort, cohort_file, tmp_path):
    values = cohort.calls()[70].sum(axis=1) + np.random.default_rng(0).normal(0, 0.5, cohort.size)
    rows = (f"{name},{value:.2f},red\n" for name, value in zip(cohort.samples, values, strict=True))
    (tmp_path / "traits.csv").write_text("sample,<b>HDL</b>,coat\n" + "".join(rows))
    visitor = visit("/data?n=30&z=1&reach=10&count=100")
    visitor.upload("genotypes", cohort_file).sees("240 people").upload("traits", tmp_path / "traits.csv")
    box = visitor.sees("Traits to release").page.get_by_role("combobox", name="Traits to release")
    box.scroll_into_view_if_needed()  # a scroll would close its list
    visitor.settle()
    box.click()
    visitor.page.get_by_role("option", name="<b>HDL</b>").click()
    visitor.page.keyboard.press("Escape")
    visitor.click("Use these traits").sees("1 trait released")
    visitor.sees("the table's column '<b>HDL</b>': a measurement of 240 people")
    visitor.go("Accuracy").tab("Your analysis").sees("For the trait b_HDL_b. Strong ones should lie")


def test_a_look_alike_from_tune_to_its_downloads(visit, tmp_path):
    visitor = visit("/?bound=0.55&count=50&limits=strongest_auc:0.6").sees("Within all your limits")
    assert "more than 55 times in 100" in visitor.text() and visitor.text().count("with no steering") == 2
    visitor.go("Privacy").sees("A look-alike is chosen").go("Release").click("Generate and check")
    visitor.sees("meets every limit").click("Prepare the downloads").sees("need your confirmation")
    visitor.page.get_by_text("I confirm that anyone").click()
    with zipfile.ZipFile(visitor.click("Prepare the downloads").download("Download share.zip", tmp_path)) as archive:
        assert "This is a look-alike" in archive.read("share/README.txt").decode()
