import gzip
import io
import pickle
import zipfile
from pathlib import Path

import pytest

from data import AmbiguousInput, ReadOptions, preview, read_enrolments
from fuzzy.support.errors import InputError

EXPECTED = {"007": {"0012", "1E5"}, "Zoë": {"0012", "Café"}, "s3": {"1E5"}}
PAIRS = [("007", "0012"), ("007", "1E5"), ("Zoë", "0012"), ("Zoë", "Café"), ("s3", "1E5")]


def listing(header, row):
    return header + "\n" + "".join(row.format(s=student, e=exam) + "\n" for student, exam in PAIRS)


CLEAN = listing("student,exam", "{s},{e}")
UNTIDY = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "aligned": listing("student id  exam code", "{s:12}{e}"),
    "markdown": listing("| student | exam |\n|---|---|", "| {s} | {e} |"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "old mac": CLEAN.replace("\n", "\r"),
    "utf-16 tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "cp1252": CLEAN.encode("cp1252"),
    "quoted and padded": listing('"Student" , "Exam"', '"{s}" , "{e}" '),
    "excel text guards": listing("student,exam", '="{s}",{e}').replace('="Zoë"', "Zoë"),
    "title": "Exam enrolments, January\nCourse:,all\n\n" + CLEAN,
    "group headings": listing("Student,,Exam\nid,name,code", "{s},x,{e}"),
    "units": CLEAN.replace("exam\n", "exam\n(id),(code)\n"),
    "blank rows": CLEAN.replace("\nZ", "\n\n , \nZ") + ",\n,\n",
    "totals": CLEAN + "Total,5\n\nPrinted on Monday\n",
    "joined files": CLEAN + CLEAN,
    "reordered with extras": listing("Room,MODULE CODE,Name,StudentID", "A1,{e},Ann,{s}"),
    "code and title": listing("student_no;course;code", "{s};Intro to {e}, part 1;{e}"),
    "id and course": listing("ID,Course", "{s},{e}"),
    "one known heading": listing("who,module", "{s},{e}"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "other case and form": CLEAN + "ZOË,café\nZoe\u0308,Ｃafé\n s3 ,1E5\u200b\n",
    "headerless": CLEAN.removeprefix("student,exam\n"),
    "headerless with title": CLEAN.replace("student,exam", "January enrolments"),
    "across": "student,exam 1,exam 2\n007,0012,1E5\nZoë,Café,0012\ns3,,1E5\n",
    "across with dashes": "Name,Student,Module1,Module2\nA,007,0012,1E5\nB,Zoë,Café,0012\nC,s3,1E5,-\n",
    "across, other headings": "student,first,second\n007,0012,1E5\nZoë,Café,0012\ns3,1E5,\n",
    "across, ragged": "student,exams\n007,0012,1E5\nZoë,0012,Café\ns3,1E5\n",
    "across, one heading": "student,exam,\n007,0012,1E5\nZoë,0012,Café\ns3,1E5,\n",
    "across, headerless": "007,0012,1E5\nZoë,0012,Café\ns3,1E5\n",
    "lists": 'student,exams\n007,0012; 1E5\nZoë,"0012, Café"\ns3,1E5\n',
    "ticks": "student,name,0012,1E5,Café\n007,A,x,X,\nZoë,B,1,0,yes\ns3,C,,x,\n",
    "ticks as numbers": "student,0012,1E5,Café,Total\n007,1.0,1e0,0.0,2\nZoë,１,0,1,2\ns3,0,1,0,1\n",
    "row numbers and groups": "id,class,student,exam,units\n"
    + "".join(f"{n},7b,{student},{exam},3\n" for n, (student, exam) in enumerate(PAIRS)),
    "ticks, bare corner": ",0012,1E5,Café\n007,1,1,0\nZoë,1,0,1\ns3,0,1,0\n",
}


@pytest.mark.parametrize("content", UNTIDY.values(), ids=UNTIDY)
def test_untidy_files_give_the_same_enrolments(content, sittings):
    assert sittings(content) == EXPECTED


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_workbooks_are_read_by_content_from_the_sheet_that_fits(kind, workbook, sittings):
    sheets = {
        "Notes": [["Exported for the exam office"]],
        "Data": [["January"], ["Exam", "Student"], *(pair[::-1] for pair in PAIRS)],
    }
    assert sittings(workbook(sheets, kind), "wrongly-named.csv") == EXPECTED
    assert sittings(workbook({"A": [["student", "exam"], [20270001, 101]]}, kind)) == {"20270001": {"101"}}


def test_a_name_merged_down_belongs_to_each_row(sittings):
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 1, ["exam", "A", "B"])
        sheet.write(0, 0, "student")
        sheet.merge_range(1, 0, 2, 0, "ann")
    assert sittings(out.getvalue()) == {"ann": {"A", "B"}}


def test_packed_files_are_unpacked(sittings):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("../export/list.csv", CLEAN)
        archive.writestr("__MACOSX/._list.csv", b"\0\5")
    assert (
        sittings(out.getvalue(), "a.zip") == sittings(gzip.compress(CLEAN.encode()), "a.csv.gz") == EXPECTED
    )


def test_what_was_merged_or_left_out_is_reported():
    text = "January\nstudent,exam\na,É1\na,É1\na,É1\nA,12\nb,012\nc,\n"
    notes = " ".join(read_enrolments([("a.csv", text.encode("cp1252"))]).notes)
    for part in (
        "cp1252",
        "title or footer: row 1",
        "count as one: 'A'",
        "'012' and '12'",
        "2 repeated",
        "1 student with no",
    ):
        assert part in notes


