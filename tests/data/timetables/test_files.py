import datetime as dt
import io
import zipfile

import icalendar
import numpy as np
import openpyxl
import pytest

from data import make_instance, read_enrolments, read_timetable, write_timetable
from data.tables.rows import csv_text
from fuzzy.support.errors import InputError
from fuzzy.support.files import MAX_BYTES

TIMETABLE = np.array([0, 6, 3, 9])  # 1E5, 0012, Café II, MATH1
HOSTILE = [
    "=1+1",
    "'=2",
    "+x",
    "@SUM(A1)",
    "<b>x</b>",
    "../x",
    'say "hi", twice; ok',
    "two\nlines",
    "#1",
    "http://x.invalid",
]


def read(instance, content, name="t.csv"):
    return read_timetable(
        instance, name, content.encode() if isinstance(content, str) else content
    ).periods.tolist()


def edited(raw, edit):
    book, out = openpyxl.load_workbook(io.BytesIO(raw)), io.BytesIO()
    edit(book)
    book.save(out)
    return out.getvalue()


@pytest.fixture(scope="module")
def hostile(week):
    text = csv_text([("student", "exam"), *((name, name) for name in HOSTILE)])
    return make_instance(read_enrolments([("a.csv", text.encode())]), calendar=week)


@pytest.mark.parametrize("suffix", [".sol", ".csv", ".xlsx"])
def test_round_trips(suffix, term, week, hostile):
    for instance, timetable in (
        (term(10), TIMETABLE),
        (term(calendar=week), TIMETABLE),
        (hostile, np.arange(10)),
    ):
        assert (
            read(instance, write_timetable(instance, timetable, suffix), f"t{suffix}") == timetable.tolist()
        )


def test_hostile_names_stay_text(hostile):
    assert sorted(hostile.problem.enrolments.exams) == sorted(HOSTILE)
    lines = write_timetable(hostile, np.arange(10), ".csv").decode().splitlines()
    assert not [line for line in lines if line.lstrip('"').startswith(("=", "+", "@"))]
    book = openpyxl.load_workbook(io.BytesIO(write_timetable(hostile, np.arange(10), ".xlsx")))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert {cell.value for cell in book["By student"]["A"][1:]} == set(HOSTILE)
    feed = icalendar.Calendar.from_ical(write_timetable(hostile, np.arange(10), ".ics"))
    assert sorted(str(event["summary"]) for event in feed.events) == sorted(HOSTILE)


def test_the_workbook_has_three_views_with_real_dates(term, week):
    book = openpyxl.load_workbook(io.BytesIO(write_timetable(term(calendar=week), TIMETABLE, ".xlsx")))
    assert [sheet.title for sheet in book if sheet.sheet_state == "visible"] == [
        "By exam",
        "By period",
        "By student",
    ]
    assert list(book["By period"].values)[3] == (dt.datetime(2027, 1, 9), dt.time(9), "0012", 2)
    assert [row[:2] for row in book["By student"].values][1:3] == [("ann", "1E5"), ("ann", "0012")]


def test_a_large_workbook_has_a_line_per_student_and_still_reads_back(hostile, monkeypatch):
    monkeypatch.setattr("data.timetables.writing._MOST_SITTING_ROWS", 5)
    raw = write_timetable(hostile, np.zeros(10, int), ".xlsx")
    line = openpyxl.load_workbook(io.BytesIO(raw))["By student"]["B2"]
    assert (line.value, line.data_type) == ("=1+1 (Thu 7 Jan 2027 09:00)", "s")
    assert read(hostile, raw) == [0] * 10


def test_one_students_calendar(term, week):
    feed = icalendar.Calendar.from_ical(write_timetable(term(calendar=week), TIMETABLE, ".ics", "BOB"))
    assert [(str(event["summary"]), event.start, event.end) for event in feed.events] == [
        ("Café II", dt.datetime(2027, 1, 8, 9), dt.datetime(2027, 1, 8, 11)),
        ("0012", dt.datetime(2027, 1, 9, 9), dt.datetime(2027, 1, 9, 11)),
    ]


@pytest.mark.parametrize(
    ("timetable", "suffix", "student", "message"),
    [
        (TIMETABLE, ".ics", None, "needs dates"),
        (TIMETABLE, ".pdf", None, "written as .sol"),
        (TIMETABLE, ".csv", "zed", "no student 'zed'"),
        ([0, 1, 2, -1], ".csv", None, "every exam a period"),
    ],
)
def test_what_cannot_be_written_is_refused(timetable, suffix, student, message, term):
    with pytest.raises(InputError, match=message):
        write_timetable(term(10), timetable, suffix, student)


