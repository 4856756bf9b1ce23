"""Designs from nothing for a user's table or function."""

import json
import shlex
import threading
from pathlib import Path

import numpy as np
import pytest

from data.tables.sources import File
from fuzzy import Controller, InputError, lint, load_controller
from tuning import Settings, Study, evaluate, load_data, load_target, open_design, open_study, tune
from tuning.running.executors import Executor
from tuning.spaces.laws import CurvedLaw, Law
from tuning.studies import summary
from tuning.studies.journal import Trial
from tuning.studies.trials import Arena, choose_winner
from tuning.targets.table.planes import Planes
from tuning.targets.table.screening import screen
from workbench.cli import main
from workbench.reports import study_report

CASES = Path(__file__).parents[1] / "fixtures" / "targets"


@pytest.fixture
def fwb(capsys, tmp_path, monkeypatch):
    """Gives the command's JSON and its notes."""
    monkeypatch.chdir(tmp_path)

    def run(line, code=0):
        with pytest.raises(SystemExit) as ended:
            main([*shlex.split(line.replace("CASES", shlex.quote(str(CASES)))), "--json", "--jobs", "1"])
        out, errors = capsys.readouterr()
        assert (ended.value.code or 0) == code, errors
        return json.loads(out or "{}"), errors

    return run


def written(path, header, *columns):
    Path(path).write_text(
        "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])
    )


@pytest.mark.parametrize(
    ("name", "inputs", "most"),
    [
        ("correlated", "a b", 0.05),
        ("eighteen-inputs", "s18", 1e-9),
        ("product-of-two", "a b", 1e-3),
        ("wave", "x", 1e-3),
    ],
)
def test_a_table_gets_the_inputs_that_matter_and_conclusions_near_its_rows(fwb, name, inputs, most):
    record, _ = fwb(f"tune --data CASES/{name}.csv --out c.toml")
    controller = load_controller("c.toml")
    assert record["signals"] == inputs.split()
    assert record["verdict"]["tuned"]["costs"][0] < most
    assert lint(controller) == []
    for variable in controller.inputs:
        centres = [term.parameters[1] for term in variable.terms]
        assert centres == sorted(centres)


def test_lint_warns_of_conclusions_that_only_cancel_one_another():
    wild = load_data(CASES / "correlated.csv").starter().with_parameters({"rule[2].then": -32})
    assert [(each.code, each.rules) for each in lint(wild)] == [("far-conclusion", (1,))]


def test_two_outputs_on_request_tie_with_linear_regression(fwb):
    record, _ = fwb("design --data CASES/two-outputs.csv --output LEFT --output right")
    assert (record["signals"], record["verdict"]["non_fuzzy"]["difference"]["percent"]) == (["a", "b"], 0)


def test_a_column_of_classes_is_classified_and_its_study_resumes_without_the_file(fwb):
    record, _ = fwb("tune --data CASES/labels.csv --study kinds")
    accuracy, confusion = record["achievements"]
    right = int(confusion["rows"][0][1]) + int(confusion["rows"][1][2])
    assert confusion["header"] == ["True class", "Called elm", "Called oak"]
    assert accuracy["rows"][1] == ["This controller", "held-out", f"{right / 10:.1%}"]
    assert right >= 9
    again, _ = fwb("design --study kinds --rules 2")
    assert (again["rules"], again["achievements"][1]["header"]) == (2, confusion["header"])


def test_a_test_table_is_used_whole_and_has_no_say_in_the_design(fwb):
    x, noise = np.random.default_rng(0).random((2, 100))
    written("train.csv", "id,x,note,y", range(60), x[:60], ["so so"] * 60, 2 * x[:60] + noise[:60] / 10)
    for shift in (0, 0.5):
        written("test.csv", "Y,X", 2 * x[60:] + shift, x[60:])
        record, notes = fwb(f"design --data train.csv --validate test.csv --out {shift}.toml")
    first, second = (load_controller(f"{shift}.toml") for shift in (0, 0.5))
    assert first.outputs[0].terms == second.outputs[0].terms
    assert record["verdict"]["tuned"]["costs"][0] == pytest.approx(
        np.mean((second.infer(x[60:, None])[:, 0] - 2 * x[60:] - 0.5) ** 2)
    )
    assert "'id'" in notes and "'note'" in notes
    repeated, _ = fwb(second.description.partition("by: fwb ")[2])
    assert repeated["verdict"] == {**record["verdict"], "tuned": repeated["verdict"]["tuned"]}
    compared, _ = fwb("compare 0.5.toml linear --data train.csv --validate test.csv")
    assert compared["results"][0]["mean"] == pytest.approx(record["verdict"]["tuned"]["costs"][0])


@pytest.mark.parametrize(("words", "held"), [("last", 25), ("last:10", 10), ("LAST: 30%", 30)])
def test_a_time_series_holds_out_its_last_rows(tmp_path, words, held):
    written(tmp_path / "series.csv", "t,y", range(100), np.sqrt(range(100)))
    target = load_data(tmp_path / "series.csv", validate=words)
    assert target.held_out.values[:, 0].tolist() == list(range(100 - held, 100))
    study = open_design(tmp_path / "study", None, target.usual_training, target.usual_validation)
    assert np.array_equal(Study(study.folder).recipe.validate[0].values, target.held_out.values)