def test_small_numbers_across_are_codes_and_not_ticks(sittings):
    assert sittings("student,exam1,exam2\na,0,1\nb,1,2\n") == {"a": {"0", "1"}, "b": {"1", "2"}}


def test_a_late_row_may_be_the_widest(sittings):
    rows = "".join(f"s{n},A,,\n" for n in range(4000))
    assert sittings(f"student,exams,,\n{rows}last,A,,B\n")["last"] == {"A", "B"}


def test_names_that_look_like_missing_values_or_totals_stay_text(sittings):
    assert sittings("student,exam\n#1 a,#2 b\nSum,A1\n") == {"#1 a": {"#2 b"}, "Sum": {"A1"}}
    assert sittings("student,exam\nNA,null\nnan,TRUE\n") == {"NA": {"null"}, "nan": {"TRUE"}}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (listing("student,course,module", "{s},BSc,{e}"), ReadOptions(exam_columns=("Module",))),
        (listing("Prüfung,Matrikel", "{e},{s}"), ReadOptions("matrikel", ("Prüfung",))),
        (listing("a,b,c", "x1,{e},{s}"), ReadOptions("3", ("2",))),
        (listing("", "2027,{s},{e}"), ReadOptions("2", ("3",), header_row=0)),
    ],
)
def test_ambiguous_columns_are_asked_for(text, options, sittings):
    with pytest.raises(AmbiguousInput, match="--student-column and --exam-column") as caught:
        sittings(text)
    assert pickle.loads(pickle.dumps(caught.value)).option == "columns"
    assert sittings(text, options=options) == EXPECTED


def test_namesakes_with_their_own_ids_are_not_merged(sittings):
    with pytest.raises(AmbiguousInput, match="'student', 'id'"):
        sittings("id,student,exam\n1,Ann,A\n1,Ann,B\n2,Ann,C\n")


def test_titles_with_commas_are_not_lists_in_a_long_table_sorted_by_exam(sittings):
    rows = (
        f'{student},"Opera, {"I" * (1 + student // 2000 + part)}"'
        for part in (0, 2)
        for student in range(4000)
    )
    assert sittings("student,courses\n" + "\n".join(rows))["0"] == {"Opera, I", "Opera, III"}


def test_a_headerless_list_with_the_exams_first_is_not_guessed(sittings):
    with pytest.raises(AmbiguousInput):
        sittings("E1 s1\nE1 s2\nE2 s3\nE2 s1\n")


def test_several_fitting_sheets_are_asked_for(workbook, sittings):
    raw = workbook({"May": [["student", "exam"], ["a", "b"]], "June": [["student", "exam"], *PAIRS]})
    with pytest.raises(AmbiguousInput) as caught:
        sittings(raw)
    assert (caught.value.option, caught.value.choices) == ("sheet", ("May", "June"))
    assert sittings(raw, options=ReadOptions(sheet="june")) == EXPECTED


def test_a_previews_guess_reads_the_file(sittings):
    text = UNTIDY["reordered with extras"]
    shown = preview([("a.csv", text.encode())], rows=1)
    assert (shown.columns, shown.rows) == (
        ("Room", "MODULE CODE", "Name", "StudentID"),
        (("A1", "0012", "Ann", "007"),),
    )
    assert sittings(text, options=shown.guess) == EXPECTED
    assert preview([("a.csv", listing("a,b,c", "x1,{e},{s}").encode())]).guess.exam_columns == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "a.csv: the file is empty"),
        ("student,exam\n", "row 1: there are no enrolments"),
        ("student,exam\na,A\n,B\n", "row 3: exam 'B' has no student"),
        ('student,exam\na,"A\nb,B\n', "row 2: a quotation mark is not closed"),
        ("student,exam\na,A\nLee, Ann,B\na,C\n", "row 3: the row has more cells than the header"),
        ("student,exam\na,A\nb,#N/A\n", "row 3: #N/A is a spreadsheet error"),
        ("student,A,B\na,x,\nb,x,maybe\nc,,x\n", "row 3: 'maybe' under 'B'"),
        ("student,A,B,C,D\na,x,?,x,\nb,x,?,,x\n", r"row 2: '\?' under 'B'"),
        ("student,exam\na,A\nb,B\0\n", "line 3: there is a NUL byte"),
        ("<html><table><tr><td>a</td></tr></table>", "web page"),
        ("PK\3\4 cut short", "damaged"),
    ],
)
def test_faults_are_named_by_file_place_and_cause(text, message, sittings):
    with pytest.raises(InputError, match=message):
        sittings(text, "a.csv")


OFFICE = Path(__file__).parents[1] / "fixtures" / "office"


@pytest.mark.parametrize("padding", ["", ","])
def test_a_stray_separator_beside_lists_is_refused_with_its_row(padding, sittings):
    text = (OFFICE / "stray-comma.csv").read_text().replace("exams", f"exams{padding}")
    with pytest.raises(InputError, match="row 4: the row has more cells"):
        sittings(text)


def test_a_lone_heading_is_no_student(sittings):
    assert sittings((OFFICE / "blank-headings.csv").read_text()) == {
        "S001": {"E1", "E2", "E3"},
        "S002": {"E1", "E4"},
        "S003": {"E2", "E4"},
    }


def test_a_placeholder_is_no_part_of_an_exams_name(sittings):
    text = "Student,Subject,Number\n" + "".join(
        f"s{n},ART,101\ns{n},LAW,101\ns{n},ART,202\n" for n in range(5)
    )
    assert (
        sittings(text + "s9,-,-\n", options=ReadOptions(exam_columns=("2", "3"), layout="joined"))["s9"]
        == set()
    )
    with pytest.raises(InputError, match="row 17: 'ART n/a' is only a part"):
        sittings(text + "s9,ART,n/a\n")
