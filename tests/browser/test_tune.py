import re
import sys
from pathlib import Path

import psutil

import genomator_core as gt
from genomator_app.dashboard.dataset import built_in
from genomator_app.dashboard.dials import Dials
from genomator_app.dashboard.visitor import Visitor
from genomator_core.support.workers import Threads
from genomator_core.verdict.limits import EXAMPLE_LIMITS
from tests.browser import driver
from tests.browser.driver import PANELS
from tests.factories import structured_cohort

N, Z = "Cluster size N", "Privacy strength Z"
DEMO, SMALL = (48, 150), (5, 150)  # the reach and the narrow group that each cohort opens with


def demo():
    return Visitor(built_in(), Dials(), Threads(), unset=True)


def shown(point, keys=tuple(limit.key for limit in EXAMPLE_LIMITS)):
    return [gt.METRICS[key].show_value(point.metrics[key]) for key in keys]


def test_an_upload_and_both_sliders_change_all_four_panels(visit, cohort_file):
    visitor = visit("/data?count=100&limits=ld_error_percent:500,strongest_auc:0.5")
    visitor.upload("genotypes", cohort_file).sees("240 people").go("Tune")
    seen = []
    for slider, steps, n, z in ((N, 0, 10, 0), (N, 10, 20, 0), (Z, 4, 20, 1)):
        visitor.slide(slider, steps)
        seen.append([visitor.wait_for_panels(n, z).panel(name) for name in PANELS])
    assert all(first != second != third for first, second, third in zip(*seen, strict=True))

    expected = gt.evaluate(gt.read_cohort(cohort_file), gt.Genomator(20, 1), count=100)
    assert visitor.wait_for_final_figures().headline() == shown(expected, ["ld_error_percent", "strongest_auc"])
    assert "n=20&z=1&" in visitor.page.url and "before: N = 20" in visitor.text()
    for page in ("Learn", "Accuracy"):
        visitor.go(page)
    assert [visitor.slider(name).input_value() for name in (N, Z)] == ["20", "1"]
    visitor.sees("At N = 20, Z = 1")


def test_the_first_visit_passes_and_all_of_it_is_on_one_screen(visit):
    visitor, opening = visit("/"), demo()
    page = visitor.sees("★ Recommended: this is").wait_for_panels(opening.dials.n, opening.dials.z, *DEMO).page
    assert "Within all your limits" in visitor.text() and "Drag a slider" in visitor.text()
    assert visitor.headline() == shown(opening.figures())
    assert {"passes", "risky", "inaccurate"} <= {outcome for outcome, _ in visitor.cells()}
    assert {certainty for outcome, certainty in visitor.cells() if outcome == "passes"} == {"judged"}
    box = page.locator(".gt-tune").bounding_box()
    assert box["y"] + box["height"] <= 768 and box["x"] + box["width"] <= 1366
    assert page.locator(".gt-rows, .gt-panel > p").evaluate_all(
        "all => all.every(e => e.scrollHeight <= e.clientHeight + 1)"
    )
    page.locator(".gt-term").first.focus()
    assert "inherited together" in page.evaluate("getComputedStyle(document.activeElement, '::after').content")

    page.set_viewport_size({"width": 390, "height": 1800})
    page.wait_for_function(
        """() => [...document.querySelectorAll('.gt-box')].every(box => {
            const outer = box.getBoundingClientRect();
            const parts = [...box.querySelectorAll('text, button, input')].map(part => part.getBoundingClientRect());
            return outer.width > 300 && outer.right <= 390 && parts.every(part => part.right <= outer.right + 1);
        })""",
        timeout=20_000,
    )


def test_a_drag_is_followed_in_the_browser_on_axes_that_stay_still(visit):
    visitor, standings = visit("/?n=600&z=4&reach=48&narrow=150").sees("★ Recommended"), demo().standings()
    page, ticks = visitor.page, visitor.page.locator(".gt-tick")
    before, address, ring = (
        ticks.evaluate_all("all => all.map(e => e.outerHTML)"),
        page.url,
        page.locator(".gt-ring").bounding_box(),
    )
    for label, n, z, verdict in ((Z, 600, 16, "beyond"), (N, 300, 16, "beyond")):
        visitor.drag(label, z if label == Z else n)
        visitor.wait_for_panels(n, z, *DEMO)
        assert (
            visitor.headline() == shown(standings.point(gt.Genomator(n, z, 1, 0, *DEMO))) and verdict in visitor.text()
        )
        assert ticks.evaluate_all("all => all.map(e => e.outerHTML)") == before and page.url == address
        assert page.locator(".gt-ring").bounding_box() != ring
        page.mouse.up()
        page.wait_for_url(re.compile(f"n={n}&z={z}&"))
        before, address = (
            visitor.settle().page.locator(".gt-tick").evaluate_all("all => all.map(e => e.outerHTML)"),
            page.url,
        )

    # Between measured settings it says whose figures these are, and on letting go it shows none as the new one's.
    visitor.drag(N, 410)
    assert "Nearest measured: N = 450, Z = 16" in visitor.text()
    page.evaluate("dispatchEvent(new Event('pointerup')); window.stale = document.querySelectorAll('.gt-stale').length")
    page.mouse.up()
    assert page.evaluate("stale") == len(PANELS) + 1
    visitor.wait_for_panels(int(visitor.slider(N).input_value()), 16, *DEMO)