@pytest.mark.parametrize(
    "text",
    [
        "Exam;Date;Time\n1,00E+05;07.01.2027;09:00:00\n12;09.01.2027;09:00:00\n"
        "café ii;08.01.2027;9:00\nMATH1;11.01.2027;16:30\n",
        "exam,date,time\n1.00E+05,1/7/27,9:00 AM\n12,1/9/27,\n"
        "Café II,1/8/27,9:00 AM\nMATH1,1/11/27,4:30 PM\n",
        "Draft 2\n\nwhen (ignored),module,date\n,1E5,7 Jan 2027 9am\n"
        ",0012,2027-01-09\n\n,Café II,2027-01-08 09:00\n,MATH1,2027-01-11T16:30\n",
        "exam,date,time\n1E5,46394,0.375\n0012,46396,0.375\nCafé II,46395,0.375\n"
        "MATH1,46398,0.6875\nTotal,4\n",
        "period,exam\n(number),(code)\n0.0,1E5\n6,0012\n3,Café II\n9,MATH1\n9,MATH1\n",
        "1E5,0\n0012,6\nCafé II,3\nMATH1,9\n",
    ],
)
def test_a_csv_that_a_spreadsheet_saved_again(text, term, week):
    assert read(term(calendar=week), text) == TIMETABLE.tolist()


def test_day_and_month_that_both_fit_the_calendar_are_refused(term, week):
    instance = term(calendar=week.edit(last_day="2027-03-31"))
    with pytest.raises(InputError, match="could be swapped"):
        read(instance, "exam,date,time\nMATH1,02/03/2027,09:00\n")


@pytest.mark.parametrize(("sheet", "cell"), [("By exam", "B2"), ("By period", "A2"), ("By student", "C2")])
def test_an_edit_on_any_sheet_stands(sheet, cell, term):
    raw = edited(write_timetable(term(10), TIMETABLE, ".xlsx"), lambda book: book[sheet].__setitem__(cell, 1))
    assert read(term(10), raw) == [1, 6, 3, 9]


def test_a_deleted_row_unplaces_and_rival_edits_are_refused(term):
    raw = write_timetable(term(10), TIMETABLE, ".xlsx")
    assert read(term(10), edited(raw, lambda book: book["By exam"].delete_rows(3))) == [0, -1, 3, 9]

    def rivals(book):
        book["By exam"]["B2"], book["By period"]["A2"] = 1, 2

    with pytest.raises(InputError, match=r"'By exam', row 2: .*'By period', row 2"):
        read(term(10), edited(raw, rivals))


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ((1, 2, 3, 4), [0, 1, 2, 3]),
        ((1, 2, 3, 3), [1, 2, 3, 3]),
        ((0, 2, 3, 4), [0, 2, 3, 4]),
        ((1, 2, 4, -1), [0, 1, 3, -1]),
    ],
)
def test_periods_count_from_one_only_where_they_must(given, meant, term):
    text = "# a comment\n1E5 {}\r\n12\t{}\nCafé II  {}\n\nMATH1 {}".format(*given)
    assert read(term(4), text, "t.SOL") == meant


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("t.sol", "MATH1 0\nMATH2 1\n", "t.sol, line 2: there is no exam 'MATH2'"),
        ("t.sol", "MATH1 0\nMATH1 1\n", "t.sol, line 2: .* another period at line 1"),
        ("t.sol", "MATH1 1.5\n", "line 1: expected an exam and a whole period"),
        ("t.sol", "MATH1\n", "line 1: expected an exam and a whole period"),
        ("t.sol", "\n", "empty"),
        ("t.csv", "exam,room\nMATH1,A\n", "expected a column `exam`"),
        ("t.csv", "exam,period\nMATH1,0\n,3\n", "row 3: .*no exam"),
        ("t.csv", "exam,date,time\nMATH1,2027-01-10,09:00\n", "row 2: the calendar has no period at"),
        ("t.csv", "exam,date\nMATH1,2027-01-07\n", "row 2: .* needs a time"),
        (
            "t.csv",
            "exam,period,date,time\nMATH1,1,2027-01-07,09:00\n1E5,1,2027-01-07,13:30\n",
            "row 3: period 1 is not Thu",
        ),
    ],
)
def test_faults_are_named_by_file_place_and_cause(name, text, message, term, week):
    with pytest.raises(InputError, match=message):
        read(term(calendar=week), text, name)


def test_dates_need_their_calendar(term):
    with pytest.raises(InputError, match="--calendar"):
        read(term(10), "exam,date,time\nMATH1,2027-01-07,09:00\n")


def test_a_workbook_is_read_back_past_the_unpacked_limit_of_other_files(term):
    """As one for 130,000 students is. Padding stands in for them, since they take long to write."""
    raw = io.BytesIO(write_timetable(term(10), TIMETABLE, ".xlsx"))
    with zipfile.ZipFile(raw, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("padding.xml", b" " * MAX_BYTES)
    assert read(term(10), raw.getvalue(), "t.xlsx") == TIMETABLE.tolist()
