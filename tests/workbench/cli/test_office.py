"""An amended timetable never misleads: its changes, its room lists and its calendar events."""

import csv
import json
import shutil
from pathlib import Path

import icalendar
import openpyxl
import pytest

from data import load_instance, load_timetable, save_timetable
from data.timetables.events import identifier
from workbench.workspace import Workspace

CASES = Path(__file__).parents[2] / "data" / "fixtures" / "office"
AMEND = "solve enrol.csv --calendar cal.toml --iterations 100 --json --from"
SPLIT = "solve split.csv --calendar split.toml --iterations 100 --json --from"
UNDER_WAY = "solve enrol-late.csv --calendar under-way.toml --iterations 100 --json --from under-way.csv"
TOO_MANY = "solve one-too-many.csv --calendar cal.toml --iterations 100 --json"
EXPORT = "export enrol.csv good.csv a.ics --calendar cal.toml"


@pytest.fixture
def fwb(fwb, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(CASES, tmp_path / "office"))
    return fwb


def rewrite(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new))


def enrol(*rows, name="enrol.csv"):
    Path(name).write_text(Path(name).read_text() + "".join(f"{row}\n" for row in rows))


def rows(name):
    return list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))


def events(name, key="uid"):
    feed = icalendar.Calendar.from_ical(Path(name).read_bytes())
    return {str(each["summary"]): each.get(key) for each in feed.events}


def room_lists(name):
    sheet = openpyxl.load_workbook(name)["Room lists"]
    return {student: room for room, _, _, exam, student in sheet.values if exam == "E1"}


def test_a_room_for_an_exam_that_had_none_is_a_change(fwb):
    said = fwb(f"{AMEND} times-only.csv --changes c.csv")
    assert (said["moved"], said["rehoused"]) == ([], ["E1", "E2", "E3", "E4"])
    assert {(row["change"], row["room was"]) for row in rows("c.csv")} == {("room given", "")}


def test_changes_count_from_the_version_handed_out_until_another_is_marked(fwb):
    rewrite("cal.toml", "[rooms]", 'barred = { E2 = "2027-01-12" }\n[rooms]')
    assert fwb(f"{AMEND} good.csv")["moved"] == ["E2"]
    rewrite("cal.toml", "{ E2", '{ E4 = "2027-01-13", E2')
    second = fwb(f"{AMEND} last --out second.csv")
    assert (second["moved"], second["counted_from"]) == (["E2", "E4"], "good.csv")
    assert "same as before" in fwb("repeat last")
    assert Workspace().resolve_run("last").summary()["moved"] == ["E2", "E4"]

    fwb(f"runs --handed-out {second['run']}")
    rewrite("cal.toml", "{ E4", '{ E3 = "2027-01-12 14:00", E4')
    third = fwb(f"{AMEND} last --out third.csv")
    assert third["moved"] == ["E3"] and second["run"] in third["counted_from"]
    assert fwb(f"{AMEND} third.csv")["moved"] == ["E3"]


def test_a_mark_says_nothing_about_other_students(fwb):
    fwb(f"{AMEND} good.csv")
    fwb("runs --handed-out last")
    assert fwb(f"{SPLIT} split-tt.csv")["counted_from"] == "split-tt.csv"


def test_a_student_of_a_split_exam_has_one_room_in_every_file(fwb):
    for out in ("s.csv --student s008", "s.ics --student S008", "all.xlsx"):
        fwb(f"export split.csv split-tt.csv {out} --calendar split.toml")
    assert [row["room"] for row in rows("s.csv")] == ["Lab"] and events("s.ics", "location") == {"E1": "Lab"}
    listed = room_lists("all.xlsx")
    assert listed == {f"S00{n}": "Hall" if n <= 5 else "Lab" for n in range(1, 9)}
    by_student = openpyxl.load_workbook("all.xlsx")["By student"].values
    assert {row[0]: row[-1] for row in by_student if row[1] == "E1"} == listed


