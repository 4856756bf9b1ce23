import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data import generate, load_instance, read_enrolments, samples
from data.enrolments.writing import write_enrolments
from data.presets import load_preset
from fuzzy.support.errors import InputError
from search import Problem, check, solve


@given(st.integers(1, 150), st.integers(150, 600), st.integers(1, 30), st.integers(0, 99))
def test_the_hidden_timetable_is_feasible_and_nobody_is_idle(exams, students, periods, seed):
    try:
        made = generate(exams, students, periods, seed)
    except InputError as error:
        assert "too few students" in str(error) and periods < 8
        return
    assert check(Problem(made.enrolments, periods), made.timetable).feasible
    assert (len(made.enrolments.exams), len(made.enrolments.students)) == (exams, students)
    assert made.enrolments.sizes.min() >= 1 and np.diff(made.enrolments.offsets).min() >= 1


def test_the_seed_decides():
    first, again, other = (generate(100, 900, 20, seed).enrolments.fingerprint for seed in (1, 1, 2))
    assert first == again != other


def test_a_large_instance_keeps_a_realistic_graph():
    enrolments = generate(7000, 170_000, 35).enrolments
    assert 30 < enrolments.graph.degree.mean() < 90  # Toronto's run from 16 to 87
    assert enrolments.sizes.max() > 10 * np.median(enrolments.sizes)
    assert 3 < len(enrolments.taken) / 170_000 < 6


@pytest.mark.parametrize("sizes", [(25_001, 9, 9), (9, 500_001, 9), (9, 9, 501), (0, 9, 9)])
def test_sizes_past_the_limits_are_refused(sizes):
    with pytest.raises(InputError, match="limit"):
        generate(*sizes)


@pytest.mark.parametrize(("name", "across"), [("a.csv", False), ("a.csv", True), ("a.stu", False)])
def test_written_enrolments_read_back(name, across, tmp_path):
    made = generate(60, 400, 14).enrolments
    write_enrolments(made, tmp_path / name, across)
    reading = read_enrolments(tmp_path / name)
    assert reading.notes == ()
    assert sorted(reading.enrolments.graph.weighted_degree) == sorted(made.graph.weighted_degree)


@pytest.mark.parametrize("sample", samples().values(), ids=samples())
def test_samples_match_their_listing_and_asmuni_constructs_them(sample):
    problem = load_instance(sample.name).problem
    counts = (problem.exam_count, problem.student_count, len(problem.enrolments.taken), problem.periods)
    assert counts == (sample.exams, sample.students, sample.enrolments, sample.periods)
    assert solve(problem, controller=load_preset("asmuni"), options={"repair": False}).feasible
