import numpy as np
import pytest

from data import (
    Calendar,
    calendar_toml,
    load_calendar,
    load_instance,
    make_instance,
    read_calendar,
    read_enrolments,
    save_timetable,
)
from data.calendars.fields import Room
from data.calendars.file import open_files
from data.calendars.lengths import parse_minutes
from data.calendars.workbook import rules_workbook
from data.tables.sources import File
from fuzzy import InputError
from search import Budget, Link, check, solve

WEEK = Calendar.weekdays("2027-01-11", 6)
TERM = read_enrolments([("term.csv", b"student,exam\nann,A\nann,B\nbob,C\ncy,C\ncy,D\n")])
FULL = load_instance("sample-rooms").calendar


def with_sheet(text, calendar=WEEK):
    return open_files(calendar, [File("sheet.csv", text.encode())])


def test_every_key_reaches_the_problem():
    problem = WEEK.edit(
        rooms={"Hall": 9, "Lab": {"seats": 1, "cost": 7, "exclusive": "yes", "closed": ["Tuesday"]}},
        in_rooms={"a": "lab"},
        alone=["B"],
        split=False,
        mixed_lengths_cost=4,
        lengths={"C": "2:30"},
        minutes_at={"09:00": 180, "2027-01-12 09:00": 60},
        cost_at={"16:00": 3},
        links=[{"rule": "after", "exams": ["A", "B"]}, {"rule": "different days", "exams": ["B", "C", "D"]}],
        daily_limit=1,
        large_early={"exams": 1, "periods": 2, "cost": 5},
    ).problem(TERM.enrolments)
    rooms = problem.rooms
    assert (rooms.names, rooms.seats.tolist(), rooms.cost.tolist()) == (("Hall", "Lab"), [9, 1], [0, 7])
    assert (rooms.exclusive.tolist(), rooms.split, rooms.mixed_cost) == ([False, True], False, 4)
    assert np.argwhere(rooms.closed).tolist() == [[1, 3], [1, 4], [1, 5]]
    assert (np.argwhere(~rooms.allowed).tolist(), np.flatnonzero(rooms.alone).tolist()) == ([[0, 0]], [1])
    assert problem.exam_minutes.tolist() == [120, 120, 150, 120]
    assert problem.period_minutes.tolist() == [180, 120, 120, 60, 120, 120]
    assert (problem.period_cost.tolist(), problem.daily_limit, problem.front_load) == (
        [0, 0, 3] * 2,
        1,
        (1, 2, 5),
    )
    apart = {Link(first, "different_day", second) for first, second in ((1, 2), (1, 3), (2, 3))}
    assert set(problem.links) == {Link(1, "before", 0), *apart}


def test_a_long_period_overlaps_the_next_and_the_search_keeps_students_out_of_both():
    calendar = WEEK.edit(periods=3, minutes_at={"09:00": "4.5 h"}, cost_at={"16:00": 1000})
    problem = calendar.problem(TERM.enrolments)
    assert np.argwhere(problem.overlaps).tolist() == [[0, 1], [1, 0]]
    assert not check(problem, [0, 1, 0, 1]).feasible
    result = solve(problem, "anneal", budget=Budget(iterations=2000))
    assert result.feasible and result.components["period_penalty"] == 2000


def test_the_file_and_the_workbook_hold_everything():
    calendar = FULL.edit(fixed={"=1+1": ["Monday", "2027-01-12 09:00"]}, seats_at={"Friday": 0}, split=False)
    assert read_calendar("c.toml", calendar_toml(calendar).encode()) == calendar
    dates = {name: getattr(calendar, name) for name in ("name", "last_day", "times", "objective", "weights")}
    book = File("rules.xlsx", rules_workbook(calendar, ["COMP101", "NEW 1", "ZOO 2"]))
    again = open_files(WEEK.edit(periods=None, **dates), [book])
    assert (again, again.notes) == (calendar, ())


def test_a_calendar_without_the_new_keys_is_written_as_before():
    assert calendar_toml(WEEK).startswith("format = 1")
    assert calendar_toml(WEEK.edit(daily_limit=2)).startswith("format = 3")


@pytest.mark.parametrize(
    "text", [90, "90 min", "1:30", "01:30:00", "1h30", "1,5 hours", "1 hr 30 mins", "90.0"]
)
def test_lengths_may_be_written_in_the_usual_ways(text):
    assert parse_minutes(text) == 90


