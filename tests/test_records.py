"""The timetables in benchmarks/records are what the results page says that they are."""

import pytest

from benchmarks.best_timetables import FOLDER, best_timetables
from data import benchmarks, competition_sets, load_instance, load_timetable
from search import check


@pytest.mark.parametrize("name", [*competition_sets(), *benchmarks()])
def test_a_kept_timetable_is_feasible_and_has_its_stated_cost(name, reference_data, monkeypatch):
    monkeypatch.setenv("FWB_DATA", str(reference_data / ("toronto" if name in benchmarks() else "itc2007")))
    instance, kept = load_instance(name), best_timetables()[name]
    timetable = load_timetable(instance, FOLDER / kept["file"])
    report = check(instance.problem, timetable.periods, timetable.rooms)
    assert (report.feasible, report.penalty, report.cost) == (True, kept["penalty"], kept["cost"])


def test_the_results_page_and_the_readme_say_what_the_ledgers_hold(reference_data, monkeypatch):
    from benchmarks.__main__ import PAGE, README, page, readme

    monkeypatch.setenv("FWB_DATA", str(reference_data / "toronto"))
    assert page() == PAGE.read_text("utf-8")
    assert readme() == README.read_text("utf-8")
