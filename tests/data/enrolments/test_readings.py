"""A table is judged by its content: it gets the right reading, a question, or the name of what it is."""

from pathlib import Path

import pytest

from data import AmbiguousInput, ReadOptions, preview, read_enrolments
from data.enrolments.options import NotEnrolments
from data.enrolments.stored import enrolments_json
from data.enrolments.writing import enrolments_csv
from fuzzy.support.errors import InputError

CASES = Path(__file__).parents[1] / "fixtures" / "enrolments"
WANTED = {"s1": {"BOT 101", "LAW 205"}, "s2": {"LAW 101", "BOT 205"}, "s3": {"BOT 101", "LAW 205"}}


def counts(reading):
    found = reading.enrolments
    return len(found.exams), len(found.students), len(found.taken)


def read(text, **options):
    return read_enrolments([("a.csv", text.encode())], ReadOptions(**options))


def listing(header, row):
    rows = ((who, *exam.split()) for who, exams in WANTED.items() for exam in sorted(exams))
    return "\n".join([header, *(row.format(s=s, a=a, n=n, i=i) for i, (s, a, n) in enumerate(rows))])


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("subject-and-number.csv", {}, (3, 3, 6)),
        ("subject-and-catalogue-number.csv", {}, (3, 3, 6)),
        ("numbered-ticks.csv", {}, (3, 4, 7)),
        ("class-beats-sub-code.csv", {}, (3, 3, 6)),
        ("dropped-status.csv", {}, (3, 2, 3)),
        ("dropped-status.csv", {"dropped": ()}, (3, 2, 4)),
        ("row-per-exam-headed.csv", {}, (3, 5, 8)),
        ("row-per-exam.csv", {"layout": "exam-rows"}, (4, 5, 10)),
        ("lists-without-students.txt", {}, (4, 5, 10)),
        ("toronto-in-workbook.xlsx", {}, (4, 5, 10)),
        ("two-sheets.xlsx", {"together": True}, (3, 2, 4)),
        ("two-sheets.xlsx", {"sheet": "Day", "more_sheets": ("evening",)}, (3, 2, 4)),
        ("unknown-headings.csv", {}, (3, 2, 4)),
    ],
)
def test_exams_students_and_enrolments_are_counted_right(name, options, expected):
    assert counts(read_enrolments(CASES / name, ReadOptions(**options))) == expected
    if name != "two-sheets.xlsx":
        guess = preview(CASES / name, ReadOptions(**options)).guess
        assert counts(read_enrolments(CASES / name, guess)) == expected


@pytest.mark.parametrize(
    ("name", "option"), [("row-per-exam.csv", "--layout exam-rows"), ("dropped-status.csv", "--keep-dropped")]
)
def test_a_note_names_the_other_reading(name, option):
    assert option in " ".join(read_enrolments(CASES / name).notes)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (listing("ID,SUBJ,COURSE", "{s},{a},{n}"), {}),  # though no student repeats a number
        (listing("No,Student,Subject,Number,Section", "{i},{s},{a},{n},1"), {}),
        (listing("ID,SUBJ,COURSE\n(id),(text),(number)", "{s},{a},{n}"), {}),
        (listing("Student,Dept,Course No", "{s},{a},{n}"), {}),
        (listing("x,y,z", "{s},{a},{n}"), {"student_column": "x", "exam_columns": ("y", "z")}),
        (listing("student,Dept,Fach", "{s},Arts,{a} {n}"), {}),
        (listing("Kennung,Post,Fach", "{s},{s}@example.org,{a} {n}"), {}),
        ("exam,students\nBOT 101,s1,s3\nLAW 205,s1,s3\nLAW 101,s2\nBOT 205,s2", {}),
        ("exam,student 1,student 2\nBOT 101,s1,s3\nLAW 205,s1,s3\nLAW 101,s2\nBOT 205,s2", {}),
        ("exam,s1,s2,s3\nBOT 101,x,,x\nLAW 205,x,,x\nLAW 101,,x,\nBOT 205,,x,", {}),
        ("BOT 101,LAW 205,LAW 101,BOT 205\ns1,s1,s2,s2\ns3,s3,,", {"layout": "exam-columns"}),
        ("exam,students\nBOT 101,s1 s3\nLAW 205,s1 s3\nLAW 101,s2\nBOT 205,s2", {}),
        (listing("student,subject,course", "{s},{a},{a} {n}"), {}),
        (listing("student,subject,room,no", "{s},{a} {n},Hall,{i}"), {}),
        (listing("student,exam,Lage", "{s},{a} {n},Active") + "\ns9,ZOO 1,Withdrawn", {}),
        (listing("student,exam,dropped", "{s},{a} {n},no") + "\ns1,ZOO 1,yes", {}),
        (listing("student,exam,status", "{s},{a} {n},E") + "\ns1,ZOO 1,D", {"dropped": ("d",)}),
    ],
)
def test_other_layouts_give_the_same_enrolments(text, options, sittings):
    assert sittings(text, options=ReadOptions(**options)) == WANTED


def test_a_row_of_totals_does_not_hide_a_header_of_numbers():
    assert counts(read((CASES / "numbered-ticks.csv").read_text() + "Total,8,2,2,3\n")) == (3, 4, 7)


