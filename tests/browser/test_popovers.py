import pytest

from benchmarks.browser import SCREEN, expand, finish, press, settle

expect = pytest.importorskip("playwright.sync_api").expect

MEASURE = """body => {
    const { top, bottom } = body.getBoundingClientRect();
    return { top, bottom, shown: body.clientHeight, wanted: body.scrollHeight };
}"""


@pytest.mark.parametrize(
    ("address", "tab_name"),
    [("", "Rules"), ("explore", "Landscape"), ("compare", None), ("solve", None), ("calendar", None)],
)
def test_every_popover_opens_inside_the_window_with_room_for_its_content(visit, address, tab_name):
    tab = visit(address)
    if tab_name:
        press(tab, tab_name, "tab")
    if address == "solve":
        expand(tab, "Search settings")
    finish(tab)
    buttons, body = (
        tab.locator("[data-testid=stPopoverButton]:enabled:visible"),
        tab.get_by_test_id("stPopoverBody"),
    )
    assert buttons.count()
    for button in buttons.all():
        button.evaluate("button => button.scrollIntoView({ block: 'end' })")
        button.click()
        settle(tab)
        box = body.evaluate(MEASURE)
        assert 0 <= box["top"] < box["bottom"] <= SCREEN["height"], (button.inner_text(), box)
        assert box["shown"] >= min(box["wanted"], 0.44 * SCREEN["height"]) - 1, (button.inner_text(), box)
        tab.keyboard.press("Escape")
        settle(tab)
        expect(body).to_have_count(0)
