"""Damaged and oversized input gives our own error from every parser."""

import contextlib
import gzip
import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data import preview, read_calendar, read_enrolments, read_timetable, write_timetable
from data.calendars.dates import parse_when
from data.enrolments.stored import enrolments_json
from data.tables.implode import explode
from fuzzy.support.errors import InputError
from fuzzy.support.files import MAX_BYTES

CALENDAR = (Path(__file__).parent / "fixtures" / "calendar-1.toml").read_bytes()
LIST = b"Title\nstudent,exam,room\ns1,A1,x\ns1,B2,x\ns2,A1,y\n"
SCRAPS = [
    b"",
    b'"',
    b",",
    b"\n",
    b"\0",
    b"\xff",
    b" ",
    b"-1",
    b"9" * 30,
    b"[",
    b"=",
    b"1e999",
    b"nan",
    b"[]",
    b"{}",
    "²".encode(),
]
EDITS = st.lists(
    st.tuples(st.integers(0, 10**5), st.integers(0, 12), st.sampled_from(SCRAPS) | st.binary(max_size=3)),
    min_size=1,
    max_size=3,
)


def damaged(raw, edits):
    for place, length, scrap in edits:
        place %= len(raw) + 1
        raw = raw[:place] + scrap + raw[place + length :]
    return raw


def zipped(**members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, raw in members.items():
            archive.writestr(zipfile.ZipInfo(name.replace("_", ".")), raw, zipfile.ZIP_DEFLATED, 1)
    return out.getvalue()


def reads_or_names_the_file(read, name):
    try:
        assert read() is not None
    except InputError as error:
        assert error.source.startswith(name.partition(".")[0]) and error.cause


ENROLMENTS = {
    "list.csv": LIST,
    "across.tsv": b"student\texam 1\texam 2\ns1\tA\tB\ns2\tB\n",
    "ticks.csv": b"student;A;B\ns1;x;\ns2;x;x\n",
    "bare": b"s1 A\ns1 B\ns2 A\n",
    "toronto.stu": b"0001 0002 0003\n\n0002\n",
    "pairs.stu": b"s1 1\ns1 2\ns2 1\n",
    "list.csv.gz": gzip.compress(LIST, mtime=0),
    "list.zip": zipped(list_csv=LIST),
    "saved.json": enrolments_json(read_enrolments([("a.csv", LIST)])).encode(),
}


@pytest.mark.parametrize("name", ENROLMENTS)
@settings(max_examples=100)
@given(edits=EDITS)
def test_damaged_enrolments(name, edits):
    files = [(name, damaged(ENROLMENTS[name], edits))]
    reads_or_names_the_file(lambda: read_enrolments(files), name)
    reads_or_names_the_file(lambda: preview(files), name)


@pytest.mark.parametrize("suffix", [".crs", ".exm", ".slo"])
@given(edits=EDITS)
def test_damaged_companions(suffix, edits):
    stu, other = (
        (b"1 2 3\n" if suffix == ".crs" else b"s1 1\n"),
        (b"12" if suffix == ".slo" else b"1 1\n2 1\n3 1\n"),
    )
    reads_or_names_the_file(
        lambda: read_enrolments([("a.stu", stu), (f"a{suffix}", damaged(other, edits))]), "a"
    )


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
@settings(max_examples=12)
@given(edits=EDITS)
def test_damaged_workbooks(kind, workbook, edits):
    raw = damaged(workbook({"A": [["student", "exam"], ["s1", "A"]]}, kind), edits)
    reads_or_names_the_file(lambda: read_enrolments([(f"a.{kind}", raw)]), "a")


@settings(max_examples=200)
@given(edits=EDITS)
def test_damaged_calendars(term, edits):
    reads_or_names_the_file(lambda: term(calendar=read_calendar("c.toml", damaged(CALENDAR, edits))), "c")


@pytest.mark.parametrize("suffix", [".sol", ".csv"])
@settings(max_examples=100)
@given(edits=EDITS)
def test_damaged_timetables(suffix, term, week, edits):
    instance = term(calendar=week)
    raw = damaged(write_timetable(instance, np.arange(4), suffix), edits)
    reads_or_names_the_file(lambda: read_timetable(instance, f"t{suffix}", raw), "t")


@settings(max_examples=200)
@given(st.text("0123456789/-.: apmtjan²", max_size=20))
def test_any_text_is_a_time_that_round_trips_or_our_error(text):
    try:
        when = parse_when(text)
    except InputError:
        return
    assert parse_when(str(when)) == when


def test_packed_files_are_held_to_the_unpacked_limit():
    blank = b"\n" * (MAX_BYTES + 1)
    packed = {
        "a.csv.gz": gzip.compress(blank, 1),
        "a.zip": zipped(a_csv=blank),
        "a.ods": zipped(content_xml=blank),
    }
    for name, raw in packed.items():
        with pytest.raises(InputError, match=r"\(unpacked\).*limit of 50 MB"):
            read_enrolments([(name, raw)])


def test_a_cell_in_a_sheets_far_corner_is_refused():
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["student", "exam"])
        sheet.write("XFD1048576", "x")
    with pytest.raises(InputError, match="limit of 30,000,000 cells"):
        read_enrolments([("a.xlsx", out.getvalue())])


@pytest.mark.parametrize(
    ("name", "lines", "limit"),
    [
        (
            "a.csv",
            lambda: ["student,exam", *(f"s{n},E{n}" for n in range(25_001))],
            "25,001 exams is past the limit of 25,000",
        ),
        ("a.stu", lambda: ["1"] * 500_001, "500,001 students is past the limit of 500,000"),
        ("a.stu", lambda: [" ".join(map(str, range(1, 502)))], "limit of 500 periods"),
        ("a.csv", lambda: ["a"] + [""] * 5_000_001, "limit of 5,000,000 rows"),
        ("a.csv", lambda: ["a," * 30_001], "limit of 30,000 columns"),
    ],
)
def test_counts_past_a_limit_name_it(name, lines, limit):
    with pytest.raises(InputError, match=f"{name}: .*{limit}"):
        read_enrolments([(name, "\n".join(lines()).encode())])


@given(st.binary(max_size=40), st.sampled_from([0, 2]))
def test_damaged_imploded_data_ends_at_its_declared_size(stream, flags):
    flat_tree = b"\3" + b"\xf5" * 4  # 64 codes of 6 bits
    with contextlib.suppress(zipfile.BadZipFile):
        assert len(explode(flat_tree * 2 + stream, flags, 300)) == 300
    with pytest.raises(zipfile.BadZipFile):
        explode(flat_tree * 2 + stream, flags, MAX_BYTES)


def test_a_workbook_that_does_not_open_in_time_is_given_up(workbook, monkeypatch):
    monkeypatch.setattr("data.tables.rows._WORKBOOK_SECONDS", 0.001)
    with pytest.raises(InputError, match="takes too long to open"):
        read_enrolments([("a.xlsx", workbook({"A": [["student", "exam"], ["s", "e"]]}))])
