import csv
import io
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from benchmarks.browser import choose, download, enter, expand, finish, press, refresh, settle
from data import load_instance
from data.enrolments.conflicts import conflict_matrix
from data.tables.rows import csv_text
from workbench import components
from workbench.text import plot_text

expect = pytest.importorskip("playwright.sync_api").expect


def table(chart_download):
    return list(csv.reader(io.StringIO(chart_download[1].decode("utf-8-sig"))))


def test_a_job_and_the_theme_follow_the_user_to_another_page_whose_plot_downloads(visit):
    tab = visit("solve")
    tab.get_by_test_id("stMainMenuButton").click()
    press(tab, "Dark", "menuitemradio")
    tab.keyboard.press("Escape")
    press(tab, "This run", "radio")
    choose(tab, "Calendar", "No calendar")
    choose(tab, "Instance", "sample-small")
    expand(tab, "Search settings")
    choose(tab, "Method", "anneal")
    enter(tab, "Seconds", 600)
    press(tab, "Solve")
    try:
        press(tab, "Enrolments", "link")
        refresh(tab)
        expect(tab.get_by_test_id("stApp")).to_have_css("background-color", "rgb(18, 22, 28)")
        job = tab.locator(".st-key-shell-jobs a:visible")
        expect(job).to_contain_text(re.compile(r"Solve: (\d+%|running)"))
        job.click()
    finally:
        tab.evaluate("localStorage.clear()")
        press(visit("solve"), "Stop")
    finish(tab)

    press(tab, "Enrolments", "link")
    expect(job).to_have_count(0)
    press(tab, "Browse", "tab")
    choose(tab, "Instance", "sample-small")
    heading, *rows = table(download(tab, "Numbers as .csv"))
    assert heading == ["Exam", "Exam (2)", "Shared students"]
    shared = conflict_matrix(load_instance("sample-small").problem.enrolments).cells
    assert sorted(float(row[2]) for row in rows) == sorted(shared.ravel())
    name, picture = download(tab, "Picture as .svg")
    assert name == "plot-of-exam-by-exam.svg"
    assert "Shared students" in list(ElementTree.fromstring(picture).itertext())


def test_a_tab_that_is_left_alone_shows_what_another_makes_of_the_draft(visit):
    idle, busy = visit(), visit()
    finish(idle)  # the end of its verdict would redraw it anyway
    for name in ("pais", "asmuni"):
        press(busy, "Open")
        press(busy, "Preset", "tab")
        busy.get_by_role("button", name=name, exact=True).click()
        settle(busy)
        expect(idle.locator(".st-key-design-title")).to_contain_text(name)


def test_names_stay_text_in_a_plots_numbers(window):
    page, folder = window.new_page(), Path(components.__file__).parent
    page.add_script_tag(content=(folder / "chart_files.js").read_text("utf-8"))
    names = ["=1+1", "'@x", "-a, b", 'say "hi"', "<b>x</b> &amp; 5% $y$", "é"]
    drawn = [plot_text(name) for name in names]
    written = page.evaluate("(drawn) => csvText([[...drawn.map(plainText), -1.5, null]])", drawn)
    page.close()
    assert written == csv_text([[*names, -1.5, None]])