def test_the_map_and_its_keys_move_the_sliders_and_a_limit_recolours_it(visit):
    visitor = visit("/")
    page = visitor.page
    visitor.cell(450, 4).click()
    visitor.wait_for_panels(450, 4, *DEMO).click("Pin").cell(450, 4).press("ArrowUp")
    visitor.wait_for_panels(600, 4, *DEMO).cell(600, 4).press("ArrowRight")
    page.wait_for_url(re.compile("n=600&z=6&"))
    assert [visitor.slider(name).input_value() for name in (N, Z)] == ["600", "6"]
    assert "pinned: N = 450, Z = 4" in visitor.sees("Within all your limits").text()
    assert abs(page.locator(".gt-ring").bounding_box()["x"] - visitor.cell(600, 6).bounding_box()["x"]) < 3

    visitor.type("Strongest attack AUC ≤", "7")
    assert "limits=" not in page.url
    visitor.type("Strongest attack AUC ≤", "0.52").sees("an attacker picks the participant")
    assert visitor.cell(600, 6).inner_text() == "risk" and ["passes", "judged"] not in visitor.cells()
    visitor.click("Remove the limit on Strongest attack AUC").sees("Within all your limits")
    assert visitor.cell(600, 2).inner_text() == "✓ pass" and "strongest_auc" not in page.url
    page.get_by_label("Add a limit").select_option("strongest_auc")
    driver.expect(visitor.cell(600, 2)).to_have_text("risk")


def test_a_measure_has_one_value_on_every_page(visit, small_server, tmp_path):
    limits = "ld_error_percent:500,heterozygosity_error:1,strongest_auc:0.99,exposure_risk:1"
    visitor = visit(f"/?n=100&z=2&reach=20&count=20&seed=3&limits={limits}", small_server.url)
    error, diversity, auc, exposure = visitor.wait_for_final_figures().sees("Within all").headline()
    as_made = visitor.panel("exposure")[0]
    assert f"after replacing, {exposure}" in as_made
    assert as_made in visitor.go("Privacy").sees(f"right {float(auc):.1%} of the time").text()
    assert f"Heterozygosity is {diversity}" in visitor.go("Accuracy").sees(f"LD error is {error}").text()
    visitor.go("Release").type("Seed (leave empty", "1").click("Generate and check").sees(
        f"forecast {diversity}"
    ).click("Prepare the downloads")
    review = visitor.download("Download the private review", tmp_path).read_text()
    assert all(words in review for words in (f"<td>{auc}</td>", f"LD error is {error}", f"forecast {diversity}"))


def test_a_setting_that_cannot_be_met_offers_one_that_works(visit, small_server):
    visitor = visit("/tune?n=6&z=4&count=50", small_server.url).sees("This setting cannot be met.")
    assert "Raise N or lower Z" in visitor.text() and set(visitor.headline()) == {"…"}
    visitor.click("which was tried and works")
    assert "This setting cannot be met." not in visitor.text() and visitor.headline()[0].endswith("%")


def test_a_url_past_the_limits_is_refused_by_name(visit):
    visitor = visit("/data?n=99999&z=1&genomes=<b>x</b>").sees("Give a whole number from 2 to 1,000")
    assert "Genomes to release is '<b>x</b>'" in visitor.text()


def test_plain_streamlit_serves_the_same_page_on_loopback(visit):
    command = [sys.executable, "-m", "streamlit", "run", Path(__file__).parents[2] / "app.py"]
    with driver.server(command=command, port_flag="--server.port") as plain:
        visit("/?count=50", plain.url, settled=False).wait_for_panels(10, 0)
        assert {each.laddr.ip for each in psutil.Process(plain.process.pid).net_connections()} == {"127.0.0.1"}


def test_the_methods_and_the_back_button(visit, small_server):
    visitor = visit("/", small_server.url).wait_for_panels(100, 3.5, *SMALL)
    assert visitor.page.url.endswith("reach=5&narrow=150")
    visitor.page.get_by_test_id("stRadio").get_by_text("Published", exact=True).click()
    visitor.wait_for_panels(100, 3.5)
    assert "reach" not in visitor.page.url
    visitor.page.go_back()
    visitor.wait_for_panels(100, 3.5, *SMALL)
    driver.expect(visitor.page.get_by_role("radio", name="Local")).to_be_checked()
    visitor.page.go_forward()
    visitor.wait_for_panels(100, 3.5)


def test_a_preview_says_at_least_and_a_small_cohort_is_told_so_with_a_remedy(visit, tmp_path):
    gt.write_cohort(structured_cohort(120, 4000), tmp_path / "wide.bcf")
    visitor = visit("/data?n=30&count=60&limits=strongest_auc:0.6")
    visitor.upload("genotypes", tmp_path / "wide.bcf").sees("120 people").go("Tune", settled=False)
    visitor.page.wait_for_function(
        """() => ['Preview on 3,000', '≥ ', 'Too few people for these sites', 'No passing setting in sight',
            'Try 30 genomes'].every(text => document.body.innerText.includes(text))"""
    )
    visitor.page.get_by_role("button", name=re.compile(r"Try \d+ sites")).click()
    visitor.sees("Only the region").click("Add people").sees("Which genotypes?")
    visitor.type("Region", "").sees("3,990 sites").go("Privacy").sees("No N or Z keeps both the allele frequencies")
    expected = gt.evaluate(gt.read_cohort(tmp_path / "wide.bcf"), gt.Genomator(30), count=60)
    assert visitor.go("Tune").headline() == shown(expected, ["strongest_auc"]) and "Preview" not in visitor.text()
