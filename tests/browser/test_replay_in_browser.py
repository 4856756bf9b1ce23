import pytest

from benchmarks.browser import hold_and_move, measured, press

expect = pytest.importorskip("playwright.sync_api").expect


def test_an_edit_is_replayed_beside_its_reference(visit):
    page = visit()
    measured(page)
    press(page, "Open")  # the workspace remembers the draft and the tab that another test left
    press(page, "Preset", "tab")
    page.get_by_role("button", name="asmuni", exact=True).click()
    measured(page)
    press(page, "Terms", "tab")
    hold_and_move(page, "degree cp handle", 80)
    page.mouse.up()
    measured(page)
    press(page, "Replay", "tab")
    slider = page.get_by_role("slider", name="Step", exact=True)
    slider.press("ArrowRight")
    expect(slider).to_have_value("1")
    parting = page.get_by_role("button", name="They part at step")
    parting.click()
    expect(slider).to_have_value(str(int(parting.inner_text().split()[-1]) - 1))
    ours, theirs = page.locator(".replay .story").all_inner_texts()
    assert ours != theirs
    page.locator(".replay .fired button").first.click()
    expect(page.get_by_text("is strongest in")).to_be_visible()
