"""Instances with rooms, from their files to stored runs and exports."""

import csv
import shutil
from pathlib import Path

import icalendar
import numpy as np
import pytest

from data import load_calendar, load_instance, read_enrolments
from data.presets import load_preset
from data.timetables.edition import Edition
from tuning.judging.comparison import compare
from tuning.judging.comparison_files import load_comparison, save_comparison
from tuning.judging.latex import as_latex
from tuning.judging.tables import cost_table
from tuning.runs import run
from workbench.workspace import Workspace
from workbench.workspace.provenance import standing

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture
def fwb(fwb, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(FIXTURES / "tiny.exam", tmp_path)
    return fwb


def test_a_solution_is_scored_by_component_as_a_total(fwb):
    Path("mine.sln").write_text("0, 0\n3, 1\n1, 0\n1, 1\n")
    checked = fwb("check tiny.exam mine.sln --json")
    assert checked["components"] == {
        **{"two_in_a_row": 7, "two_in_a_day": 0, "period_spread": 1, "mixed_durations": 0},
        **{"front_load": 0, "room_penalty": 8, "period_penalty": 9},
    }
    assert (checked["penalty"], checked["cost"], checked["best_published_mean"]) == (25, 5, None)
    assert "Feasible: total penalty 25\n" in fwb("check tiny.exam mine.sln")
    Path("mine.sln").write_text("0, 0\n3, 1\n1, 0\n1, 0\n")
    assert "is for 3 alone" in fwb("check tiny.exam mine.sln", 1)


def test_an_exam_file_is_solved_stored_and_exported(fwb):
    solved = fwb("solve tiny.exam --method construct --out a.sln --out a.ics --json")
    assert fwb("check tiny.exam a.sln --json")["components"] == solved["components"]
    fwb("export tiny.exam a.sln b.csv")
    fwb("export tiny.exam b.csv b.sln")
    fwb("report last --out c.sln")
    assert Path("a.sln").read_bytes() == Path("b.sln").read_bytes() == Path("c.sln").read_bytes()
    assert f"{solved['penalty']} total" in fwb("runs")
    assert "its own 4 periods" in fwb("solve tiny.exam --periods 9", 2)
    Path("tiny.exam").write_text(Path("tiny.exam").read_text().replace("3, 0\n", "4, 0\n"))
    assert "Out of date" in fwb("runs")


def test_a_stored_run_keeps_its_rooms_and_notices_one_that_closes():
    workspace = Workspace()
    calendar = load_instance("sample-rooms").calendar
    workspace.save_calendar(calendar, "January")
    made = run(workspace.resolve_instance("sample-small", calendar="January"), "construct")
    stored = workspace.resolve_run(workspace.save_run(made))
    assert np.array_equal(stored.result.rooms, made.result.rooms) and len(made.result.rooms) == 82
    workspace.save_calendar(calendar.edit(mixed_lengths_cost=0), "January")
    assert standing(workspace, stored).warning and not standing(workspace, stored).faults
    lab = {**calendar.rooms, "Computer Lab": {"seats": 40, "closed": ["09:00", "13:30"]}}
    workspace.save_calendar(calendar.edit(rooms=lab), "January")
    assert "Computer Lab is used while closed" in standing(workspace, stored).warning


def test_the_sample_with_rooms_needs_no_calendar(fwb):
    fwb("solve sample-rooms --method construct --out t.csv")
    assert Workspace().resolve_run("last").instance.name == "sample-rooms"
    rows = {row["exam"]: row for row in csv.DictReader(Path("t.csv").read_text().splitlines())}
    assert (rows["COMP106"]["room"], rows["COMP301"]["minutes"]) == ("Computer Lab", "180")
    assert "Out of date" not in fwb("runs")
    fwb("check sample-rooms t.csv")


def test_comparisons_are_totals_beside_the_best_published_mean(reference_data, tmp_path):
    instance, asmuni = (
        load_instance(reference_data / "itc2007" / "exam_comp_set9.exam"),
        load_preset("asmuni"),
    )
    save_comparison(compare([asmuni], [instance], seeds=1), tmp_path / "c.json")
    comparison = load_comparison(tmp_path / "c.json")
    (cell,) = comparison.cells
    assert cell.mean > 900 and cell.mean % 1 == 0 and cell.best_known is None
    assert cell.gap == pytest.approx(100 * (cell.mean / 949 - 1))
    assert "Total penalty" in (caption := cost_table(comparison).caption) and "best published mean" in caption
    assert "Best published mean" in as_latex(comparison) and "known" not in as_latex(comparison)


def test_the_formats_that_brought_rooms_open():
    workspace = Workspace()
    workspace.save_instance(read_enrolments(FIXTURES / "enrolments-3.json"))
    saved, original = workspace.resolve_instance("tiny"), load_instance(FIXTURES / "tiny.exam")
    assert saved.problem.fingerprint == original.problem.fingerprint
    calendar = load_calendar(FIXTURES / "calendar-3.toml")
    assert (calendar.rooms["Lab"].cost, calendar.lengths["0"], calendar.large_early) == (3, 180, (1, 3, 9))

    shutil.copy(FIXTURES / "events-1.json", workspace.home / "events.json")
    rooms = np.array([[0, 0, 2], [0, 1, 1], [1, 0, 2], [2, 0, 2], [3, 1, 1]])
    dated = workspace.resolve_instance("tiny", calendar=calendar)
    feed = workspace.exports.write(Edition(dated, np.array([0, 5, 3, 1]), rooms), ".ics")
    assert [event["sequence"] for event in icalendar.Calendar.from_ical(feed).events] == [0, 1, 1, 1]


@pytest.fixture
def office(fwb, tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "data" / "fixtures" / "office", tmp_path, dirs_exist_ok=True)
    return fwb


def rooms_in(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return {row["exam"]: row["room"] for row in csv.DictReader(file)}


def test_an_exam_that_outgrows_its_period_moves(office):
    found = office(
        "solve big.csv --calendar fewer-seats.toml --from fewer-seats-tt.csv --iterations 20 --json"
    )
    assert (found["moved"], found["proven_fewest"]) == (["E1"], True)


def test_an_exam_whose_hall_closes_keeps_its_time_in_two_rooms(office):
    amend = "solve big.csv --calendar hall-closed.toml --from hall-closed-tt.csv --iterations 20"
    found = office(f"{amend} --out new.csv --json")
    assert (found["moved"], found["rehoused"]) == ([], ["E1"])
    assert rooms_in("new.csv") == {"E1": "A (7); B (3)", "E2": "Hall", "E3": "A"}


@pytest.mark.parametrize(("calendar", "rooms"), [("must-split", [1, 2]), ("must-split-smaller", [2, 2])])
def test_more_seats_make_a_problem_no_harder(office, calendar, rooms):
    office(f"solve must-split.csv --calendar {calendar}.toml --method construct --out new.csv")
    assert sorted(each.count(";") + 1 for each in rooms_in("new.csv").values()) == rooms


def test_check_accepts_any_split_that_seats_everyone(office):
    assert office("check must-split.csv must-split-tt.csv --calendar must-split.toml --json")["feasible"]
