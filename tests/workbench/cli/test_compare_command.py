import json
from pathlib import Path

import pytest

from fuzzy import editing, save_controller
from workbench.cli import main

FUNCTION = """
import random

CASES = ["calm", "stormy"]

def cost(controller, case, seed):
    if case == "stormy":
        raise RuntimeError("capsized")
    return float(controller.infer([0.2])[0][0]) + random.Random(seed).random()
"""


@pytest.fixture
def compare(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        with pytest.raises(SystemExit) as ended:
            main(["compare", "--jobs", "1", *line.split()])
        out, err = capsys.readouterr()
        return ended.value.code, json.loads(out) if "--json" in line else out, err

    return run


def test_a_comparison_is_stored_listed_and_exported_later(compare):
    _, first, _ = compare("asmuni linear --on sample-small --seeds 3 --resample --json --out now.tex")
    (listed,) = compare("--list --json")[1]["comparisons"]
    assert (listed["name"], listed["contenders"]) == (first["name"], ["asmuni", "linear"])
    _, again, _ = compare("--show last --json --out later.tex")
    assert (again["tests"], again["results"][0]["costs"]) == (first["tests"], first["results"][0]["costs"])
    assert Path("later.tex").read_text() == Path("now.tex").read_text()


def test_a_users_function_is_compared_and_its_failures_are_shown(compare):
    Path("boat.py").write_text(FUNCTION)
    level = editing.blank("y", ["x"], "sugeno", "level")
    save_controller(level, "level.toml")
    save_controller(level.with_parameters({"rule[1].then": 0.1}), "low.toml")
    code, found, notes = compare("level.toml low.toml --target boat.py --seeds 40 --json")
    assert (code, [(test["instance"], test["finding"]) for test in found["tests"]]) == (
        0,
        [("calm", "better")],
    )
    assert (found["results"][2]["mean"], found["errors"][0]["count"]) == (None, 80)
    assert "capsized" in notes
    assert compare("level.toml constant --target boat.py --on stormy --seeds 1")[0] == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("asmuni", "--on"),
        ("--on sample-small", "name the controllers"),
        ("--show last", "no such comparison"),
        ("asmuni --list", "run nothing"),
        ("asmuni --on sample-small --hold pais", "cannot be held"),
        ("pais --on sample-small --hold asmuni --hold asmuni-ld-le", "two controllers"),
    ],
)
def test_a_bad_command_is_explained(compare, line, message):
    code, _, notes = compare(line)
    assert (code, message in notes) == (2, True)
