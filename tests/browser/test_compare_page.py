import csv

import pytest

from data import load_instance
from tuning import compare, read_contender

expect = pytest.importorskip("playwright.sync_api").expect


def test_a_comparison_shows_costs_boxes_and_tests_and_exports(visit):
    expected = compare([read_contender("asmuni"), read_contender("linear")], [load_instance("sample-small")])
    tab = visit("compare")
    tab.get_by_role("button", name="Compare").click()
    for cell in expected.cells:
        expect(tab.get_by_role("cell", name=f"{cell.runs.mean:.3f}").first).to_be_visible()
    tab.get_by_role("tab", name="Box plots").click()
    expect(tab.locator(".boxlayer .trace")).to_have_count(2)
    tab.get_by_role("tab", name="Significance").click()
    expect(tab.get_by_role("cell", name=expected.tests[0].finding)).to_be_visible()
    with tab.expect_download() as download:
        tab.get_by_role("button", name="CSV").click()
    rows = csv.DictReader(download.value.path().read_text().splitlines())
    assert [float(row["mean"]) for row in rows] == [cell.runs.mean for cell in expected.cells]
