import numpy as np
import pytest

from data import ReadOptions, generate
from data.enrolments.conflicts import ORDERS, conflict_matrix, period_bounds
from data.enrolments.uploads import inspect_upload
from data.tables.questions import AmbiguousInput
from search import Enrolments


@pytest.fixture(scope="module")
def enrolments():
    return generate(50, 400, 12, seed=1).enrolments


def shared_students(enrolments):
    sits = np.zeros((len(enrolments.students), len(enrolments.exams)), int)
    sits[np.repeat(np.arange(len(sits)), np.diff(enrolments.offsets)), enrolments.taken] = 1
    return sits.T @ sits * (1 - np.eye(len(enrolments.exams), dtype=int))


@pytest.mark.parametrize("order", ORDERS)
def test_a_small_matrix_counts_shared_students_in_any_order(enrolments, order):
    matrix = conflict_matrix(enrolments, order)
    exams = np.concatenate(matrix.groups)
    assert sorted(exams) == list(range(50))
    assert np.array_equal(matrix.cells, shared_students(enrolments)[np.ix_(exams, exams)])


def test_a_large_matrix_pools_exams_into_shares_of_pairs(enrolments):
    matrix, shared = conflict_matrix(enrolments, "degree", most=8), shared_students(enrolments)
    expected = [
        [np.mean([shared[a, b] > 0 for a in rows for b in columns if a != b]) for columns in matrix.groups]
        for rows in matrix.groups
    ]
    assert matrix.pooled and len(matrix.groups) <= 8
    assert np.allclose(matrix.cells, expected)


def test_related_exams_come_together():
    evens_and_odds = Enrolments.from_lists([[0, 2], [2, 4], [1, 3], [3, 5]])
    assert np.concatenate(conflict_matrix(evens_and_odds, "related").groups).tolist() == [0, 2, 4, 1, 3, 5]


@pytest.mark.parametrize(
    ("students", "bounds"),
    [([[0], [1]], (1, 1)), ([[0, 1, 2, 3]], (4, 4)), ([[0, 1], [1, 2], [2, 3], [3, 4], [0, 4]], (2, 3))],
)
def test_period_bounds_enclose_the_chromatic_number(students, bounds):
    assert period_bounds(Enrolments.from_lists(students)) == bounds


def test_an_ambiguous_upload_is_previewed_and_then_read_as_chosen():
    files = [("list.csv", b"student,module,course\na,x,p\na,y,p\nb,x,q\nb,x,q\n")]
    doubtful = inspect_upload(files, ReadOptions())
    assert isinstance(doubtful.trouble, AmbiguousInput) and doubtful.reading is None
    assert doubtful.preview.columns == ("student", "module", "course")
    settled = inspect_upload(files, ReadOptions(exam_columns=("2",)))
    assert (settled.reading.enrolments.exams, settled.suggested_periods) == (("x", "y"), 2)


def test_an_uploaded_benchmark_suggests_its_own_periods(toronto):
    found = inspect_upload([("mine.stu", (toronto / "sta-f-83.stu").read_bytes())], ReadOptions())
    assert (found.benchmark.name, found.suggested_periods, found.preview) == ("sta-f-83", 13, None)
