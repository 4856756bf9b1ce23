import io

import icalendar
import numpy as np
import openpyxl
import pytest

from data import Calendar, make_instance, read_enrolments, read_timetable, write_timetable
from data.timetables.edition import Edition
from data.timetables.listing import listing_of, timetable_of
from fuzzy import InputError
from search import check

SITTINGS = "".join(f"s{who},BIG\n" for who in range(5)) + "s0,=1+1\ns1,A 1 @ x\n"
TERM = read_enrolments([("term.csv", f"student,exam\n{SITTINGS}".encode())])
ROOMS = {"Hall, east": 3, "=Lab (2)": 2, "007": 2}
WEEK = Calendar.weekdays("2027-01-11", 3).edit(rooms=ROOMS, lengths={"BIG": 45})
INSTANCE = make_instance(TERM, calendar=WEEK)
SUM, ODD, BIG = map(TERM.enrolments.exams.index, ("=1+1", "A 1 @ x", "BIG"))
PERIODS = np.where(np.arange(3) == BIG, 0, 2)
ROWS = np.array(sorted([[BIG, 0, 3], [BIG, 1, 2], [SUM, 1, 1], [ODD, 2, 1]]))


def written(suffix, rooms=ROWS, **more):
    return write_timetable(INSTANCE, PERIODS, suffix, rooms=rooms, **more)


def rooms_of(exam, given):
    return [row[1:] for row in given.rooms.tolist() if row[0] == exam]


@pytest.mark.parametrize("suffix", [".sol", ".csv", ".xlsx"])
def test_rooms_come_back_as_they_went_out(suffix):
    again = read_timetable(INSTANCE, f"t{suffix}", written(suffix))
    assert (again.periods.tolist(), again.rooms.tolist()) == (PERIODS.tolist(), ROWS.tolist())
    assert check(INSTANCE.problem, again.periods, again.rooms).feasible


def test_a_timetable_is_not_written_without_its_rooms_nor_split_as_sln():
    with pytest.raises(InputError, match="every exam a room"):
        written(".csv", rooms=None)
    with pytest.raises(InputError, match="some are split"):
        written(".sln")


def test_a_room_changed_on_any_one_sheet_stands():
    book, edited = openpyxl.load_workbook(io.BytesIO(written(".xlsx"))), io.BytesIO()
    assert [row[4] for row in book["By room"].values] == ["students", 3, 2, 1, 1]
    next(row for row in book["By period"].iter_rows() if row[2].value == "=1+1")[-1].value = "hall, east"
    book.save(edited)
    assert rooms_of(SUM, read_timetable(INSTANCE, "t.xlsx", edited.getvalue())) == [[0, 1]]


def test_a_split_exam_may_have_a_row_for_each_room_and_no_numbers():
    text = 'exam,period,venue\nBIG,0,7\nBIG,0,"Hall, east"\n'
    assert rooms_of(BIG, read_timetable(INSTANCE, "t.csv", text.encode())) == [[0, 3], [2, 2]]


def test_an_unknown_room_is_an_error_unless_the_file_is_known_to_be_out_of_date():
    text = b"exam,date,time,room\nBIG,2027-01-11,9:00,Attic\n"
    with pytest.raises(InputError, match=r"row 2.*no room 'Attic'"):
        read_timetable(INSTANCE, "t.csv", text)
    text += b"GONE,2027-01-11,9:00,007\n'=1+1,2027-02-01,9:00,007\n"
    old = read_timetable(INSTANCE, "t.csv", text, outdated=True)
    assert (old.lost_rooms, list(old.dropped), list(old.lost_times)) == ({BIG: "Attic"}, ["GONE"], [SUM])


def test_an_event_has_its_room_and_length_and_is_revised_when_the_room_changes():
    issued = {}

    def events(rooms):
        feed = icalendar.Calendar.from_ical(written(".ics", rooms, issued=issued))
        return {str(event["summary"]): event for event in feed.events}

    big = events(ROWS)["BIG"]
    assert (big["location"], (big.end - big.start).seconds) == ("Hall, east (3); =Lab (2) (2)", 45 * 60)
    moved = events(np.where(ROWS[:, :1] == SUM, [SUM, 0, 1], ROWS))
    assert {name: event["sequence"] for name, event in moved.items()} == {"BIG": 0, "=1+1": 1, "A 1 @ x": 0}


def test_a_student_is_told_the_room_and_the_length():
    assert [(row["minutes"], row["room"]) for row in Edition(INSTANCE, PERIODS, ROWS).student_rows("s1")][
        1
    ] == (
        120,
        "007",
    )


def test_rooms_carry_over_by_name():
    now = make_instance(TERM, calendar=WEEK.edit(rooms={"007": 2, "Hall, east": 9}))
    assert timetable_of(now, listing_of(INSTANCE, PERIODS, ROWS)).rooms.tolist() == [[ODD, 0, 1]]
