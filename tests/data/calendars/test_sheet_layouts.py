"""Rooms, lengths and periods as other offices list them."""

import datetime as dt
from pathlib import Path

import pytest

from data import AmbiguousInput, Calendar, calendar_toml, load_calendar, load_instance, read_calendar
from data.calendars.dates import parse_whens
from data.calendars.file import open_files
from data.calendars.workbook import rules_workbook
from data.tables.sources import File
from data.timetables.reading import check_timetable, load_timetable, read_timetable
from fuzzy import InputError

FIXTURES = Path(__file__).parents[1] / "fixtures"
OFFICE = FIXTURES / "office"
WEEK = Calendar.weekdays("2027-01-11", 15)


def with_sheet(text, **chosen):
    return open_files(WEEK, [File("sheet.csv", text.encode())], {("sheet.csv", None): chosen})


def seats(calendar):
    return {name: room.seats for name, room in calendar.rooms.items()}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("two-buildings", {"North 101": 30, "South 101": 30, "South 102": 20}),
        ("exam-seats", {"Hall": 2, "Lab": 2}),
        ("id-and-name", {"Hall": 10, "Lab": 3}),
        ("classroom", {"Hall": 10, "Lab": 3}),
        ("thousands", {"Hall": 1200, "Lab": 1000}),
    ],
)
def test_an_offices_rooms(name, expected):
    assert seats(load_calendar(OFFICE / f"{name}.toml")) == expected


@pytest.mark.parametrize(
    ("name", "open_seats"), [("unavailable", [3] * 6), ("closed-range", [3] * 4 + [13] * 2)]
)
def test_a_room_that_is_unavailable_or_closed_for_some_days(name, open_seats):
    instance = load_instance(OFFICE / "enrol.csv", calendar=OFFICE / f"{name}.toml")
    assert list(instance.calendar.capacity) == open_seats and not instance.calendar.idle_rules()
    report = check_timetable(instance, load_timetable(instance, OFFICE / "good.csv"))
    assert [each.kind for each in report.violations] == ["room_closed"] * 2
    assert read_calendar("c.toml", calendar_toml(instance.calendar).encode()) == instance.calendar


def test_an_exam_that_needs_no_room_is_feasible_with_or_without_one_and_stays_so_in_the_workbook():
    instance = load_instance(OFFICE / "enrol.csv", calendar=OFFICE / "no-room.toml")
    good = (OFFICE / "good.csv").read_text()
    for text in (good, good.replace("09:00,Hall", "09:00,online", 1)):
        assert check_timetable(instance, read_timetable(instance, "t.csv", text.encode())).feasible
    without_e2 = good.replace("12,09:00,Hall", "12,09:00,").encode()
    assert not check_timetable(instance, read_timetable(instance, "t.csv", without_e2)).feasible
    assert open_files(WEEK, [File("a.xlsx", rules_workbook(instance.calendar))]).no_room == ("E1",)


def test_an_empty_workbook_of_ours_is_known_and_clears_what_it_lists():
    emptied = open_files(
        WEEK.edit(rooms={"A": 1}, seats_at={"Monday": 5}), [File("a.xlsx", rules_workbook(WEEK))]
    )
    assert (emptied, emptied.notes) == (WEEK, ())


def test_numbered_periods_have_their_lengths():
    calendar = load_calendar(OFFICE / "numbered-periods.toml")
    assert calendar.period_minutes == (180, 120) * 4 + (60, 120)


def test_a_list_of_all_periods_gives_a_calendar_its_dates():
    table = "Slot,Date,From,To\n1,2027-02-01,9:00,12:00\n2,2027-02-01,14:00,16:00\n3,2027-02-03,10:00,1:00\n"
    starts = [dt.datetime(2027, 2, *parts) for parts in ((1, 9), (1, 14), (3, 10))]
    named = read_calendar("c.toml", b'sheets = ["p.csv"]', lambda name: File(name, table.encode()))
    for calendar in (named, with_sheet(table)):
        assert ([start for start, _ in calendar.schedule], calendar.period_minutes) == (
            starts,
            (180, 120, 180),
        )
    own = f'sheets = ["p.csv"]\n{calendar_toml(WEEK)}'.encode()
    assert "differ at" in read_calendar("c.toml", own, lambda name: File(name, table.encode())).notes[-1]


