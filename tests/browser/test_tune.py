import re
import sys
from pathlib import Path

import psutil

import genomator_core as gt
from genomator_core.metrics.catalogue import HEADLINE
from tests.browser import driver
from tests.browser.driver import PANELS
from tests.factories import structured_cohort


def test_an_upload_and_both_sliders_change_all_four_panels(visit, cohort_file):
    visitor = visit("/?count=100").sees("Simulated cohort")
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
    assert visitor.headline() == [gt.METRICS[key].show_value(expected[key]) for key in HEADLINE]
    assert "n=20&z=1&" in visitor.page.url and "Changes are since" in visitor.text()
    for page in ("Privacy", "Learn", "Accuracy"):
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


def test_a_setting_that_cannot_be_met_offers_one_that_works(visit):
    visitor = visit("/tune?n=10&z=5&count=50").sees("This setting cannot be met.")
    assert "Raise N or lower Z" in visitor.text() and visitor.headline() == []
    visitor.click("which was tried and works")
    assert "This setting cannot be met." not in visitor.text() and len(visitor.headline()) == len(HEADLINE)


def test_a_url_past_the_limits_is_refused_by_name(visit):
    visitor = visit("/?n=99999&z=1&count=<b>x</b>").sees("Give a whole number from 2 to 200")
    assert "Number of genomes is '<b>x</b>'" in visitor.text()


def test_plain_streamlit_serves_the_same_page_on_loopback(visit):
    command = [sys.executable, "-m", "streamlit", "run", Path(__file__).parents[2] / "app.py"]
    with driver.server(command=command, port_flag="--server.port") as plain:
        assert len(visit("/?count=50", plain.url).headline()) == len(HEADLINE)
        assert {each.laddr.ip for each in psutil.Process(plain.process.pid).net_connections()} == {"127.0.0.1"}


def test_a_first_visit_the_methods_the_presets_and_the_back_button(visit, cohort_file):
    visitor = visit("/data").upload("genotypes", cohort_file).sees("240 people").go("Tune", settled=False)
    visitor.wait_for_panels(120, 4.25, 50)
    assert visitor.page.url.endswith("reach=50")
    visitor.page.get_by_role("button", name="Faithful").click()
    visitor.sees("from a quick look")
    n, z = re.search(r"Faithful: N (\d+), Z ([\d.]+)", visitor.text()).groups()
    visitor.wait_for_panels(n, float(z), 50)
    errors = [float(error) for error in re.findall(r"LD error ([\d.]+)%, attack", visitor.text())]
    assert len(errors) == 3 and errors == sorted(errors)

    visitor.page.get_by_test_id("stRadio").get_by_text("Published", exact=True).click()
    visitor.wait_for_panels(n, float(z))
    assert "reach" not in visitor.page.url
    visitor.page.go_back()
    visitor.wait_for_panels(n, float(z), 50)
    assert visitor.page.get_by_role("radio", name="Local").is_checked()
    visitor.page.go_forward()
    visitor.wait_for_panels(n, float(z))


def test_a_preview_says_at_least_and_gives_way_to_the_whole_cohort(visit, tmp_path):
    wide = structured_cohort(120, 8000)
    gt.write_cohort(wide, tmp_path / "wide.bcf")
    visitor = visit("/data?n=30&count=60").upload("genotypes", tmp_path / "wide.bcf").sees("120 people")
    visitor.go("Tune", settled=False)
    visitor.page.wait_for_function(
        "() => ['Preview on 3,000', '≥ ', 'will replace these'].every(text => document.body.innerText.includes(text))"
    )
    expected = gt.evaluate(gt.read_cohort(tmp_path / "wide.bcf"), gt.Genomator(30), count=60).metrics
    assert "Preview" not in visitor.sees("pooled over 4 splits of").text()
    assert visitor.headline() == [gt.METRICS[key].show_value(expected[key]) for key in HEADLINE]
    visitor.go("Privacy").sees("No N or Z keeps both the allele frequencies and privacy")
