"""Edits by hand: kept on disk, taken back, and carried over to changed enrolments."""

import datetime as dt
import json
import shutil
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from data import read_calendar, read_enrolments
from data.timetables.events import identifier
from data.timetables.listing import Sitting
from fuzzy import InputError
from workbench.amending.desk import Desk
from workbench.amending.grid import grid_data
from workbench.amending.lookup import look_up
from workbench.amending.sheet import sheet_of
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
    return sheet_of(desk)


def test_a_clash_made_by_hand_is_repaired_around_its_pin_and_all_outlasts_a_restart(desk):
    [obstacle] = grid_data(sheet(desk), "Art", "")["picked"]["periods"][2]["obstacles"]
    assert obstacle == {"reason": "Art clashes with Law", "who": "1 student: ann"}
    desk.edit(desk.revision, **sheet(desk).move(ART, 2))
    clashing = sheet(desk)
    assert not clashing.edition.report.feasible and desk.revision.pins == {"Art"}
    desk.edit(desk.revision, **clashing.adopt(clashing.repair(None, bool, threading.Event())))
    again = Desk.load(Workspace(), desk.path)
    assert sheet(again).edition.report.feasible and again.revision.current["Art"].when == TUESDAY
    assert [change.name for change in sheet(again).changes] == ["Art", "Law"]
    again.undo()
    again.undo()
    assert again.revision.current == PUBLISHED and not again.revision.pins and not again.can_undo
    with pytest.raises(InputError, match="meanwhile"):
        again.edit(clashing.revision, pins=frozenset())


def test_a_whole_search_leaves_a_pinned_exam_its_period_and_room(desk):
    desk.edit(desk.revision, **sheet(desk).move(ART, 2))
    now = sheet(desk)
    current = now.adopt(now.solve_around_pins(0.2, bool, threading.Event()))["current"]
    assert current["Art"] == desk.revision.current["Art"] and current["Law"].when != TUESDAY


def test_a_room_says_what_it_lacks_and_an_exam_sent_back_has_its_old_one(desk):
    [room] = grid_data(sheet(desk), "Bio", "")["picked"]["rooms"]
    assert [each["reason"] for each in room["choices"]] == [(), "2 seats short"]
    desk.edit(desk.revision, **sheet(desk).change_room(ART, 1, 0))
    assert [change.kind for change in sheet(desk).changes] == ["other room"]
    for period in (1, 2):
        desk.edit(desk.revision, **sheet(desk).move(LAW, period))
    assert desk.revision.current["Law"] == PUBLISHED["Law"]


def test_an_exam_in_too_small_a_room_is_split_by_hand(desk):
    desk.edit(desk.revision, **sheet(desk).move(BIO, 1))
    desk.edit(desk.revision, **sheet(desk).change_room(BIO, 0, 1))
    desk.edit(desk.revision, **sheet(desk).change_room(BIO, None, 0))
    assert sheet(desk).edition.report.feasible and desk.revision.current["Bio"].rooms == {"Hall": 1, "Lab": 1}


def test_edits_follow_later_enrolments_and_dates(desk):
    desk.edit(desk.revision, **sheet(desk).move(BIO, 1))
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
    assert other.revision.baseline.listing == PUBLISHED
    desk.path.write_text("{")
    with pytest.raises(InputError, match="damaged"):
        Desk.load(desk.workspace, desk.path)
    assert "It is kept as" in Desk.begin(desk.workspace, desk.instance(), PUBLISHED).trouble
    desk.path.write_text("[")
    Desk.begin(desk.workspace, desk.instance(), PUBLISHED)
    assert [path.read_text() for path in sorted(desk.path.parent.glob("*.damaged*"))] == ["{", "["]


def test_a_newer_file_is_refused_and_left_alone(desk):
    desk.path.write_text(newer := '{"kind": "amendment", "format": 99}')
    with pytest.raises(InputError, match="has format 99"):
        Desk.begin(desk.workspace, desk.instance(), PUBLISHED)
    with pytest.raises(InputError, match="has format 99"):
        desk.edit(desk.revision, pins=frozenset({"Art"}))
    assert desk.path.read_text() == newer and not list(desk.path.parent.glob("*.damaged"))


