"""A user's own function and own data, in an app that was started with `--target`."""

import runpy
from pathlib import Path

import pytest

from benchmarks.browser import finish, hold_and_move, measured, press, serve, settle, upload

expect = pytest.importorskip("playwright.sync_api").expect

EXAMPLES = Path(__file__).parents[2] / "examples"
SURFACE = ".st-key-design-surface .chart"
SETTLING = """
INPUTS, OUTPUTS = {"distance": (0, 10)}, {"stride": (0, 2)}

def cost(controller, case, seed):
    distance = 10.0 - seed % 100 / 100
    for _ in range(8):
        distance -= controller.infer([distance])[0, 0]
    return distance
"""


def marked(page, trace):
    page.wait_for_selector(f"{SURFACE}[data-drawn]")
    script = "(chart, name) => Array.from(chart._fullData.find((each) => each.name === name).x)"
    return page.locator(SURFACE).evaluate(script, trace)


def drag(page, handle, pixels):
    hold_and_move(page, handle, pixels)
    page.mouse.up()
    return float(measured(page))


def test_a_function_follows_a_drag_and_then_raises_and_a_table_is_fitted(window, tmp_path):
    file = tmp_path / "search.py"
    file.write_text(SETTLING)
    runpy.run_path(str(EXAMPLES / "fit_synthetic_data.py"))["write_table"](tmp_path / "growth.csv")
    with serve(tmp_path / "home", tmp_path / "data", "--target", str(file)) as url, window.new_page() as page:
        page.goto(url)
        cost, visits = float(measured(page)), marked(page, "visits")
        assert cost == pytest.approx(9.5 * 0.8**8, abs=0.09)
        expect(page.get_by_role("link", name="Calendar")).to_have_count(0)

        assert drag(page, "distance cp handle", -100) < cost / 2
        assert min(marked(page, "visits")) < min(visits) / 2
        expect(page.locator(".st-key-design-verdict")).to_contain_text("Better")

        file.write_text(SETTLING.replace("return distance", "raise ValueError('<b>lost</b> my way')"))
        card = page.locator(".st-key-design-card")
        expect(card).to_contain_text("runs failed: ValueError: <b>lost</b> my way")
        expect(card).to_contain_text('search.py", line 8, in cost')
        finish(page)

        press(page, "Target", "link")
        upload(page, "growth.csv", (tmp_path / "growth.csv").read_bytes())
        press(page, "Start a controller from these columns")
        fitted = float(measured(page))
        assert (len(marked(page, "training")), len(marked(page, "held-out"))) == (300, 100)
        assert drag(page, "temperature cp handle", 50) > fitted
        press(page, "Solve conclusions")
        assert float(measured(page)) < fitted
        press(page, "Residuals", "tab")
        expect(page.get_by_test_id("stTable")).to_contain_text("Linear regression")

        page.goto(f"{url}/calendar")
        settle(page)
        expect(page.get_by_text("This page is about exam timetables")).to_be_visible()
    assert "Traceback" not in (tmp_path / "home" / "server.log").read_text()