def test_screening_finds_a_product_and_a_curve_among_200_columns():
    random = np.random.default_rng(0)
    x = random.normal(size=(400, 200))
    y = x[:, 5] * x[:, 77] + np.cos(2 * x[:, 150]) + 0.5 * x[:, 3] + random.normal(0, 0.1, 400)
    found = screen(x, ((y - y.mean()) / y.std())[:, None])
    assert (sorted(found.telling), sorted(found.curved)) == ([3, 5, 77, 150], [5, 77, 150])


def test_the_slope_of_the_loss_is_that_of_finite_differences():
    random = np.random.default_rng(0)
    x, y, terms = random.normal(size=(50, 3)), random.normal(size=(50, 2)), random.normal(0, 0.5, 12)

    def at(values):
        return Planes(*values.reshape(2, 3, 2), np.zeros(0), 0.5, 0.3, restraint=2.0)._loss_and_slope(x, y)

    steps = [(at(terms + step)[0] - at(terms - step)[0]) / 2e-6 for step in 1e-6 * np.eye(12)]
    assert at(terms)[1] == pytest.approx(steps, abs=1e-6)


def test_a_tables_design_can_be_stopped_and_reported(tmp_path):
    target, stop = load_data(CASES / "correlated.csv"), threading.Event()
    study = open_design(tmp_path / "study", None, target.usual_training, target.usual_validation)
    assert tune(study, stop=stop, on_progress=lambda at: stop.set()).verdict is None
    assert "linear regression is at least as good" not in study_report(study)
    tune(study)
    assert "linear regression is at least as good" in study_report(Study(study.folder))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("design --data CASES/wave.csv --input z", "no one column of numbers is headed 'z'"),
        ("design --data CASES/wave.csv --input y", "both an input and an output"),
        ("design --data CASES/wave.csv --validate last:500", "cannot be held out"),
        ("design --data CASES/wave.csv --validate CASES/labels.csv", "its columns are"),
        ("design --data CASES/labels.csv --output kind --output width", "must be the only output"),
        ("design tenure --data CASES/wave.csv", "has no sockets"),
        ("design --target CASES/motor.py --input error", "--data"),
        ("tune --target CASES/typo.py", "first 12 runs all failed"),
    ],
)
def test_a_slip_is_refused_with_its_cause(fwb, line, cause):
    assert cause in fwb(line, code=2)[1]


def test_more_columns_than_the_limit_are_refused():
    rows = np.random.default_rng(0).random((20, 202)).round(3)
    text = "\n".join([",".join(f"c{at}" for at in range(202)), *(",".join(map(str, row)) for row in rows)])
    with pytest.raises(InputError, match="past the limit of 200"):
        load_data(File("wide.csv", text.encode())).flat_start()


def test_a_law_is_cut_to_its_range_and_a_design_starts_as_that_law():
    target = load_target(CASES / "motor.py")
    flat = target.contender(target.flat_start())
    gains = {
        "drive.offset": 0.0,
        "drive.gain.error": np.arcsinh(12 / (10 / 12)),
        "drive.gain.change": np.arcsinh(9.6),
    }
    law, curved = Law(flat).contender(gains), CurvedLaw(flat).starting_from(gains)
    rows = np.random.default_rng(0).uniform(-2, 2, (50, 2))
    assert law.name == "drive = 12 error + 3 change"
    for controller in (law.controller, curved.contender(curved.named(curved.start)).controller):
        assert controller.infer(rows)[:, 0] == pytest.approx((rows @ [12, 3]).clip(-5, 5))
        assert Controller.from_toml(controller.to_toml()) == controller


def test_a_design_finds_a_steep_gain_and_gives_its_rival_the_same_effort(tmp_path):
    target = load_target(CASES / "motor.py")
    study = open_design(tmp_path / "study", None, target.cases, settings=Settings(draws=1, verdict_runs=9))
    findings = tune(study, 200)
    assert findings.non_fuzzy_trials == 300
    assert np.mean([evaluate(study.winner(findings), case, runs=5).mean for case in target.cases]) < 0.087
    assert [size.design.rules for size in findings.pruning.sizes] == [3, 2, 1]
    assert "the tuned linear law" in summary.conclusions(study.recipe, findings.verdict)[0][1]
    resumed = open_design(study.folder, None, target.cases)
    assert tune(resumed, 205).trials == 205
    assert resumed.trials()[0] == study.trials()[0]


def test_an_early_trial_wins_if_the_population_has_since_gone_astray(formula, asmuni, tmp_path):
    case = formula(lambda controller, _: 1 + abs(controller.variable("degree").cp - 0.2))
    wish = Settings(["degree.cp"], goal="generalise", population=4, draws=1)
    recipe = open_study(tmp_path / "study", asmuni, [case], settings=wish).recipe
    places = [0.5, 0.2, *[0.9] * 39]
    trials = [Trial(n, (cp,), 1 + abs(cp - 0.2), 0, 0, False, (cp,)) for n, cp in enumerate(places)]
    arena = Arena(recipe, {case.fingerprint: 1.0}, Executor(), threading.Event())
    assert choose_winner(arena, recipe.space, trials).trial == 1
