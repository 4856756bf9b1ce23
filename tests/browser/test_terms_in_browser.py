import re
from pathlib import Path

import pytest

from benchmarks.browser import download, enter, finish, press, upload
from data.presets import load_preset
from fuzzy import Controller
from fuzzy.editing import map_inputs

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

    press(page, "Rules", "tab")
    press(page, "Sentences", "radio")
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


def dragged_by(page, name, right, down):
    handle = page.get_by_role("slider", name=f"{name} handle").last
    handle.scroll_into_view_if_needed()
    box = handle.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y + down, steps=3)
    page.mouse.up()
    finish(page)


def test_footprints_are_given_dragged_explained_and_taken_away_as_c(visit):
    page = visit()
    finish(page)
    press(page, "Open")
    press(page, "Upload", "tab")
    # As an ordering, whose verdicts come far sooner than tabu search's.
    signals = {"frequency": "degree", "inactivity": "saturation"}
    upload(page, "pais.toml", map_inputs(load_preset("pais"), signals, "difficulty").to_toml().encode())
    finish(page)
    press(page, "Terms", "tab")
    page.get_by_text("Footprints (interval type 2)").click()
    finish(page)
    expect(page.locator("polygon.footprint")).to_have_count(6)

    dragged_by(page, "degree medium lower sigma", -20, 0)
    dragged_by(page, "degree medium lower height", 0, 25)
    dragged_by(page, "degree medium centre", 30, 0)
    dragged_by(page, "saturation medium lower sigma", 90, 0)
    press(page, "Rules", "tab")
    press(page, "Inference", "radio")
    expect(page.get_by_text("here, the middle of")).to_be_visible()
    expect(page.get_by_text(re.compile(r"fires [\d.]+ to [\d.]+")).first).to_be_visible()

    press(page, "Download")
    assert b"middle_of_interval(said, 9)" in download(page, "C source")[1]
    edited = Controller.from_toml(download(page, "Fuzzy Workbench")[1].decode())
    moved, stopped = (variable.term("medium") for variable in edited.inputs)
    (sigma, centre), height = moved.lower
    assert 0.05 < sigma < 0.15 and 0.3 < height < 0.7 and centre == moved.parameters[1] > 0.53
    assert stopped.lower.parameters == stopped.parameters
