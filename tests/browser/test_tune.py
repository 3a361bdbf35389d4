import re
import sys
from pathlib import Path

import psutil

import genomator_core as gt
from genomator_core.metrics.catalogue import HEADLINE
from genomator_core.verdict.limits import EXAMPLE_LIMITS
from tests.browser import driver
from tests.browser.driver import PANELS
from tests.factories import structured_cohort

CARDS = [key for key in HEADLINE if not gt.METRICS[key].scope]  # where no limit is set


def test_an_upload_and_both_sliders_change_all_four_panels(visit, cohort_file):
    visitor = visit("/?count=100&limits=none", settled=False)
    visitor.wait_for_panels(10, 0)
    assert "Simulated cohort" in visitor.text()
    seen = [[visitor.panel(name) for name in PANELS]]
    visitor.go("Data").upload("genotypes", cohort_file).sees("240 people").go("Tune")
    for slider, steps, n, z in (
        ("Cluster size N", 0, 10, 0),
        ("Cluster size N", 10, 20, 0),
        ("Privacy strength Z", 4, 20, 1),
    ):
        visitor.slide(slider, steps)
        visitor.wait_for_panels(n, z)
        seen.append([visitor.settle().panel(name) for name in PANELS])
        assert all(now != before for now, before in zip(seen[-1], seen[-2], strict=True))

    expected = gt.evaluate(gt.read_cohort(cohort_file), gt.Genomator(20, 1), count=100).metrics
    assert visitor.headline() == [gt.METRICS[key].show_value(expected[key]) for key in CARDS]
    assert "n=20&z=1&" in visitor.page.url and re.search("[▲▼] (better|worse|similar)", visitor.text())
    for page in ("Learn", "Accuracy"):
        visitor.go(page)
    assert [visitor.slider(name).input_value() for name in ("Cluster size N", "Privacy strength Z")] == ["20", "1"]
    visitor.sees("At N = 20, Z = 1")


def test_an_old_result_is_marked_until_the_new_one_is_in(visit):
    visitor = visit("/?count=3000", settled=False)
    visitor.wait_for_panels(10, 0)
    visitor.slider("Cluster size N").press("End")
    marked = visitor.page.wait_for_function(
        """() => {
            const panel = document.querySelector('.st-key-panel_exposure');
            if (!panel.querySelector('.gt-computing')) return false;
            const body = panel.querySelector('.st-key-body_exposure');
            return [panel.querySelector('.js-plotly-plot').layout.meta, getComputedStyle(body).opacity];
        }"""
    )
    assert marked.json_value() == ["N = 10, Z = 0", "0.2"]
    visitor.wait_for_panels(200, 0)


def test_a_setting_that_cannot_be_met_offers_one_that_works(visit, small_server):
    visitor = visit("/tune?n=6&z=4&count=50", small_server.url).sees("This setting cannot be met.")
    assert "Raise N or lower Z" in visitor.text() and visitor.headline() == []
    visitor.click("which was tried and works")
    assert "This setting cannot be met." not in visitor.text() and len(visitor.headline()) == len(EXAMPLE_LIMITS)


def test_a_url_past_the_limits_is_refused_by_name(visit):
    visitor = visit("/data?n=99999&z=1&genomes=<b>x</b>").sees("Give a whole number from 2 to 200")
    assert "Genomes to release is '<b>x</b>'" in visitor.text()


def test_plain_streamlit_serves_the_same_page_on_loopback(visit):
    command = [sys.executable, "-m", "streamlit", "run", Path(__file__).parents[2] / "app.py"]
    with driver.server(command=command, port_flag="--server.port") as plain:
        visit("/?count=50", plain.url, settled=False).wait_for_panels(10, 0)
        assert {each.laddr.ip for each in psutil.Process(plain.process.pid).net_connections()} == {"127.0.0.1"}


def test_a_first_visit_the_methods_the_presets_and_the_back_button(visit, small_server):
    visitor = visit("/", small_server.url, settled=False)
    visitor.wait_for_panels(120, 4.25, 50)
    assert visitor.page.url.endswith("reach=50")
    visitor.page.get_by_role("button", name="Faithful").click()
    driver.expect(visitor.page.locator("body")).to_contain_text("from a quick look")
    n, z = re.search(r"Faithful: N (\d+), Z ([\d.]+)", visitor.text()).groups()
    visitor.wait_for_panels(n, float(z), 50)
    errors = [float(error) for error in re.findall(r"LD error ([\d.]+)%, attack", visitor.text())]
    assert len(errors) == 3 and errors == sorted(errors)

    visitor.page.get_by_test_id("stRadio").get_by_text("Published", exact=True).click()
    visitor.wait_for_panels(n, float(z))
    assert "reach" not in visitor.page.url
    visitor.page.go_back()
    visitor.wait_for_panels(n, float(z), 50)
    driver.expect(visitor.page.get_by_role("radio", name="Local")).to_be_checked()
    visitor.page.go_forward()
    visitor.wait_for_panels(n, float(z))


def test_a_preview_says_at_least_and_gives_way_to_the_whole_cohort(visit, tmp_path):
    wide = structured_cohort(120, 4000)
    gt.write_cohort(wide, tmp_path / "wide.bcf")
    visitor = (
        visit("/data?n=30&count=60&limits=strongest_auc:0.6")
        .upload("genotypes", tmp_path / "wide.bcf")
        .sees("120 people")
    )
    visitor.go("Tune", settled=False)
    visitor.page.wait_for_function(
        "() => ['Preview on 3,000', '≥ ', 'will replace these'].every(text => document.body.innerText.includes(text))"
    )
    expected = gt.evaluate(gt.read_cohort(tmp_path / "wide.bcf"), gt.Genomator(30), count=60).metrics
    assert "Preview" not in visitor.sees("Beyond 1 of your limits").text()
    assert visitor.headline() == [gt.METRICS["strongest_auc"].show_value(expected["strongest_auc"])]
    visitor.go("Privacy").sees("No N or Z keeps both the allele frequencies and privacy")


def test_the_verdict_the_cards_and_four_charts_are_on_one_screen(visit, small_server):
    visitor = visit("/?n=10&z=0&count=50", small_server.url).sees("of your limits: an attacker picks")
    page = visitor.page
    marks = page.locator(".gt-limit > strong").all_inner_texts()
    assert len(marks) == len(EXAMPLE_LIMITS) and "✕ beyond 0.6" in marks
    boxes = [page.locator(f".st-key-panel_{name}").bounding_box() for name in PANELS]
    assert max(box["y"] + box["height"] for box in boxes) <= 768
    page.locator(".gt-term").first.focus()
    assert "linkage" in page.evaluate("getComputedStyle(document.activeElement, '::after').content")

    page.set_viewport_size({"width": 390, "height": 1800})
    page.wait_for_function(
        """() => [...document.querySelectorAll('.st-key-tune .js-plotly-plot')].every(chart => {
            const outer = chart.getBoundingClientRect();
            const inside = box => box.top >= outer.top - 1 && box.right <= outer.right + 1;
            const texts = [...chart.querySelectorAll('.legendtext, .infolayer [class^="g-"] text')];
            return outer.width < 390 && texts.every(text => inside(text.getBoundingClientRect()));
        })""",
        timeout=20_000,
    )