@pytest.mark.parametrize("dates", [("11/01/2027", "13/01/2027"), ("1/11/27", "1/13/27"), ("46398", "46400")])
def test_a_columns_other_dates_show_whether_the_day_comes_first(dates):
    calendar = with_sheet("Date,Hours\n{},1.5E+00\n{},２\n".format(*dates))
    assert {str(when): minutes for when, minutes in calendar.minutes_at.items()} == {
        "2027-01-11": 90,
        "2027-01-13": 120,
    }


def test_a_period_of_a_day_is_not_taken_for_the_whole_day():
    with pytest.raises(InputError, match="row 2: give the time at which the period 'AM' starts"):
        with_sheet("Date,Session,Length\n2027-01-11,AM,90\n")


def test_hours_with_a_point_are_a_question_that_the_calendars_file_answers():
    with pytest.raises(
        AmbiguousInput, match=r'row 2: is 2.30 .*file = "hours-dot.csv", hours-minutes = "Hours"'
    ):
        load_calendar(OFFICE / "hours-dot.toml")
    text = (OFFICE / "hours-dot.toml").read_text()
    for way, minutes in (("hours-minutes", [150, 90, 180]), ("hours", [138, 78, 180])):
        answered = text.replace('"hours-dot.csv"', f'{{ file = "hours-dot.csv", {way} = "Hours" }}')
        calendar = read_calendar(
            "c.toml", answered.encode(), lambda name: File(name, (OFFICE / name).read_bytes())
        )
        assert list(calendar.lengths.values()) == minutes
    with pytest.raises(InputError, match='Write it like "2:30"'):
        WEEK.edit(lengths={"A": "2.30 h"})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Name,Max Capacity\nHall,10\n", {"Hall": 10}),
        ("Building,Room,Seats\nNorth,101,30\nSouth,102,20\n", {"101": 30, "102": 20}),
        ("Room code,Room name,Seats\nA1,Seminar,30\nA2,Seminar,20\n", {"A1": 30, "A2": 20}),
        ("Location,Room,No. of desks\nNorth,1,30 seats\nSouth,1,20.00\n", {"North 1": 30, "South 1": 20}),
        ("Room,Seats\nHall,1.2E+03\n", {"Hall": 1200}),
        ("Venue,Usable capacity\nHall,10\n", {"Hall": 10}),
    ],
)
def test_other_lists_of_rooms(text, expected):
    assert seats(with_sheet(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Room,Capacity (teaching),Capacity (exam)\nHall,10,5\n",
            "more than one column could hold the seats",
        ),
        ("Room,Capacity,Distanced capacity\nHall,10,5\n", "'Capacity', 'Distanced capacity'"),
        ("Room,Floor,Capacity\nLab,1,10\nLab,2,10\n", "same name, and differ in 'Floor'"),
        ("Room,Capacity,Already booked\nHall,10,Monday\n", "'Already booked' looks as if it mattered"),
        ("Room;Capacity\nHall;2.000\n", "is 2.000 seats 2, or 2,000"),
        ("Room,Capacity,Mon\nHall,10,No\n", "'Mon' looks as if it mattered"),
        ("Room,Capacity,Notes\nHall,10,Closed for repairs\n", "'Notes' looks as if it mattered"),
        ("Module,Time\nA,90\n", "'Time' looks as if it mattered"),
        ("Module,Length\nA,2\n", "is 2 in hours"),
        ("Module,Approx hours\nA,2\n", "'Approx hours' looks as if it mattered"),
    ],
)
def test_a_doubt_is_a_question_and_its_first_answer_settles_it(text, message):
    with pytest.raises(AmbiguousInput, match=message) as caught:
        with_sheet(text)
    _, role, columns = caught.value.answers[0]
    assert with_sheet(text, **{role: columns}) != WEEK


def test_unknown_headings_are_given_their_roles():
    text = "Raum;Plätze;Etage\nAula;120;1\n"
    with pytest.raises(AmbiguousInput, match="The columns are 'Raum', 'Plätze', 'Etage'"):
        with_sheet(text)
    calendar = with_sheet(text, room="Raum", seats="2")
    assert seats(calendar) == {"Aula": 120} and "Left out: 'Etage'" in calendar.notes[0]


