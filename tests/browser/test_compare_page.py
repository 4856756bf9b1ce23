import csv
import re

import pytest

from benchmarks.browser import choose, download, finish, press
from data import load_instance
from data.presets import default_preset, load_preset
from tuning import Settings, compare, open_study, read_contender, tune

expect = pytest.importorskip("playwright.sync_api").expect


def test_a_comparison_shows_costs_boxes_and_tests_and_exports(visit, sample_in_hand):
    contenders = [read_contender(name) for name in ("asmuni", default_preset("difficulty"), "linear")]
    expected = compare(contenders, [load_instance("sample-small")])
    tab = visit("compare")
    press(tab, "Clear all")  # the page begins with whatever another test has saved
    for name in ("asmuni", default_preset("difficulty")):
        choose(tab, "Controllers", name)
    tab.keyboard.press("Escape")
    press(tab, "Compare")
    finish(tab)
    for cell in expected.cells:
        expect(tab.get_by_role("cell", name=f"{cell.runs.mean:.3f}").first).to_be_visible()
    press(tab, "Box plots", "tab")
    expect(tab.locator(".boxlayer .trace")).to_have_count(3)
    press(tab, "Significance", "tab")
    expect(tab.get_by_role("cell", name=expected.tests[0].finding).first).to_be_visible()
    rows = csv.DictReader(download(tab, "CSV")[1].decode().splitlines())
    assert [float(row["mean"]) for row in rows] == [cell.runs.mean for cell in expected.cells]


def test_a_verdict_leads_to_a_comparison_with_the_untuned_controller(visit, server):
    folder, problem = server.home / "studies" / "to-compare", load_instance("sample-medium").problem
    tune(open_study(folder, load_preset("asmuni"), [problem], settings=Settings(verdict_runs=6)), 9)
    tab = visit("tune")
    choose(tab, "Study", "to-compare")
    press(tab, "Verdict", "radio")
    press(tab, "Compare")
    expect(tab).to_have_title(re.compile("Compare"))
    expect(tab.get_by_test_id("stMain")).to_contain_text(re.compile("asmuni.*to-compare.*sample-"))
    expect(tab.get_by_test_id("stMultiSelect").filter(has_text="Instances")).not_to_contain_text("medium")