def test_tables_are_known_by_their_headings():
    rooms = with_sheet(
        "Our halls\n\nVenue;Capacity;Unavailable;Floor\nHall;1,200;Monday, Tuesday 9:00;1\nTotal;1200\n"
    )
    assert (rooms.rooms["Hall"].seats, list(map(str, rooms.rooms["Hall"].closed))) == (
        1200,
        ["Monday", "Tuesday 09:00"],
    )
    assert list(rooms.rooms) == ["Hall"] and "'Floor'" in rooms.notes[0] and "row 5" in rooms.notes[1]
    assert with_sheet("Module code,Duration (hours)\nA,1.5\nB,\n").lengths == {"A": 90}
    links = with_sheet('exam,rule,other exam\nA,must be directly after,B\n"B, C",Cross-listed,\n').links
    assert links == (("directly_before", ("B", "A")), ("together", ("B", "C")))


@pytest.mark.parametrize("headings", ["other exam,rule,exam", "Exam 2,Rule,Exam 1", "exam b,link,exam a"])
def test_an_order_goes_by_the_headings_and_not_by_their_places(headings):
    assert with_sheet(f"{headings}\nB,before,A\n").links == (("before", ("A", "B")),)


def test_an_upload_replaces_only_what_it_lists():
    changed = with_sheet("exam,minutes\nCOMP101,60\n", FULL)
    assert changed == FULL.edit(lengths={"COMP101": 60})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("room,seats\nHall,many\nGym,3", r"row 2.*seats.*whole number"),
        ("room,seats\nHall,5\nHall,6", r"row 3.*twice"),
        ("room,seats\nHall,5\nHALL,6", r"twice"),
        ("room,seats\n,5\nGym,3", r"row 2.*room is missing"),
        ("room,seats\nHall,1,200\nGym,3", r"row 2.*more cells"),
        ("room,seats,capacity\nHall,5,6", "more than one column"),
        ("exam,length\nA,2", r"row 2.*in hours\?"),
        ("exam,room\nA,Attic", "no room 'Attic'"),
        ("exam,date,time,room\nA,2027-01-11,9:00,Hall", "looks like a timetable"),
        ("rule,exams\nnear,A;B", r"row 2.*no rule 'near'"),
        ("rule,exam,exam\napart,A,a", "names each once"),
        ("setting,value\nspeed,3", "no setting 'speed'"),
        ("setting,value\nlarge early exams,3", "`periods` is missing"),
        ("student,exam\nann,A", "expected the headings"),
        ("room,seats\n" + "".join(f"r{n},5\n" for n in range(1001)), "limit of 1,000"),
        ("rule,exams\napart," + ";".join(map(str, range(500))), "limit of 100,000"),
    ],
    ids=lambda value: value[:30],
)
def test_a_faulty_table_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        with_sheet(text)


def test_lengths_that_miss_the_exams_get_a_note_and_rules_an_error():
    notes = " ".join(make_instance(TERM, calendar=WEEK.edit(lengths={"A": 60, "Z": 60})).notes)
    assert "nobody sits: 'Z'" in notes and "3 exams without a length" in notes
    with pytest.raises(InputError, match=r"links.*no exam 'Z'"):
        make_instance(TERM, calendar=WEEK.edit(links=[{"rule": "apart", "exams": ["A", "Z"]}]))


def test_a_calendars_sheets_lie_beside_it_or_are_uploaded_with_it(tmp_path):
    text = 'sheets = ["halls.csv"]\nrooms = {Gym = 3}\n' + calendar_toml(WEEK)
    (tmp_path / "c.toml").write_text(text)
    (tmp_path / "halls.csv").write_text("room,seats\nHall,5\n")
    calendar = load_calendar(tmp_path / "c.toml")
    assert calendar.rooms == {"Gym": Room(3), "Hall": Room(5)}
    with pytest.raises(InputError, match="calendar reads this file"):
        save_timetable(
            make_instance(TERM, calendar=calendar), [0, 1, 0, 1], tmp_path / "halls.csv", rooms=[1] * 4
        )

    uploads = [File("c.toml", text.encode()), File("Halls.csv", b"room,seats\nHall,5\n")]
    assert open_files(FULL, uploads) == calendar.edit(name="c")
    with pytest.raises(InputError, match="give the two together"):  # an upload never opens a path
        open_files(FULL, [File("c.toml", text.replace("halls.csv", str(tmp_path / "halls.csv")).encode())])
