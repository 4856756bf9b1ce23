import csv
import random

import numpy as np
import pytest

from data import Calendar, benchmarks, load_instance, load_timetable, published, read_enrolments
from data.enrolments.writing import enrolments_csv
from fuzzy.support.errors import InputError
from search import check


def row_of(path, name):
    with path.open() as file:
        return next(row for row in csv.DictReader(file) if row.pop("instance") == name)


@pytest.mark.parametrize("name", benchmarks())
def test_counts_match_and_the_published_timetable_scores_exactly(name, toronto, reference_data):
    facts, instance = row_of(reference_data / "toronto.csv", name), load_instance(name)
    problem = instance.problem
    counts = (problem.exam_count, problem.student_count, len(problem.enrolments.taken), problem.periods)
    assert counts == tuple(int(facts[key]) for key in ("exams", "students", "enrolments", "periods"))
    assert instance.best_known == float(facts["best_known"])
    papers = row_of(reference_data / "published.csv", name)
    assert published(instance) == {column: float(cost) for column, cost in papers.items() if cost}
    report = check(problem, load_timetable(instance, reference_data / "solutions" / f"{name}.sol").periods)
    assert (report.feasible, report.penalty) == (True, int(facts["solution_penalty"]))


def test_a_benchmark_is_known_by_content_under_other_names_and_orders(toronto, tmp_path):
    header, *rows = enrolments_csv(load_instance("sta-f-83").problem.enrolments).splitlines()
    random.Random(0).shuffle(rows)
    renamed = (f"{row.split(',')[0]},X{row.split(',')[1][::-1]}" for row in rows)
    (tmp_path / "ours.csv").write_text("\n".join([header, *renamed]))
    instance = load_instance(tmp_path / "ours.csv")
    assert (instance.problem.periods, instance.best_known) == (13, 157.032733)


def test_a_benchmarks_name_and_counts_do_not_earn_its_best_known(toronto, tmp_path):
    lines = [line.split() for line in (toronto / "hec-s-92.stu").read_text().splitlines()]
    lines[0][-1], lines[2][-1] = lines[2][-1], lines[0][-1]  # every exam keeps its size
    (tmp_path / "hec-s-92.stu").write_text("\n".join(map(" ".join, lines)))
    assert load_instance(tmp_path / "hec-s-92.stu", 18).best_known is None


def test_best_known_needs_the_benchmarks_periods_and_objective(toronto):
    dated = Calendar.weekdays("2027-01-11", 18)
    assert load_instance("hec-s-92", calendar=dated).best_known == 10.033652
    assert load_instance("hec-s-92", 19).best_known is None
    assert load_instance("hec-s-92", calendar=dated.edit(objective="second-order-1")).best_known is None
    assert published(load_instance("hec-s-92", calendar=dated.edit(seats=900))) == {}


def test_a_benchmark_that_is_not_here_says_how_to_get_it():
    with pytest.raises(InputError, match="fwb data fetch"):
        load_instance("hec-s-92")


@pytest.mark.parametrize(
    ("name", "same_as", "penalty"), [("instance01", "sta-f-83", 96003), ("instance07", "hec-s-92", 29596)]
)
def test_the_pair_layout_and_its_periods_from_one(name, same_as, penalty, reference_data):
    instance = load_instance(reference_data / "pairs" / f"{name}.stu")
    assert instance.benchmark.name == same_as
    timetable = load_timetable(instance, reference_data / "pairs" / f"{name}_best.sol")
    assert "counting from 1" in timetable.notes[0]
    assert check(instance.problem, timetable.periods).penalty == penalty
    alone = read_enrolments([("alone.stu", (reference_data / "pairs" / f"{name}.stu").read_bytes())])
    assert alone.enrolments.fingerprint == instance.problem.enrolments.fingerprint


def test_nottinghams_two_files_give_the_same_problem(reference_data):
    calendar = Calendar(
        first_day="1995-01-23",
        periods=23,
        times=["09:00", "13:30", "16:30"],
        days_off=["Sunday"],
        short_days={"Saturday": ["09:00"]},
        seats=1550,
        objective="second-order II",
    )
    names = ("enrolements", "enrolments.csv")
    bare, headed = (
        load_instance(reference_data / "nottingham" / name, calendar=calendar).problem for name in names
    )
    assert (bare.exam_count, bare.student_count, len(bare.enrolments.taken)) == (800, 7896, 33997)
    assert (bare.fingerprint, bare.enrolments.exams) == (headed.fingerprint, headed.enrolments.exams)
    assert np.diag(bare.weights, 1).tolist() == [3, 3, 1] * 5 + [0] + [3, 3, 1] * 2
    assert bare.seats.tolist() == [1550] * 23
