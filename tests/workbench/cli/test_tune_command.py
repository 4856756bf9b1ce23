import json
import shlex

import pytest

from fuzzy import load_controller
from workbench.cli import main

QUICK = "--train sample-small --verdict-runs 4 --jobs 1"


@pytest.fixture
def fwb(capsys):
    def run(line):
        with pytest.raises(SystemExit) as ended:
            main(shlex.split(line))
        return (ended.value.code, *capsys.readouterr())

    return run


@pytest.mark.parametrize(("preset", "budget"), [("asmuni", ""), ("pais", "--iterations 3000")])
def test_tuning_improves_a_preset_and_solve_repeats_the_cost(fwb, tmp_path, preset, budget):
    out = tmp_path / "tuned.toml"
    code, printed, _ = fwb(f"tune {preset} {QUICK} {budget} --trials 30 --out {out} --json")
    record = json.loads(printed)
    assert (code, record["trials"], record["goal"]) == (0, 30, "fit")
    assert record["best_cost"] < record["baseline_cost"]
    for controller, key in (
        (out, "best_cost"),
        (record["controller"], "best_cost"),
        (preset, "baseline_cost"),
    ):
        _, solved, _ = fwb(f"solve sample-small --controller {controller} {budget} --json")
        assert json.loads(solved)["cost"] == record[key]


def test_the_command_in_a_tuned_controller_makes_it_again(fwb, tmp_path):
    first, second = tmp_path / "first.toml", tmp_path / "second.toml"
    settings = "--goal generalise --draws 2 --population 5 --monotone --seed 3 --set resort_every=4"
    fwb(f"tune asmuni {QUICK} {settings} --tune rules,degree.cp=0.1:0.4 --trials 11 --out {first}")
    command = load_controller(first).description.partition("by: fwb ")[2]
    assert fwb(f"{command} --out {second}")[0] == 0
    assert load_controller(second).parameters() == load_controller(first).parameters()
    assert load_controller(second).description == load_controller(first).description


def test_a_study_resumes_by_name_alone_and_prints_its_verdict(fwb):
    fwb(f"tune asmuni {QUICK} --trials 5 --study mine")
    code, printed, _ = fwb("tune --study mine --trials 8")
    assert code == 0
    for part in (
        "8 trials",
        "Against the untuned asmuni",
        "best non-fuzzy rule",
        "partly luck",
        "--controller mine",
    ):
        assert part in printed


def test_a_design_is_repeated_by_its_own_command_and_another_size_can_be_picked(fwb, tmp_path):
    first, second = tmp_path / "first.toml", tmp_path / "second.toml"
    settings = "--iterations 50 --population 4 --draws 1 --hold asmuni --tune effect,impact --trials 6"
    code, printed, _ = fwb(f"design tenure {QUICK} {settings} --study mine --out {first} --json")
    record = json.loads(printed)
    assert (code, record["goal"], record["held"]) == (0, "generalise", ["asmuni"])
    assert [size["rules"] for size in record["sizes"]] == [4, 2]
    assert record["rules"] == len(load_controller(first).rules)
    fwb(f"{load_controller(first).description.partition('by: fwb ')[2]} --out {second}")
    assert load_controller(second).rules == load_controller(first).rules
    _, printed, _ = fwb("design --study mine --rules 4")
    for part in ("Held fixed: asmuni", "What it has learnt", "4 (chosen)", "Against pais"):
        assert part in printed


def test_the_linear_weights_can_be_tuned_on_the_papers_grid(fwb):
    _, printed, _ = fwb(f"tune linear {QUICK} --sampler grid --step 1")
    assert "9 trials of grid" in printed
    assert "Best options: ordering=linear" in printed


def test_compare_prints_json_and_writes_each_format(fwb, tmp_path):
    outs = " ".join(f"--out {tmp_path / name}" for name in ("t.csv", "t.md", "t.tex"))
    code, printed, _ = fwb(f"compare asmuni linear --on sample-small --seeds 3 --json {outs}")
    results = json.loads(printed)["results"]
    assert code == 0
    assert [(each["contender"], len(each["costs"])) for each in results] == [("asmuni", 3), ("linear", 3)]
    assert str(results[1]["mean"]) in (tmp_path / "t.csv").read_text()
    assert all(f"{results[1]['mean']:.3f}" in (tmp_path / name).read_text() for name in ("t.md", "t.tex"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tune asmuni", "--train"),
        ("tune --study none", "name a controller"),
        (f"tune asmuni {QUICK} --trials 0", "trials must be between"),
        (f"tune asmuni {QUICK} --goal best", "fit, generalise"),
        (f"tune asmuni {QUICK} --sampler gp", "cmaes, climb, tpe"),
        (f"tune asmuni {QUICK} --seed -1", "seed must be between"),
        (f"tune asmuni {QUICK} --set ordering=degree", "plays no part"),
        (f"tune asmuni {QUICK} --out tuned.docx", ".toml"),
        (f"tune asmuni {QUICK} --scheduler tcp://127.0.0.1:1", "not both"),
        (f"tune pais {QUICK} --hold tenure-tuned", "two controllers for tenure"),
        (f"tune asmuni {QUICK} --study aux", "Windows"),
        (f"design colour {QUICK}", "there is no socket"),
        (f"design tenure {QUICK} --rules -1", "rules must be between"),
        ("compare asmuni --on sample-small --seeds 0", "seeds must be between"),
        ("compare asmuni --on sample-small --out table.pdf", ".csv, .md, .tex"),
    ],
)
def test_bad_input_gets_one_message(fwb, line, message):
    code, printed, complaint = fwb(line)
    assert (code, printed, complaint.count("\n")) == (2, "", 1)
    assert message in complaint
