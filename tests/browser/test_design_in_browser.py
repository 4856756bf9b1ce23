import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks.browser import (
    choose,
    download,
    enter,
    finish,
    hold_and_move,
    measured,
    press,
    refresh,
    settle,
    upload,
)
from data.presets import load_preset
from fuzzy import Term, Variable, editing, load_controller
from fuzzy.editing.reshaping import through_corners
from fuzzy.shapes import MEMBERSHIP_SHAPES
from workbench import components
from workbench.components.shapes import shapes_script
from workbench.workspace import Workspace

expect = pytest.importorskip("playwright.sync_api").expect

SURFACE = ".st-key-design-surface .chart"
ASMUNI_INPUTS = ("degree", "saturation", "enrolment")
CELL = "if degree is medium and saturation is medium and enrolment is medium"


def open_preset(page, name):
    press(page, "Open")
    press(page, "Preset", "tab")
    page.get_by_role("button", name=name, exact=True).click()
    finish(page)
    expect(page.locator(".st-key-design-title")).to_contain_text(name)


def drag(page, handle, pixels):
    hold_and_move(page, handle, pixels)
    page.mouse.up()
    finish(page)


def cp_field(page, variable):
    page.get_by_role("button", name=f"Edit terms of {variable}").click()
    return page.get_by_label(f"{variable} cp", exact=True)


def heights(page):
    page.wait_for_selector(f"{SURFACE}[data-drawn]")
    return page.locator(SURFACE).evaluate("chart => chart._fullData[0].z.map((row) => Array.from(row))")


def turn_scene(page, eye):
    before, box = at_rest(page, eye), page.locator(SURFACE).bounding_box()
    page.mouse.move(box["x"] + 150, box["y"] + 170)
    page.mouse.down()
    page.mouse.move(box["x"] + 190, box["y"] + 170, steps=4)
    page.mouse.up()
    # Any one coordinate can come out of a turn much as it went in.
    page.wait_for_function(f"Math.hypot({eye}.x - {before['x']}, {eye}.y - {before['y']}) > 0.3")
    return at_rest(page, eye)


def at_rest(page, eye):
    earlier, now = None, page.evaluate(eye)
    while now != earlier:
        page.evaluate("new Promise((done) => setTimeout(() => requestAnimationFrame(done), 200))")
        earlier, now = now, page.evaluate(eye)
    return now


@pytest.fixture
def page(visit):
    page = visit()
    open_preset(page, "asmuni")
    press(page, "Terms", "tab")
    press(page, "Map", "radio")  # the server remembers the last test's choices
    if page.get_by_role("button", name="Usual cut").count():
        press(page, "Usual cut")
    measured(page)
    return page


