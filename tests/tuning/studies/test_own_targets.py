"""Studies of a user's own function and table."""

import numpy as np
import pytest

from fuzzy import InputError
from fuzzy.editing import blank
from tuning import Settings, Study, load_data, load_target, open_study, tune
from tuning.studies import summary
from workbench.reports import study_report

FUNCTION = """
def cost(controller, case, seed):
    answer = float(controller.infer([0.2])[0][0])
    if answer < 0.3:
        raise ValueError("too low")
    return (answer - 0.8) ** 2 - 1
"""


def test_a_function_that_fails_and_ignores_its_seed_is_tuned_honestly_and_refused_once_changed(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(FUNCTION)
    target, controller = load_target(path), blank("y", ["x"])
    controller = controller.with_parameters({"rule[1].then": 2, "rule[2].then": 2})
    wish = Settings(sampler="random", draws=1, verdict_runs=3)
    study = open_study(tmp_path / "study", controller, target.cases, settings=wish)
    findings = tune(study, 25)
    assert findings.best_cost < findings.baseline_cost < 0
    ((failure, count),) = summary.errors(findings)
    assert "too low" in failure.summary
    assert count >= sum(trial.broke for trial in study.trials()) > 0
    assert findings.verdict.ignored_seed
    assert not findings.verdict.untuned.difference.has_interval
    assert "too low" in study_report(Study(study.folder))

    with pytest.raises(InputError, match="--target"):
        tune(Study(study.folder), 26)
    path.write_text(FUNCTION.replace("0.8", "0.7"))
    with pytest.raises(InputError, match=r"mine\.py"):
        open_study(study.folder, controller, load_target(path).cases)


def test_a_table_is_fitted_and_judged_on_held_out_rows_against_linear_regression(tmp_path):
    random = np.random.default_rng(0)
    x = random.random(200)
    rows = np.column_stack([x, abs(x - 0.3) + random.normal(0, 0.01, 200)])
    np.savetxt(tmp_path / "rows.csv", rows, delimiter=",", header="x,y", comments="")
    target = load_data(tmp_path / "rows.csv")
    study = open_study(tmp_path / "study", target.starter(), target.usual_training, target.usual_validation)
    findings = tune(study, 45)
    verdict = findings.verdict
    assert (verdict.non_fuzzy.name, verdict.non_fuzzy.difference.finding) == ("linear regression", "better")
    assert verdict.runs == target.usual_validation[0].parts
    (tmp_path / "rows.csv").unlink()
    controller = Study(study.folder).controller(findings)
    assert controller.infer(rows[:, :1])[:, 0] == pytest.approx(abs(x - 0.3), abs=0.03)
