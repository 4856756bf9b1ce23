import pytest

from data import AmbiguousInput, ReadOptions, load_instance, read_enrolments
from fuzzy.support.errors import InputError


def read(**files):
    return read_enrolments([(f"a.{suffix}", text.encode()) for suffix, text in files.items()])


def test_a_blank_line_is_a_student_unless_it_ends_the_file(sittings):
    expected = {"1": {"0001", "0002", "0010"}, "2": set(), "3": {"0002"}}
    assert sittings("0001 0002 0010 \r\n\r\n2\r\n\r\n \r\n", "A.STU") == expected


def test_the_crs_adds_exams_that_nobody_sits_and_its_sizes_are_checked():
    reading = read(stu="1 2\n2 3\n", crs="0001 1\n0002 5\n0003 1\n0004 0\n")
    assert (reading.enrolments.exams, reading.enrolments.sizes.tolist()) == (
        ("0001", "0002", "0003", "0004"),
        [1, 2, 1, 0],
    )
    assert "'0002'" in reading.notes[0]


def test_companions_are_found_in_any_case_from_any_of_the_set(tmp_path):
    for name, text in (("Term.STU", "1 1\n1 2\n2 2\n"), ("term.exm", "1 1\n2 2\n"), ("TERM.SLO", "7")):
        (tmp_path / name).write_text(text)
    problem = load_instance(tmp_path / "term.exm").problem
    assert (problem.student_count, problem.periods) == (2, 7)


def test_named_pairs_need_no_companions(sittings):
    assert sittings("s1 0001\ns1 0002\n\ns2 0002\n", "a.stu") == {"s1": {"0001", "0002"}, "s2": {"0002"}}


def test_numbered_pairs_are_never_taken_for_toronto(sittings):
    text = "1 1\n1 2\n2 2\n3 1\n"
    with pytest.raises(AmbiguousInput) as caught:
        sittings(text, "a.stu")
    assert caught.value.choices == ("toronto", "pairs")
    assert sittings(text, "a.stu", ReadOptions(layout="pairs")) == {"1": {"1", "2"}, "2": {"2"}, "3": {"1"}}
    assert len(sittings(text, "a.stu", ReadOptions(layout="toronto"))) == 4


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"stu": "1 2 3\n4 x5 6\n"}, "a.stu, line 2: 'x5' is not an exam number"),
        ({"stu": "1 2 3\n9\n", "crs": "1 1\n2 1\n3 1\n"}, "a.stu, line 2: exam '9' is not in the .crs"),
        ({"stu": "1 2 3\n", "crs": "1 1\n2 many\n"}, "a.crs, line 2"),
        ({"stu": "s1 1\ns1 2 3\n"}, "a.stu, line 2: expected a student and one exam"),
        ({"stu": "1 1\n1 2 3\n", "exm": "1 1\n2 1\n3 1\n"}, "a.stu, line 2: expected a student and one exam"),
        ({"stu": "s1 1\n", "slo": "soon"}, "a.slo, line 1"),
        ({"crs": "1 1\n"}, "needs its .stu"),
    ],
)
def test_faults_are_named_by_file_and_line(files, message):
    with pytest.raises(InputError, match=message):
        read(**files)


def test_a_file_without_a_period_count_asks_for_one(tmp_path):
    (tmp_path / "a.stu").write_text("1 2 3\n")
    with pytest.raises(InputError, match="--periods or --calendar"):
        load_instance(tmp_path / "a.stu")