def test_a_drag_changes_the_surface_and_the_cost_and_undo_brings_both_back(page):
    for part in (SURFACE, ".st-key-design-terms", ".st-key-design-quality"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    cost, surface = measured(page), heights(page)
    drag(page, "saturation cp handle", -100)
    assert measured(page) != cost

    cp = float(page.get_by_label("saturation cp", exact=True).input_value())
    edited, grid = load_preset("asmuni").with_parameters({"saturation.cp": cp}), np.linspace(0, 1, 51)
    assert 0.15 < cp < 0.3
    held = float(re.search(r"enrolment (0\.\d+)", page.locator(".st-key-design-where").inner_text())[1])
    assert heights(page)[10] == pytest.approx(edited.infer([[x, grid[10], held] for x in grid])[:, 0])
    expect(page.locator(".st-key-design-verdict")).to_contain_text(re.compile(r"\(.+% to .+%\)"))
    percent = float(download(page, "Verdict as .csv")[1].decode().splitlines()[-1].split(",")[3])
    expect(page.locator(".st-key-design-verdict")).to_contain_text(f"{percent:+.1f}%")
    assert b">sample-medium</text>" in download(page, "Verdict as .svg")[1]

    press(page, "Undo")
    assert measured(page) == cost
    assert heights(page) == surface


def test_a_rule_is_edited_in_the_table_and_undone_by_key(page):
    surface = heights(page)
    press(page, "Rules", "tab")
    expect(page.locator("td.cell").filter(has=page.get_by_label(CELL))).to_contain_text("%")
    page.get_by_label(CELL).select_option("very_high")
    finish(page)
    expect(page.locator(SURFACE)).to_contain_text("rule 14")
    assert heights(page)[25][25] > surface[25][25] + 0.2
    page.keyboard.press("Control+z")
    finish(page)
    expect(page.get_by_label(CELL)).to_have_value("medium")


def test_the_keyboard_loses_no_step_and_a_half_made_term_can_be_finished(page):
    page.get_by_role("slider", name="degree cp handle").focus()
    for _ in range(8):
        page.keyboard.press("ArrowRight")
    finish(page)
    expect(page.get_by_label("degree cp", exact=True)).to_have_value("0.58")

    press(page, "Free terms")
    finish(page)
    enter(page, "degree medium left", 0.7)
    expect(page.get_by_role("alert")).to_contain_text("left (0.7) must not exceed peak (0.58)")
    enter(page, "degree medium peak", 0.8)
    finish(page)
    expect(page.get_by_role("slider", name="degree medium left handle")).to_have_attribute(
        "aria-valuenow", "0.7"
    )
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_save_and_a_later_edit_outlive_a_refresh_and_reach_a_second_tab(page, visit, server):
    drag(page, "degree cp handle", 60)
    press(page, "Save")
    page.get_by_role("textbox", name="Name", exact=True).fill("kept one")
    press(page, "Save controller")
    finish(page)
    expect(page.locator(".st-key-design-title")).to_contain_text("kept one")
    expect(page.locator(".st-key-design-title")).not_to_contain_text("Edited")
    saved = Workspace(server.home).load_controller("kept one").variable("degree").cp
    drag(page, "enrolment cp handle", -60)
    expect(page.locator(f"{SURFACE} .ytitle")).to_have_text("saturation")
    expect(page.get_by_label("degree cp", exact=True)).to_have_count(0)
    expect(page.locator(".st-key-design-title")).to_contain_text("Edited")
    unsaved = page.get_by_label("enrolment cp", exact=True).input_value()

    refresh(page)
    second = visit()
    for tab in (page, second):
        expect(cp_field(tab, "enrolment")).to_have_value(unsaved)
    open_preset(second, "asmuni-ld-le")
    press(second, "Open")
    press(second, "Saved", "tab")
    choose(second, "Saved controller", "kept one")
    press(second, "Open saved")
    finish(second)
    expect(cp_field(second, "degree")).to_have_value(str(saved))
    expect(cp_field(second, "enrolment")).to_have_value("0.5")


def test_a_drag_in_a_tab_whose_draft_was_replaced_says_so(page, visit):
    hold_and_move(page, "saturation cp handle", -100)
    open_preset(visit(), "asmuni-ld-le")
    page.evaluate("dispatchEvent(new Event('focus'))")
    page.mouse.up()
    finish(page)
    expect(page.get_by_role("alert")).to_contain_text("Not applied: move the cp of saturation. Another tab")
    expect(page.locator(".st-key-design-title")).to_contain_text("asmuni-ld-le")


def test_a_click_on_the_surface_explains_that_point_and_3d_keeps_its_camera(page):
    page.locator(f"{SURFACE} .nsewdrag").click(position={"x": 220, "y": 220})
    settle(page)
    answer = page.locator(".st-key-design-answer")
    expect(answer).to_contain_text("scikit-fuzzy gives")
    fields = [page.get_by_role("spinbutton", name=name, exact=True) for name in ASMUNI_INPUTS]
    for field in fields[:2]:
        expect(field).to_have_value(re.compile(r"0\.\d+"))
    row = [float(field.input_value()) for field in fields]
    assert row[0] > 0.6 > 0.4 > row[1]
    answers = [float(number) for number in re.findall(r"0\.\d+", answer.inner_text())]
    assert answers == pytest.approx([load_preset("asmuni").infer(row)[0, 0]] * 2, abs=1e-4)
    page.wait_for_selector(".chart-handle")
    drag(page, "degree line", -300)
    expect(fields[0]).to_have_value("0")

    press(page, "Terms", "tab")
    page.get_by_text("3D", exact=True).click()
    settle(page)
    page.wait_for_selector(f"{SURFACE} canvas")
    eye = f"document.querySelector('{SURFACE}')._fullLayout.scene._scene.getCamera().eye"
    turned = turn_scene(page, eye)
    drawn = page.locator(SURFACE).get_attribute("data-drawn")
    drag(page, "degree cp handle", 80)
    expect(page.locator(SURFACE)).not_to_have_attribute("data-drawn", drawn)
    assert page.evaluate(eye) == pytest.approx(turned, abs=0.02)


def test_a_slow_run_hides_the_old_cost_outlives_a_refresh_and_can_be_stopped(page):
    open_preset(page, "pais")
    measured(page)
    press(page, "instances")
    usual = page.get_by_role("spinbutton", name="Iterations of tabu per run").input_value()
    enter(page, "Iterations of tabu per run", 10**11)
    expect(page.locator(".st-key-design-cost")).to_contain_text("…")
    refresh(page)
    press(page, "Stop")
    finish(page)
    expect(page.get_by_role("button", name="Go on")).to_be_visible()
    expect(page.locator(".st-key-design-cost")).to_contain_text("…")
    press(page, "instances")
    enter(page, "Iterations of tabu per run", usual)
    assert float(measured(page)) > 0


def test_an_upload_keeps_its_names_as_text_and_is_mapped_and_downloaded(page, tmp_path):
    press(page, "Open")
    press(page, "Upload", "tab")
    upload(page, "bad.fis", b"[System]\nNumInputs=two\n")
    expect(page.get_by_role("alert")).to_contain_text("bad.fis")

    name, signal = "../<i>x</i> **y** :smile: a--b www.example.invalid", "<b>=1+1</b> $z$ :red[w] %{x}"
    foreign = editing.rename_variables(load_preset("asmuni-ld-le"), {"degree": signal, "difficulty": "tip"})
    foreign = editing.with_variable(foreign, replace(foreign.inputs[0], low=-20, high=60))
    upload(page, "own.toml", replace(foreign, name=name).to_toml().encode())
    expect(page.locator(f"{SURFACE} .xtitle")).to_have_text(signal)
    expect(page.locator(".st-key-design-terms")).to_contain_text(signal)
    text = page.get_by_test_id("stMain").inner_text().replace("\u2060", "")
    assert name in text
    assert f"{signal} reads" in text
    expect(page.get_by_test_id("stMain").locator("a:visible")).to_have_count(0)

    press(page, "Map to these signals")
    assert float(measured(page)) > 0
    press(page, "Download")
    page.get_by_text("What changes in this file").first.click()
    expect(page.get_by_text("cannot carry the description").first).to_be_visible()
    with page.expect_download() as started:
        press(page, "(.fll)")
    assert not re.search(r"[/<>]|^\.", started.value.suggested_filename)
    started.value.save_as(tmp_path / "back.fll")
    back = load_controller(tmp_path / "back.fll", lambda note: None)
    assert back.infer([0.3, 0.8]) == pytest.approx(load_preset("asmuni-ld-le").infer([0.3, 0.8]))


def test_a_landscape_cell_is_clicked_and_adopted(page):
    press(page, "Explore", "link")
    choose(page, "Controller", "The draft in the editor")
    press(page, "Landscape", "tab")
    press(page, "Map the cost")
    finish(page)
    plot = page.locator(".st-key-explore-landscape .nsewdrag")
    box = plot.bounding_box()
    plot.click(position={"x": box["width"] * 2.5 / 11, "y": box["height"] * 3.5 / 11})
    finish(page)
    cell = page.locator(".st-key-explore-cell")
    expect(cell).to_contain_text("degree.cp = 0.2, saturation.cp = 0.7")
    expect(page.locator(".st-key-explore-cell-surface .chart[data-drawn]")).to_be_visible()
    press(page, "Adopt in the editor")
    finish(page)
    expect(cp_field(page, "degree")).to_have_value("0.2")
    expect(cp_field(page, "saturation")).to_have_value("0.7")


def test_the_editor_draws_the_shapes_that_the_engine_computes(window):
    page, folder = window.new_page(), Path(components.__file__).parent
    page.add_script_tag(
        content=shapes_script()
        + "".join((folder / f"{n}.js").read_text("utf-8") for n in ("common", "shapes"))
    )
    terms = [through_corners("t", shape, (-1.5, 0.25, 1.0, 4.0)) for shape in MEMBERSHIP_SHAPES]
    for term in (*terms, Term("edge", "trapezoid", (0, 0, 2, 2)), Term("spike", "triangle", (1, 1, 1))):
        given = {"shape": term.shape, "parameters": list(term.parameters)}
        x, y = np.transpose(page.evaluate("(term) => outline(term, -3, 5)", given))
        assert y == pytest.approx(term.membership(x), abs=1e-9), term
        # Put back where it stands, a handle must give the parameter that placed it.
        settings = "[[h.slot, h.value(h.x, 1e-9)], ...(h.degreeSlot ? [[h.degreeSlot, h.y]] : [])]"
        handles = page.evaluate(f"(term) => handlesOf(term).flatMap((h) => {settings})", given)
        assert {slot for slot, _ in handles} == set(range(len(term.parameters)))
        assert [value for _, value in handles] == pytest.approx(
            [term.parameters[slot] for slot, _ in handles]
        )
    triangles = [term.parameters for term in Variable.partition("x", "abcdef", 0.3, -2, 6).terms]
    assert np.allclose(page.evaluate("partition(6, 0.3, -2, 6)"), triangles)
    page.close()