@pytest.mark.parametrize("published", ["last", "first.csv"])
@pytest.mark.parametrize("leaves", ["", "S002,E1\n", "S007,E1\n"])
def test_students_keep_their_rooms_when_others_come_and_go(fwb, published, leaves):
    fwb(f"{SPLIT} split-tt.csv --out first.csv --out first.xlsx")
    if published == "last":
        fwb("runs --handed-out last")
    rewrite("split.csv", leaves, "")
    enrol("S000,E1", name="split.csv")
    assert fwb(f"{SPLIT} {published} --out second.xlsx --out second.csv")["students_affected"] == 0
    before, after = room_lists("first.xlsx"), room_lists("second.xlsx")
    assert after.keys() - before.keys() == {"S000"}
    assert all(before.get(student, room) == room for student, room in after.items())
    fwb("export split.csv second.csv again.xlsx --calendar split.toml")
    assert room_lists("again.xlsx") == after


def test_a_smaller_room_sends_only_the_students_who_do_not_fit(fwb):
    rewrite("split.toml", "Hall = 5", "Hall = 4")
    said = fwb(f"{SPLIT} split-tt.csv --changes c.csv")
    assert (said["rehoused"], said["students_affected"]) == (["E1"], 1)
    [row] = rows("c.csv")
    assert [row[key] for key in ("student", "change", "room was", "room now")] == [
        "S005",
        "other split",
        "Hall",
        "Lab",
    ]


@pytest.mark.parametrize("record", ["kept", "of release 2.0.0", "only the file", "none"])
def test_identifiers_outlast_a_first_day_in_another_month(fwb, record):
    fwb(EXPORT)
    first, home = events("a.ics"), Workspace().home
    assert first["E1"] == identifier("2027-01", "E1")
    if record != "kept":
        (home / "sessions.json").unlink()
    if record in ("only the file", "none"):
        (home / "events.json").unlink()
    rewrite("cal.toml", "first_day = 2027-01-11", "first_day = 2026-12-30")
    fwb(f"{AMEND} good.csv --out b.ics" if record == "none" else EXPORT)
    assert events("b.ics" if record == "none" else "a.ics") == first


def test_a_named_calendar_keeps_the_identifiers_of_release_2_and_outlasts_a_new_name(fwb):
    rewrite("cal.toml", "first_day", 'name = "Winter"\nfirst_day')
    instance, issued = load_instance("enrol.csv", calendar="cal.toml"), {}
    given = load_timetable(instance, "good.csv")
    save_timetable(instance, given.periods, "old.ics", issued=issued, rooms=given.rooms)
    (Workspace().home / "events.json").write_text(
        json.dumps({"kind": "events", "format": 1, "events": issued})
    )
    fwb(EXPORT)
    assert events("a.ics") == events("old.ics") and set(events("a.ics", "sequence").values()) == {0}
    rewrite("cal.toml", "Winter", "Final")
    enrol("S009,E1")
    fwb(f"{AMEND} good.csv --out b.ics")
    assert events("b.ics") == events("old.ics")


def test_unrelated_calendars_of_one_month_share_no_identifier(fwb, monkeypatch, tmp_path):
    seen = []
    fwb(EXPORT)
    seen += events("a.ics").values()
    rewrite("enrol.csv", "S00", "T00")
    fwb(EXPORT.replace("a.ics", "b.ics"))
    seen += events("b.ics").values()
    monkeypatch.setenv("FWB_HOME", str(tmp_path / "another office"))
    rewrite("cal.toml", "first_day", 'name = "Law school"\nfirst_day')
    fwb(EXPORT.replace("a.ics", "c.ics"))
    assert len({*seen, *events("c.ics").values()}) == 12


def test_a_torn_record_is_set_aside_and_the_next_events_still_replace_the_last(fwb):
    for minutes in (180, 170, 160):
        rewrite("cal.toml", f"minutes = {minutes}", f"minutes = {minutes - 10}")
        fwb(EXPORT)
    record = Workspace().home / "events.json"
    record.write_text(torn := record.read_text()[:70])
    assert "It is kept as events.damaged" in fwb(EXPORT.replace("a.ics", "b.ics"))
    assert record.with_suffix(".damaged").read_text() == torn and events("b.ics") == events("a.ics")
    assert min(events("b.ics", "sequence").values()) > max(events("a.ics", "sequence").values()) == 2


def test_a_newer_record_stops_only_the_events(fwb):
    record = Workspace().home / "events.json"
    record.write_text(newer := '{"kind": "events", "format": 99}')
    said = fwb(f"{AMEND.replace('--json', '')} good.csv --out a.ics --out b.csv --changes c.csv", code=2)
    assert "a.ics: not written" in said and "format 99" in said and record.read_text() == newer
    assert [Path(name).exists() for name in ("a.ics", "b.csv", "c.csv")] == [False, True, True]


