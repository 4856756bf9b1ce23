"""Edits by hand: kept on disk, taken back, and carried over to changed enrolments."""

import shutil
import threading
from pathlib import Path

import pytest

from data import read_calendar, read_enrolments
from data.timetables.listing import Sitting
from fuzzy import InputError
from workbench.amending.desk import Desk
from workbench.amending.grid import grid_data
from workbench.amending.lookup import look_up
from workbench.amending.sheet import Sheet
from workbench.workspace import Workspace

ENROLMENTS = b"student,exam\nann,Art\nann,Law\nbob,Bio\ncat,Bio\n"
CALENDAR = b"""format = 3
name = "May"
first_day = 2027-05-10
last_day = 2027-05-11
times = ["09:00", "14:00"]
rooms = { Hall = 9, Lab = 1 }
"""
MONDAY, LATER, TUESDAY = "Mon 10 May 2027 09:00", "Mon 10 May 2027 14:00", "Tue 11 May 2027 09:00"
PUBLISHED = {
    "Art": Sitting(MONDAY, {"Lab": 1}),
    "Bio": Sitting(MONDAY, {"Hall": 2}),
    "Law": Sitting(TUESDAY, {"Hall": 1}),
}
ART, BIO, LAW = range(3)


@pytest.fixture
def desk():
    workspace = Workspace()
    workspace.save_instance(read_enrolments([("term.csv", ENROLMENTS)]), periods=4)
    workspace.save_calendar(read_calendar("may.toml", CALENDAR))
    return Desk.begin(workspace, workspace.resolve_instance("term", calendar="May"), PUBLISHED)


def sheet(desk):
    return Sheet(desk.instance(), desk.draft)


def test_a_clash_made_by_hand_is_repaired_around_its_pin_and_all_outlasts_a_restart(desk):
    [obstacle] = grid_data(sheet(desk), "Art", "")["picked"]["periods"][2]["obstacles"]
    assert obstacle == {"reason": "Art clashes with Law", "who": "1 student: ann"}
    desk.edit(desk.draft, **sheet(desk).move(ART, 2))
    clashing = sheet(desk)
    assert not clashing.report.feasible and desk.draft.pins == {"Art"}
    desk.edit(desk.draft, **clashing.adopt(clashing.repair(None, bool, threading.Event())))
    again = Desk.load(Workspace(), desk.path)
    assert sheet(again).report.feasible and again.draft.current["Art"].when == TUESDAY
    assert [change.name for change in sheet(again).changes] == ["Art", "Law"]
    again.undo()
    again.undo()
    assert again.draft.current == PUBLISHED and not again.draft.pins and not again.can_undo
    with pytest.raises(InputError, match="meanwhile"):
        again.edit(clashing.draft, pins=frozenset())


def test_a_whole_search_leaves_a_pinned_exam_its_period_and_room(desk):
    desk.edit(desk.draft, **sheet(desk).move(ART, 2))
    now = sheet(desk)
    current = now.adopt(now.solve_around_pins(0.2, bool, threading.Event()))["current"]
    assert current["Art"] == desk.draft.current["Art"] and current["Law"].when != TUESDAY


def test_a_room_says_what_it_lacks_and_an_exam_sent_back_has_its_old_one(desk):
    [room] = grid_data(sheet(desk), "Bio", "")["picked"]["rooms"]
    assert [each["reason"] for each in room["choices"]] == [(), "2 seats short"]
    desk.edit(desk.draft, **sheet(desk).change_room(ART, 1, 0))
    assert [change.kind for change in sheet(desk).changes] == ["other room"]
    for period in (1, 2):
        desk.edit(desk.draft, **sheet(desk).move(LAW, period))
    assert desk.draft.current["Law"] == PUBLISHED["Law"]


def test_edits_follow_later_enrolments_and_dates(desk):
    desk.edit(desk.draft, **sheet(desk).move(BIO, 1))
    later = ENROLMENTS.replace(b"ann,Art", b"ann,Algebra")
    desk.workspace.save_instance(read_enrolments([("term.csv", later)]), periods=4)
    desk.workspace.save_calendar(read_calendar("may.toml", CALENDAR.replace(b"05-11", b"05-10")))
    now = sheet(desk)
    assert now.position.period.tolist() == [-1, 1, -1] and now.pinned == [BIO]
    assert grid_data(now, None, "")["waiting"]["exams"] == [0, LAW]
    assert [(change.kind, change.name) for change in now.changes] == [("moved", "Bio"), ("dropped", "Art")]


@pytest.mark.parametrize(("words", "exams"), [("ANN", [ART, LAW]), ("bi", [BIO]), ("hall", [BIO, LAW])])
def test_students_exams_and_rooms_are_found(desk, words, exams):
    assert [match.exams for match in look_up(sheet(desk), words)] == [exams]


def test_opening_another_timetable_can_be_undone_and_a_damaged_file_is_set_aside(desk):
    other = Desk.begin(desk.workspace, desk.instance(), PUBLISHED | {"Bio": Sitting(LATER, {"Hall": 2})})
    other.undo()
    assert other.draft.published == PUBLISHED
    desk.path.write_text("{")
    with pytest.raises(InputError, match="damaged"):
        Desk.load(desk.workspace, desk.path)
    Desk.begin(desk.workspace, desk.instance(), PUBLISHED)
    assert desk.path.with_suffix(".damaged").read_text() == "{"


def test_format_1_opens_with_its_history_and_its_run(tmp_path):
    workspace = Workspace(
        shutil.copytree(Path(__file__).with_name("fixtures") / "format-1", tmp_path / "home")
    )
    desk = Desk.load(workspace, next(workspace.amendments_folder.glob("*.json")))
    assert desk.draft.current["Bio"] == Sitting(LATER, {"Hall": 2}) and desk.draft.pins == {"Bio"}
    assert desk.can_undo and desk.can_redo and sheet(desk).report.feasible
    run = workspace.resolve_run("last")
    assert run.summary()["moved"] == ["Bio"] and run.amendment.published == PUBLISHED