def test_a_choice_names_its_sheet_in_a_workbook(workbook):
    raw = workbook({"Säle": [["Raum", "Plätze"], ["Aula", 120]], "Lengths": [["exam", "minutes"], ["A", 90]]})
    text = 'sheets = [{ file = "a.xlsx", sheet = "säle", room = "Raum", seats = 2 }]\n' + calendar_toml(WEEK)
    calendar = read_calendar("c.toml", text.encode(), lambda name: File(name, raw))
    assert (seats(calendar), calendar.lengths) == ({"Aula": 120}, {"A": 90})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("11-12 Jan 2027", ["2027-01-11", "2027-01-12"]),
        ("from 31 Jan to 1 Feb 2027", ["2027-01-31", "2027-02-01"]),
        ("Sat-Mon", ["Saturday", "Sunday", "Monday"]),
        ("11-Jan-2027", ["2027-01-11"]),
    ],
)
def test_a_range_is_each_of_its_days(text, expected):
    assert list(map(str, parse_whens(text))) == expected


def test_format_4_opens():
    calendar = load_calendar(FIXTURES / "calendar-4.toml")
    assert (calendar.no_room, calendar.capacity) == (("ORAL1",), (3, 3))
    assert calendar_toml(calendar).startswith("format = 4")


@pytest.mark.parametrize("chosen", [{}, {"minutes": "Examination duration (hours)"}])
def test_the_word_examination_does_not_make_hours_minutes(chosen):
    assert with_sheet("Module,Examination duration (hours)\nA,2\n", **chosen).lengths == {"A": 120}


def test_the_date_on_which_a_row_was_added_is_no_question():
    assert with_sheet("exam,minutes,Date added\nE1,90,2026-01-02\n").lengths == {"E1": 90}


@pytest.mark.parametrize(
    ("text", "start", "minutes"),
    [
        ("Date,Time\n2027-02-01,2-5pm\n", "14:00", 180),
        ("Date,Time\n2027-02-01,7-9pm\n", "19:00", 120),
        ("Date,Time\n2027-02-01,11-1pm\n", "11:00", 120),
        ("Date,Time\n2027-02-01,6am-8pm\n", "06:00", 840),
        ("Date,Start,End\n2027-02-01,08:00,21:00\n", "08:00", 780),
        ("Period,Start,Length\n1,2027-02-01 10:00,90\n", "10:00", 90),
    ],
)
def test_a_listed_period_has_its_start_and_its_length(text, start, minutes):
    calendar = with_sheet(text)
    assert list(map(str, calendar.schedule)) == [f"Mon 1 Feb 2027 {start}"]
    assert calendar.period_minutes == (minutes,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Date,Start,End\n2027-01-11,9:00,12:00\n2027-01-11,2:00,5:00\n", "row 3: is 02:00 in the afternoon"),
        ("Date,Time\n2027-01-11,09:00 and 14:00\n", "row 2: .* has several times"),
        ("Room,Seats,Closed until\nLab,5,\nHall,10,2027-01-12\n", "row 3: .* give the first day"),
        ("Room,Seats,Closed,Closed until\nHall,10,yes,2027-01-12\n", "row 2: .* give the first day"),
        ("Module,Duration (hours:mins)\nA,1:30\nB,2\n", "row 3: is 2 in hours"),
    ],
)
def test_a_row_that_says_too_little_or_too_much_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        with_sheet(text)


def test_a_calendars_own_days_off_do_not_open_the_days_that_its_table_leaves_out():
    table = b"Date,Time\n2027-01-11,09:00\n2027-01-13,09:00\n"
    text = b'sheets = ["p.csv"]\ndays_off = ["Sunday"]'
    calendar = read_calendar("c.toml", text, lambda name: File(name, table))
    assert [start.day for start, _ in calendar.schedule] == [11, 13]


def test_a_subtotal_or_a_row_of_dashes_is_no_room():
    calendar = with_sheet("Room,Seats\n,-\nHall,10\nSubtotal,10\nLab,5\nSouth total,5\n")
    assert seats(calendar) == {"Hall": 10, "Lab": 5}
    assert "row 4 was taken for a total" in calendar.notes[0]
