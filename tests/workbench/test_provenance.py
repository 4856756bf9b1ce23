"""A workspace can be moved, and a result knows when what it came from has changed."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import icalendar
import numpy as np
import pytest

from data import (
    Calendar,
    ReadOptions,
    load_calendar,
    load_instance,
    load_timetable,
    read_enrolments,
    save_calendar,
)
from data.presets import load_preset
from data.timetables.edition import Edition
from fuzzy.support.errors import InputError
from tuning.runs import repeat, run
from workbench.editor.draft import Draft
from workbench.workspace import Workspace
from workbench.workspace.provenance import changes, standing

FIXTURES = Path(__file__).parent / "fixtures"
TERM = "student,exam\nann,BOT1\nann,GEO1\nbob,GEO1\nbob,LAW1\ncy,BOT1\ncy,LAW1\ncy,ZOO1\n"
MAY, HOURLY = sorted(path.stem for path in FIXTURES.glob("workspace-1/runs/*.json"))


@pytest.fixture
def moved(tmp_path):
    """What release 1.0.0 stored in another folder. Its runs put GEO1 and ZOO1 in one period."""
    return Workspace(shutil.copytree(FIXTURES / "workspace-1", tmp_path / "moved"))


def enrol(workspace, text, name="May term"):
    return workspace.save_instance(read_enrolments([("a.csv", text.encode())]), name, 6)


def test_a_whole_workspace_of_format_1_opens_after_a_move(moved):
    stored = moved.resolve_run(MAY)
    assert stored.result.timetable.tolist() == [5, 3, 0, 3] == repeat(stored).result.timetable.tolist()
    assert stored.controller == moved.resolve_controller("mine")
    assert stored.instance.calendar == moved.resolve_calendar("May")
    found = standing(moved, stored)
    assert found.warning is None
    assert found.versions == [
        f"{each}, version 1" for each in ("instance May term", "calendar May", "controller mine")
    ]
    assert load_timetable(stored.instance, FIXTURES / "timetable-1.xlsx").periods.tolist() == [5, 3, 0, 3]
    assert Draft(moved.drafts_folder / "draft.json", load_preset("asmuni")).controller.delta == 2.5
    assert load_calendar(moved.drafts_folder / "calendar.toml").seats == 40


def test_a_run_of_format_1_is_found_by_its_fingerprint_under_another_name(moved):
    moved.instances.delete("May term")
    enrol(moved, TERM + "dan,BOT1\n", "other")
    with pytest.raises(InputError, match="no saved instance has their fingerprint"):
        moved.resolve_run(MAY)
    enrol(moved, TERM, "renamed")
    assert moved.resolve_run(MAY).instance.name == "renamed"


def test_a_run_of_format_1_on_periods_that_overlap_opens_with_its_clashes_named(moved):
    stored = moved.resolve_run(HOURLY)
    assert stored.result.penalty == 25 and "60 minutes at most" in stored.instance.notes[-1]
    assert "no longer holds: exams BOT1 and GEO1" in standing(moved, stored).warning


def test_a_run_of_format_1_keeps_the_reading_that_it_had(tmp_path):
    workspace, source = Workspace(), tmp_path / "list.csv"
    source.write_text("ID,SUBJ,COURSE\ns1,BOT,101\ns1,GEO,205\ns2,LAW,101\ns2,BOT,205\n")
    then = load_instance(source, 4, options=ReadOptions(exam_columns=("COURSE",)))
    path = workspace.find_run(workspace.save_run(run(replace(then, options=ReadOptions()), "construct")))
    content = json.loads(path.read_text())
    del content["instance"]["digest"]
    path.write_text(json.dumps({**content, "format": 1}))
    assert workspace.resolve_run("last").instance.problem.enrolments.exams == ("101", "205")


def test_a_new_run_names_no_path_in_its_workspace_and_keeps_every_controller(moved, tmp_path):
    made = run(moved.resolve_instance("May term", calendar="May"), "construct")
    name = moved.save_run(replace(made, others=(load_preset("pais"),)))
    assert str(tmp_path) not in moved.find_run(name).read_text()
    stored = Workspace(moved.home.rename(tmp_path / "again")).resolve_run(name)
    assert np.array_equal(stored.result.timetable, made.result.timetable)
    assert stored.others == (load_preset("pais"),)


def test_a_run_of_format_2_opens(moved):
    stored = moved.resolve_run(shutil.copy(FIXTURES / "run-2.json", moved.runs_folder))
    assert (stored.instance.name, stored.instance.calendar.time_zone) == ("May term", "Europe/London")
    assert read_enrolments(FIXTURES / "enrolments-2.json").titles == {"BOT1": "Botany"}
    assert load_calendar(FIXTURES / "calendar-2.toml") == stored.instance.calendar


@pytest.mark.parametrize(
    ("late", "fault"),
    [("ann,ZOO1", "GEO1 and ZOO1 share 1 student"), ("ann,ART1", "ART1 has no period"), ("dan,BOT1", None)],
)
def test_late_enrolments_mark_a_run_and_say_what_it_now_breaks(late, fault, moved):
    enrol(moved, TERM + late)
    found = standing(moved, moved.resolve_run(MAY))
    assert "from version 1 to 2" in found.warning
    assert fault in found.warning if fault else not found.faults
    assert len(changes(moved, moved.run_origin(moved.find_run(MAY)))) == 1


def test_a_changed_calendar_or_controller_marks_a_run(moved):
    stored = moved.resolve_run(MAY)
    moved.save_controller(load_preset("asmuni"), "mine")
    assert "controller 'mine' has changed" in standing(moved, stored).warning
    moved.save_calendar(stored.instance.calendar.edit(fixed={"LAW1": "2027-05-11 09:00"}))
    assert standing(moved, stored).faults == ("exam LAW1 is not allowed in Mon 10 May 2027 09:00",)


def test_a_calendars_file_is_watched_too(tmp_path):
    workspace, calendar = Workspace(), Calendar.weekdays("2027-05-10", 24)
    save_calendar(calendar, tmp_path / "c.toml")
    workspace.save_run(run(workspace.resolve_instance("sample-small", 20, tmp_path / "c.toml"), "construct"))
    assert standing(workspace, workspace.resolve_run("last")).warning is None
    save_calendar(calendar.edit(seats=10), tmp_path / "c.toml")
    assert "c.toml has changed" in standing(workspace, workspace.resolve_run("last")).warning


def test_the_workspace_raises_the_sequence_of_just_the_events_that_moved(moved):
    instance = moved.resolve_instance("May term", calendar="May")

    def sequences(timetable, student=None):
        feed = Workspace(moved.home).exports.write(Edition(instance, np.array(timetable)), ".ics", student)
        return {
            str(event["summary"]): event["sequence"] for event in icalendar.Calendar.from_ical(feed).events
        }

    assert set(sequences([5, 3, 0, 3]).values()) == {0}
    assert sequences([4, 3, 0, 3]) == {"BOT1": 1, "GEO1": 0, "LAW1": 0, "ZOO1": 0}
    assert sequences([5, 3, 0, 3], "ann") == {"BOT1": 2, "GEO1": 0}
