from pathlib import Path

import pytest

from benchmarks.browser import download, enter, finish, press, upload
from fuzzy import Controller

expect = pytest.importorskip("playwright.sync_api").expect

FAN = Path(__file__).parents[1] / "fuzzy/fixtures/fan.fcl"


def test_an_fcl_file_is_opened_its_points_dragged_and_its_brackets_edited(visit):
    page = visit()
    finish(page)
    press(page, "Open")
    press(page, "Upload", "tab")
    upload(page, "fan.fcl", FAN.read_bytes())
    finish(page)
    press(page, "Terms", "tab")

    handle = page.get_by_role("slider", name="heat hot point 2 handle")
    handle.scroll_into_view_if_needed()
    box = handle.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 30, y + 25, steps=3)
    page.mouse.up()
    finish(page)
    dragged = [float(page.get_by_label(f"heat hot {axis}2", exact=True).input_value()) for axis in "xy"]
    assert 26 < dragged[0] < 35 and 0.3 < dragged[1] < 0.7
    page.keyboard.press("ArrowUp")
    finish(page)
    press(page, "Add point of heat hot")
    finish(page)
    expect(page.get_by_label("heat hot point", exact=True)).to_have_value("3")

    press(page, "Sentences", "tab")
    sentence = "if (heat is cold or heat is mild) and air is stale then speed is slow"
    enter(page, "Rule 1", sentence)
    finish(page)
    press(page, "Download")
    expect(page.get_by_text("cannot carry a rule that mixes")).to_be_visible()
    assert b"IF (heat IS cold OR heat IS mild) AND" in download(page, "jFuzzyLogic")[1]
    edited = Controller.from_toml(download(page, "Fuzzy Workbench")[1].decode())
    assert str(edited.rules[0]) == sentence
    points = edited.inputs[0].term("hot").points
    assert (len(points), points[1]) == (4, pytest.approx((dragged[0], dragged[1] + 0.01)))
