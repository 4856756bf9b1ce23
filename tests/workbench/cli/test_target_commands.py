"""`--target` and `--data`, from the manual's page to its verdicts, and the two examples."""

import json
import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from fuzzy import load_controller, save_controller
from tuning import evaluate, load_target
from tuning.targets.own import rising_controller
from workbench.cli import main

ROOT = Path(__file__).parents[3]
MANUAL = (ROOT / "docs" / "reference" / "targets.md").read_text("utf-8")
FITTING = runpy.run_path(str(ROOT / "examples" / "fit_synthetic_data.py"))
FLAKY = """
INPUTS, OUTPUTS = {"x": (0, 1)}, {"y": (0, 1)}
CASES = ["a", "b"]

def cost(controller, case, seed):
    y = controller.infer([0.5])[0, 0]
    if y > 0.6:
        raise ValueError("too high")
    return (y - 0.2) ** 2 - 1 + seed % 7 / 1000
"""


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL, re.DOTALL | re.MULTILINE)


@pytest.fixture
def fwb(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        with pytest.raises(SystemExit) as ended:
            main(shlex.split(line.removeprefix("fwb ")))
        return (ended.value.code, *capsys.readouterr())

    return run


def test_the_manuals_commands_lead_to_verdicts(fwb):
    Path("hover.py").write_text(blocks("python")[0])
    FITTING["write_table"](Path("growth.csv"))
    printed = []
    for line in "".join(blocks("sh")).splitlines():
        code, out, errors = fwb(line.replace("--trials 40", "--trials 5") + " --jobs 1")
        assert code == 0, errors
        printed.append(out)
    assert all("better" in out or "worse" in out for out in printed)
    assert "the tuned linear law" in printed[0] and "linear regression" in printed[2]
    assert not re.search("(?i)timetable|instance|resample", "".join(printed))
    assert "--target hover.py" in load_controller("tuned.toml").description


def test_the_manuals_script_runs_beside_files_named_as_our_packages(tmp_path):
    (tmp_path / "search.py").write_text(f"import data\n{blocks('python')[0]}")
    (tmp_path / "data.py").write_text("print('a neighbour')")
    script = blocks("py")[0].replace("hover.py", "search.py").replace("trials=40", "trials=2")
    (tmp_path / "script.py").write_text(script)
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "script.py"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stdout.endswith("better\n"), done.stdout + done.stderr
    assert "a neighbour" not in done.stdout


def test_the_salesmans_tours_are_shorter_when_the_controller_cools_sooner():
    target = load_target(ROOT / "examples" / "travelling_salesman.py")
    sides = (target.starter().with_parameters({"progress.cp": cp}) for cp in (0.2, 0.9))
    soon, late = (evaluate(each, target.case("clustered"), runs=20) for each in sides)
    assert soon.versus(late).finding == "better"


def test_the_fit_to_synthetic_data_beats_linear_regression(tmp_path, capsys):
    FITTING["main"](tmp_path)
    assert re.search(r"linear regression: -9\d.*better", capsys.readouterr().out)
    assert load_controller(tmp_path / "growth.toml").infer([28, 850])[0, 0] == pytest.approx(8.5, abs=0.5)


def test_a_study_outlasts_failures_and_resumes_only_with_the_same_file(fwb):
    Path("flaky.py").write_text(FLAKY)
    code, out, errors = fwb("tune --target flaky.py --study flaky --trials 30 --jobs 1 --json")
    record = json.loads(out)
    assert code == 0
    assert record["best_cost"] < record["baseline_cost"] < 0
    assert "ValueError: too high" in errors and 'flaky.py", line 8' in errors

    code, _, errors = fwb("tune --study flaky --trials 35")
    assert (code, "give --target flaky.py" in errors) == (2, True)
    code, out, _ = fwb("tune --study flaky --trials 35 --target flaky.py --jobs 1 --json")
    assert (code, json.loads(out)["trials"]) == (0, 35)
    Path("flaky.py").write_text(FLAKY.replace("0.2", "0.3"))
    code, _, errors = fwb("tune --study flaky --trials 40 --target flaky.py")
    assert (code, "flaky.py has changed" in errors) == (2, True)


def test_a_function_that_ignores_its_seed_gets_no_interval(fwb):
    Path("steady.py").write_text("def cost(controller, case, seed): return controller.infer([0.9])[0, 0]")
    save_controller(rising_controller("rising", {"x": (0, 1)}, {"y": (0, 1)}), "rising.toml")
    for line in ("compare rising.toml constant", "tune rising.toml --trials 10"):
        code, out, errors = fwb(f"{line} --target steady.py --jobs 1")
        assert code == 0
        assert "never reads its seed" in errors
        assert "same for every seed" in out
        assert not re.search(r"% to [+-]", out)


@pytest.mark.parametrize("out", ["flaky.py", "part.py"])
def test_a_controller_is_never_written_over_the_function_or_what_it_imports(fwb, out):
    sources = {"flaky.py": f"import part\n{FLAKY}", "part.py": "GAIN = 1\n"}
    for name, text in sources.items():
        Path(name).write_text(text)
    code, _, errors = fwb(f"tune --target flaky.py --trials 2 --out {out}")
    assert (code, "choose another name" in errors) == (2, True), errors
    assert Path(out).read_text() == sources[out]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("app --target missing.py", "missing.py: there is no such file"),
        ("app --target growth.csv", "a table goes with --data"),
        ("app --data growth.csv --controller asmuni", "no column of numbers is headed"),
        ("tune --data growth.csv --target x.py", "not both"),
        ("tune --data growth.csv --train nope", "has no case 'nope'"),
        ("compare linear --data growth.csv --out growth.csv", "choose another name"),
        ("compare linear --data growth.csv --seconds 1", "--seconds does not apply"),
        ("compare linear --data growth.csv --periods 3", "--periods does not apply"),
    ],
)
def test_a_slip_is_refused_with_its_cause(fwb, line, cause):
    FITTING["write_table"](Path("growth.csv"), rows=20)
    code, _, errors = fwb(line)
    assert (code, cause in errors) == (2, True), errors
