"""An officer amends a timetable with mouse and keyboard."""

import pytest

from benchmarks.browser import download, enter, finish, press, refresh, settle
from data import read_calendar, read_enrolments
from data.timetables.listing import Sitting
from workbench.amending.desk import Desk
from workbench.workspace import Workspace

expect = pytest.importorskip("playwright.sync_api").expect

CALENDAR = b"""format = 3
name = "June"
first_day = 2027-06-07
last_day = 2027-06-08
times = ["09:00", "14:00"]
rooms = { Hall = 9, Lab = 1 }
"""
PERIODS = [f"{day} Jun 2027 {time}" for day in ("Mon 7", "Tue 8") for time in ("09:00", "14:00")]
ART = "<b>Art</b>"


def test_an_exam_is_dragged_into_a_clash_repaired_moved_by_key_and_finished(visit, server):
    workspace = Workspace(server.home)
    enrolments = f"student,exam\nann,{ART}\nann,Law\nbob,Bio\n".encode()
    workspace.save_instance(read_enrolments([("by hand.csv", enrolments)]), periods=4)
    workspace.save_calendar(read_calendar("june.toml", CALENDAR))
    published = {exam: Sitting(PERIODS[at], {"Hall": 1}) for exam, at in ((ART, 0), ("Bio", 0), ("Law", 3))}
    Desk.begin(workspace, workspace.resolve_instance("by hand", calendar="June"), published)
    tab = visit("amend")
    cells = [tab.get_by_role("gridcell", name=name) for name in PERIODS]
    chip = tab.locator("button.exam").filter

    def keys(*names):
        for name in names:
            tab.keyboard.press(name)
            settle(tab)

    chip(has_text=ART).hover()
    tab.mouse.down()
    cells[3].hover()
    settle(tab)
    expect(cells[1]).to_contain_text("Free, +4")
    expect(tab.locator("aside .detail")).to_contain_text(f"{ART} clashes with Law1 student: ann")
    tab.mouse.up()
    settle(tab)
    refresh(tab)
    expect(cells[3]).to_contain_text(ART)
    expect(tab.get_by_role("button", name="Finish…")).to_be_visible()
    press(tab, "Repair")
    finish(tab)
    expect(cells[0]).to_contain_text("Law")

    chip(has_text="Bio").focus()
    keys("Enter", "ArrowDown", "Enter")
    expect(cells[2]).to_contain_text("Bio")
    keys("Control+z")
    expect(cells[0]).to_contain_text("Bio")
    chip(has_text="Bio").focus()
    keys("p")
    expect(tab.locator("button.exam.pinned")).to_have_count(2)
    enter(tab, "Find a student, an exam or a room", "ann")
    expect(tab.locator("button.exam.found")).to_have_count(2)
    tab.locator("button.match").filter(has_text=ART).click()
    settle(tab)
    tab.get_by_role("combobox", name="Room", exact=True).select_option("Hall")
    settle(tab)

    press(tab, "Finish")
    finish(tab)
    rows = download(tab, "(.csv)")[1].decode().splitlines()
    assert f"ann,{ART},moved,{PERIODS[0]},{PERIODS[3]},Hall,Hall" in rows and len(rows) == 3
