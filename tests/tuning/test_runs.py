import json
from pathlib import Path

import numpy as np
import pytest

from data import Calendar, load_instance
from data.presets import default_preset, load_preset
from fuzzy.support.errors import InputError
from search import METHODS, Budget
from tuning import read_contender
from tuning.run_files import load_run, run_summary, save_run
from tuning.runs import repeat, run

FIXTURE = Path(__file__).parent / "fixtures" / "run-1.json"
SHORT = Budget(iterations=20)
ORDERING, TENURE = default_preset("difficulty"), default_preset("tenure")


@pytest.fixture(scope="module")
def sample():
    return load_instance("sample-small")


@pytest.mark.parametrize(
    ("method", "given", "expected"),
    [
        ("construct", {}, (ORDERING, None)),
        ("construct", {"options": {"ordering": "degree"}}, (None, None)),
        ("construct", {"ordering": load_preset("asmuni-ld-le")}, ("asmuni-ld-le", None)),
        ("tabu", {}, (TENURE, ORDERING)),
        ("tandem", {}, (None, ORDERING)),
        ("tabu", {"options": {"tenure": "fixed"}}, (None, ORDERING)),
        ("tabu", {"controller": None, "ordering": None}, (None, None)),
        ("tabu", {"controller": load_preset("asmuni-sd-le")}, (TENURE, "asmuni-sd-le")),
    ],
)
def test_default_presets_fill_only_what_is_left_open(method, given, expected, sample):
    summary = run(sample, method, budget=SHORT, **given).summary()
    assert (summary["controller"], summary["ordering"]) == expected


@pytest.mark.parametrize("method", METHODS)
def test_a_comparison_gives_a_method_the_controller_that_a_run_does(method, sample):
    assert read_contender(method).controller == run(sample, method, budget=SHORT).controller


@pytest.mark.parametrize("budget", [SHORT, Budget(seconds=0.05)])
def test_a_stored_run_repeats_exactly(budget, tmp_path):
    calendar = Calendar.weekdays("2027-01-11", 20).edit(seats=700, barred={"MATH101": "Monday"})
    controller = load_preset("pais").with_parameters({"delta": 3.7})
    instance = load_instance("sample-small", calendar=calendar)
    first = run(instance, None, controller, budget, 5, options={"neighbourhood": "single"})
    save_run(first, tmp_path / "run.json")
    stored = load_run(tmp_path / "run.json")
    assert (stored.summary(), stored.controller, stored.instance.calendar) == (
        first.summary(),
        controller,
        calendar,
    )
    assert np.array_equal(repeat(stored).result.timetable, first.result.timetable)


def test_a_run_is_refused_once_its_enrolments_have_changed(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("student,exam\na,A\na,B\n")
    save_run(run(load_instance(path, 3), "construct"), tmp_path / "run.json")
    path.write_text("student,exam\na,A\nb,B\n")
    with pytest.raises(InputError, match="have changed since this run"):
        load_run(tmp_path / "run.json")
    assert run_summary(tmp_path / "run.json")["penalty"] == 8


def test_format_1_opens():
    stored = load_run(FIXTURE)
    assert (stored.instance.name, stored.controller.name, stored.result.penalty) == (
        "sample-small",
        "pais",
        18032,
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 99}, "this run has format 99"),
        ({"kind": "study"}, "not a saved run"),
        ({"timetable": [0] * 80}, "does not have the cost"),
        ({"budget": 3}, "wrong kind"),
        ({"trace": {}}, "wrong kind"),
        ({"summary": {}}, "lacks 'instance'"),
    ],
)
def test_a_damaged_run_is_bad_input(change, message, tmp_path):
    (tmp_path / "run.json").write_text(json.dumps({**json.loads(FIXTURE.read_text()), **change}))
    with pytest.raises(InputError, match=rf"run\.json.*{message}"):
        load_run(tmp_path / "run.json")