def test_a_students_own_department_is_no_part_of_an_exams_name(sittings):
    text = "student,dept,course\ns1,ART,101\ns1,ART,102\ns2,LAW,101\ns2,LAW,103\n"
    assert sittings(text) == {"s1": {"101", "102"}, "s2": {"101", "103"}}


@pytest.mark.parametrize(
    ("text", "lists"),
    [
        (
            "Art,Law\nLaw,Art History,Art\nArt History\n",
            [{"Art", "Law"}, {"Art", "Law", "Art History"}, {"Art History"}],
        ),
        ("exams\nA1;B1\nB1;C1;A1\n", [{"A1", "B1"}, {"A1", "B1", "C1"}]),
        ("A1,B1,C1\n1,0,1\n0,1,1\n", [{"A1", "C1"}, {"B1", "C1"}]),
    ],
)
def test_rows_without_a_students_name(text, lists, sittings):
    assert list(sittings(text).values()) == lists


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("student,class,Fach\ns1,7a,A\ns1,7a,B\ns2,7b,A\ns2,7b,C\n", "differ in 'Fach'"),
        ("student,area,course\ns1,BOT,101\ns1,GEO,101\ns2,BOT,101\ns2,GEO,205\n", "differ in 'area'"),
        ("class,subject,students\n7a,Art,28\n7a,Law,28\n7b,Art,31\n", "seems to hold counts"),
        ("A1,B1\n" + "".join(f"s{n},s{n + 3}\n" for n in range(12)) + "s12,\n", "exam-columns"),
        ("course,Anzahl\nA,40\nA,7\nB,12\n", "seems to hold counts"),
        ("\n".join(f"E{n}," + ",".join(f"s{n + k}" for k in range(40)) for n in range(3)), "exam-rows"),
    ],
)
def test_content_that_belies_the_reading_leads_to_a_question(text, doubt):
    with pytest.raises(AmbiguousInput, match=doubt):
        read(text)


def test_a_column_that_was_chosen_is_not_asked_for_again():
    reading = read("student,exam,attempt\ns1,A,1\ns1,A,2\ns1,B,1\n", exam_columns=("exam",))
    assert counts(reading) == (2, 1, 2) and "differ in 'attempt'" in " ".join(reading.notes)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (CASES / "clash-list.csv", "pairs of exams"),
        (CASES / "exam-sizes.csv", "exams and their sizes"),
        (CASES / "conflict-matrix.txt", "conflict matrix"),
        (CASES / "not-a-table.pdf", "PDF"),
        (CASES / "overlapping-timetable.csv", "a timetable"),
        (CASES / "overlapping-periods.toml", "a calendar"),
        ("A1,B1,4\nA1,C1,9\nB1,C1,4\n", "pairs of exams"),
        ("exam1,exam2,students\nA,B,4\nA,C,9\nB,C,3\n", "pairs of exams"),
        ("1 2\n1 3\n2 3\n3 4\n", "pairs of exams"),
        (",A,B,C\nA,0,2,1\nB,2,0,0\nC,1,0,0\n", "conflict matrix"),
        ("0,1,1\n1,0,0\n1,0,0\n", "conflict matrix"),
        ("course,title,students\nA,Art,40\nB,Law,7\n", "exams and their sizes"),
        ("course code,course title\nA1,Art\nB1,Law\n", "exams and their titles"),
        ("course,lecturer\nA,Dr X\nB,Dr X\nC,Dr Y\nD,Dr Y\nE,Dr Z\n", "list of exams"),
        ("1,2,5\n2,1,5\n1,3,2\n3,1,2\n", "pairs of exams"),
        ("This is a letter.\nIt is about the exams.\nThank you for it.\n", "running text"),
        ("room,capacity\nHall,200\nGym,80\n", "rooms"),
        ("ann\nbob\ncy\n", "single list"),
    ],
)
def test_another_kind_of_file_is_refused_as_what_it_is(content, kind):
    with pytest.raises(NotEnrolments, match=f"seems to be .*{kind}") as caught:
        read_enrolments(content) if isinstance(content, Path) else read(content)
    assert "-column" not in str(caught.value)


def test_files_are_read_together_each_by_its_own_columns(sittings):
    day, late = ("day.csv", b"student,exam\ns1,A\ns2,A\n"), ("late.csv", b"module;candidate\nB;S1\n")
    assert sittings(read_enrolments([day, late])) == {"s1": {"A", "B"}, "s2": {"A"}}
    nameless = [(name, b"A1,B1\nB1\nA1\n") for name in ("a.csv", "b.csv")]
    assert counts(read_enrolments(nameless)) == (2, 6, 8)
    with pytest.raises(InputError, match=r"late\.csv, row 2: exam 'B' has no student"):
        read_enrolments([day, ("late.csv", b"student,exam\n,B\n")])


def test_titles_are_kept_stored_and_written():
    reading = read("student,title,course,course title\ns1,Ms,A1,Art\ns1,Ms,B1,Law\ns2,Mr,A1,Art\n")
    assert reading.titles == {"A1": "Art", "B1": "Law"}
    assert read_enrolments([("a.json", enrolments_json(reading).encode())]).titles == reading.titles
    assert read(enrolments_csv(reading.enrolments, titles=reading.titles)).titles == reading.titles
    assert not read("student,title,course\ns1,Ms,A1\ns1,Ms,B1\ns2,Mrs,A1\n").titles