def test_nothing_moves_into_the_past_and_the_run_repeats_on_a_later_day(fwb, monkeypatch):
    monkeypatch.setenv("FWB_NOW", "2026-12-20T10:30")
    said = fwb(f"{UNDER_WAY} --out a.csv")
    assert [row["date"] for row in rows("a.csv") if row["exam"] in said["moved"]] == ["2026-12-23"]
    assert said["sat_until"] == "2026-12-20T10:30" and "5 periods before Sun 20 Dec" in said["notes"][-1]
    monkeypatch.setenv("FWB_NOW", "2026-12-23T10:30")
    assert "same as before" in fwb("repeat last")


@pytest.mark.parametrize(
    ("now", "flag", "stored", "day"),
    [
        ("2026-12-20", "--sat-until none", None, "2026-12-14"),
        ("2026-12-13", "", None, "2026-12-14"),
        ("2026-12-24", "", None, "2026-12-14"),
        ("2026-12-01", "--sat-until 2026-12-21", "2026-12-21T00:00", "2026-12-23"),
        ("2026-12-01", "--sat-until 2026-12-22T09:00", "2026-12-22T09:00", "2026-12-23"),
        ("2026-12-01", "--sat-until 2026-12-22T09:01", "2026-12-22T09:01", None),
    ],
)
def test_what_has_been_sat_goes_by_the_flag_or_else_by_today(fwb, monkeypatch, now, flag, stored, day):
    monkeypatch.setenv("FWB_NOW", now)
    said = fwb(f"{UNDER_WAY} {flag} --out a.csv")
    assert said["sat_until"] == stored
    assert [row["date"] for row in rows("a.csv") if row["exam"] in said["moved"]] == [day] * bool(day)
    assert Workspace().resolve_run("last").result.feasible


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"{UNDER_WAY} --sat-until 3/4/2027", "--sat-until: '3/4/2027' may be"),
        (f"{TOO_MANY} --sat-until none", "give --from"),
        ("solve enrol.csv --periods 6 --from from-one.csv --sat-until 2027-01-01", "give a calendar"),
    ],
)
def test_a_moment_that_cannot_be_used_is_refused(fwb, command, words):
    assert words in fwb(command, code=2)


@pytest.mark.parametrize("published", ["", "--from good.csv --changes c.csv --changes c.xlsx"])
def test_the_least_bad_timetable_is_marked_in_every_output(fwb, published):
    assert (
        fwb(f"{TOO_MANY} {published} --out t.csv", code=1)["penalty"] is None and not Path("t.csv").exists()
    )
    names = [f"t.{suffix}" for suffix in ("csv", "sol", "xlsx", "ics", "html")]
    said = fwb(f"{TOO_MANY} {published} --allow-clashes --out {' --out '.join(names)}", code=1)
    [clash] = said["violations"]
    assert not said["feasible"] and (clash["kind"], clash["students"]) == ("clash", ["S009"])
    for name in names[:3]:
        checked = fwb(f"check one-too-many.csv {name} --calendar cal.toml --json", code=1)
        assert (checked["violations"], checked["penalty"]) == ([clash], said["penalty"])
    assert [row["exam"] for row in rows("t.csv") if "S009" in row["broken rules"]] == clash["exams"]
    assert Path("t.sol").read_text().startswith("# Infeasible")
    assert set(events("t.ics", "status").values()) == {"TENTATIVE"}
    assert all(words in Path("t.html").read_text("utf-8") for words in ("Infeasible", "S009"))
    for name in ("t.xlsx", "c.xlsx")[: 1 + bool(published)]:
        assert list(openpyxl.load_workbook(name).active.values)[-1][-1] == "S009"
    if published:
        assert any(row["student"] == "S009" and row["broken rules"] for row in rows("c.csv"))
    assert "same as before" in fwb("repeat last", code=1) and "infeasible" in fwb("runs --last 1")
    fwb("export one-too-many.csv t.csv s.csv --calendar cal.toml --student S001 --allow-clashes", code=1)
    assert "S009" not in Path("s.csv").read_text()
