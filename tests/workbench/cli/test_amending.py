"""`fwb solve --from`, as an exam office would use it."""

import csv
import json
import re
from pathlib import Path

import icalendar
import openpyxl
import pytest

from workbench.workspace import Workspace

ENROLMENTS = "student,exam\nann,Art\nann,Law\nbob,=Bio\ncat,=Bio\ncat,Old\n"
CALENDAR = 'first_day = 2027-05-10\nlast_day = 2027-05-12\ntimes = ["09:00"]\n'
PUBLISHED = "exam,date,time\nArt,2027-05-10,09:00\n=Bio,2027-05-10,09:00\n"
PUBLISHED += "Law,2027-05-12,09:00\nOld,2027-05-11,09:00\n"
AMEND = "solve term.csv --calendar may.toml --iterations 100 --json --from"


@pytest.fixture
def fwb(fwb, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"term.csv": ENROLMENTS, "may.toml": CALENDAR, "published.csv": PUBLISHED}.items():
        Path(name).write_text(text)
    return fwb


def events(name):
    return {
        str(each["summary"]): each for each in icalendar.Calendar.from_ical(Path(name).read_bytes()).events
    }


def test_nothing_moves_if_nothing_is_broken(fwb):
    said = fwb(f"{AMEND} published.csv")
    assert said["moved"] == [] and said["proven_fewest"]
    better = fwb(f"{AMEND} published.csv --max-moves 1")
    assert len(better["moved"]) == 1 and better["penalty"] == said["offers"][1]["penalty"] < said["penalty"]


def test_late_added_and_dropped_exams_are_listed_and_their_events_revised(fwb):
    fwb(f"{AMEND} published.csv --out first.ics")
    Path("term.csv").write_text(ENROLMENTS.replace("cat,Old", "cat,New") + "bob,Art\nbob,Law\ndan,=Bio\n")
    said = fwb(f"{AMEND} last --changes c.csv --changes c.ics --changes c.xlsx --out all.ics --out r.html")
    assert (said["moved"], said["added"], said["dropped"]) == (["Art"], ["New"], ["Old"])
    rows = list(csv.reader(Path("c.csv").read_text().splitlines()))
    assert ["bob", "Art", "moved", "Mon 10 May 2027 09:00", "Tue 11 May 2027 09:00"] in rows
    assert [row[0] for row in rows[1:]] == ["ann", "bob", "cat", ""]
    assert openpyxl.load_workbook("c.xlsx")["By exam"]["E2"].value == 2
    first, changed, whole = map(events, ("first.ics", "c.ics", "all.ics"))
    assert set(changed) == {"Art", "New", "Cancelled: Old"}
    assert (
        changed["Art"]["uid"] == first["Art"]["uid"]
        and changed["Cancelled: Old"]["uid"] == first["Old"]["uid"]
    )
    assert [each["sequence"] for each in (changed["Art"], whole["Art"], whole["Law"])] == [1, 1, 0]
    assert changed["Cancelled: Old"]["status"] == "CANCELLED"
    marks = re.findall(r'<td>(\w+) <span class="amended">(\w+)', Path("r.html").read_text("utf-8"))
    assert dict(marks) == {"Art": "changed", "New": "new"}
    assert "the same as before" in fwb("repeat last")


def test_an_older_replan_that_repeats_differently_blames_the_replanner_and_not_the_clock(fwb):
    fwb("solve term.csv --calendar may.toml --from published.csv --max-moves 1")
    (path,) = Workspace().run_paths()
    stored = json.loads(path.read_text("utf-8")) | {"version": "2.0.0"}
    del stored["summary"]["options"]["room_rules"]
    path.write_text(json.dumps(stored), "utf-8")
    assert "the same as before" in fwb(f"repeat {path.stem}")
    stored["amendment"]["max_moves"] = 0  # so that today's answer is another
    path.write_text(json.dumps(stored), "utf-8")
    assert "differs: the re-planner has changed since version 2.0.0" in fwb(f"repeat {path.stem}")


def test_an_exam_on_a_day_that_is_gone_moves_and_its_event_is_a_revision(fwb):
    Path("may.toml").write_text(CALENDAR.replace("05-12", "05-11"))
    assert fwb(f"{AMEND} published.csv --out all.ics")["moved"] == ["Law"]
    assert events("all.ics")["Law"]["sequence"] == 1
    assert "2027-05-12" in fwb("solve term.csv --calendar may.toml --iterations 50 --from published.csv")
    assert "1 must move" in fwb(f"{AMEND} published.csv --max-moves 0", code=1)["notes"][-1]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve term.csv --periods 3 --max-moves 2", "give --from"),
        (f"{AMEND} published.csv --changes published.csv", "choose another"),
        (f"{AMEND} published.csv --out ./published.csv", "this is the published timetable"),
        (f"{AMEND} published.csv --out a.csv --changes a.csv", "two outputs have this name"),
        (f"{AMEND} published.csv --out a.html --out a.html", "two outputs have this name"),
        (f"{AMEND} published.csv --changes term.csv", "this is the enrolment file"),
        (f"{AMEND} published.csv --changes c.sol", ".csv, .xlsx, .ics"),
        ("solve sample-small --from published.csv", "calendar"),
    ],
)
def test_slips_are_refused(fwb, command, words):
    assert words in fwb(command, code=2)
    assert Path("published.csv").read_text() == PUBLISHED