def test_a_wrong_value_anywhere_in_the_file_is_bad_input_or_harmless(desk):
    def damaged(value):
        yield from (None, True, -1, 1e30, "x", [], [[1]], {"a": {}})
        for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
            for wrong in damaged(value[key]):
                (copy := value.copy())[key] = wrong
                yield copy

    refused = 0
    for content in damaged(json.loads(desk.path.read_text())):
        desk.path.write_text(json.dumps(content))
        try:
            opened = Desk.load(desk.workspace, desk.path)
            assert opened.title and grid_data(sheet(opened), "Art", "")["rows"]
        except InputError:
            refused += 1
    assert refused > 100


def test_two_apps_never_erase_each_others_edits(desk):
    other = Desk.load(Workspace(), desk.path)
    desk.edit(desk.revision, **sheet(desk).move(BIO, 1))
    with pytest.raises(InputError, match="meanwhile"):
        other.edit(other.revision, **sheet(other).move(LAW, 3))
    other.edit(other.revision, **sheet(other).move(LAW, 3))
    with pytest.raises(InputError, match="meanwhile"):
        desk.undo()
    assert [change.name for change in sheet(desk).changes] == ["Bio", "Law"]


def test_changes_count_from_the_version_that_was_marked_last(desk):
    desk.edit(desk.revision, **sheet(desk).move(BIO, 1))
    desk.workspace.handed_out.mark(desk.instance(), desk.revision.current, "run 7")
    assert not sheet(desk).changes
    desk.undo()
    [change] = sheet(desk).changes
    assert (change.was.when, change.now.when, change.students) == (LATER, MONDAY, ["bob", "cat"])


def test_format_1_opens_with_its_history_and_its_run(tmp_path):
    workspace = Workspace(
        shutil.copytree(Path(__file__).with_name("fixtures") / "format-1", tmp_path / "home")
    )
    desk = Desk.load(workspace, next(workspace.amendments_folder.glob("*.json")))
    assert desk.revision.current["Bio"] == Sitting(LATER, {"Hall": 2}) and desk.revision.pins == {"Bio"}
    assert desk.can_undo and desk.can_redo and sheet(desk).edition.report.feasible
    run = workspace.resolve_run("last")
    assert run.summary()["moved"] == ["Bio"] and run.amendment.published == PUBLISHED


def test_a_dragged_exam_keeps_its_room_if_that_is_free(desk):
    desk.edit(desk.revision, **sheet(desk).move(LAW, 3))
    assert desk.revision.current["Law"].rooms == {"Hall": 1}  # although the Lab is the tighter fit


def test_the_past_cannot_be_edited(desk):
    now = sheet_of(desk, dt.datetime(2027, 5, 10, 12))
    for exam, period, words in ((ART, 1, "Art has been sat"), (LAW, 0, "the period is over")):
        assert [each.reason for each in now.periods_for(exam)[period].obstacles] == [words]
        with pytest.raises(InputError, match=words):
            now.move(exam, period)
    assert not now.rooms_for(ART)
    current = now.adopt(now.solve_around_pins(0.2, bool, threading.Event()))["current"]
    assert (current["Art"], current["Bio"]) == (PUBLISHED["Art"], PUBLISHED["Bio"])


def test_format_2_opens_with_its_run_its_mark_its_lists_and_its_session(tmp_path):
    workspace = Workspace(
        shutil.copytree(Path(__file__).with_name("fixtures") / "format-2", tmp_path / "home")
    )
    desk = Desk.load(workspace, next(workspace.amendments_folder.glob("*.json")))
    listed = {"bob": "Lab", "cat": "Hall"}
    assert desk.revision.opened["Bio"].room_list == listed and desk.revision.baseline.source == "may.csv"
    assert sheet(desk).baseline.source.startswith("may.csv, marked as handed out on 2026-")
    run = workspace.resolve_run("last")
    assert run.amendment.sat_until == dt.datetime(2027, 5, 10, 12) and run.listing["Bio"].room_list == listed
    assert [each.students for each in run.result.violations] == [("ann",)]
    bare = {"Bio": Sitting(MONDAY, {"Hall": 1, "Lab": 1})}
    assert workspace.exports.lists.complete(run.instance, bare)["Bio"].room_list == listed
    renamed = workspace.resolve_instance("term", calendar=run.instance.calendar.edit(name="Final"))
    feed = workspace.exports.write(replace(run.edition, instance=renamed), ".ics")
    assert identifier("2027-05 May", "Bio").encode() in feed
