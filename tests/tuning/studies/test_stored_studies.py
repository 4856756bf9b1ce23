"""Studies on disk: those of each format, and damaged ones."""

import json
import random
import shutil
from pathlib import Path

import pytest

from fuzzy import InputError
from tuning import Study, load_target, tune
from workbench.cli import main

FORMAT_1 = Path(__file__).parents[1] / "stored_study"
FORMAT_2 = Path(__file__).parents[1] / "stored_design"
TARGETS = Path(__file__).parents[1] / "stored_targets"  # in format 2
FORMAT_3 = Path(__file__).parents[1] / "stored_format_3"


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(FORMAT_1, tmp_path / "stored")


@pytest.mark.parametrize(("folder", "trials"), [(FORMAT_1, 7), (FORMAT_2, 6)], ids=["1", "2"])
def test_a_study_of_each_format_opens_and_extends(tmp_path, in_optuna, folder, trials):
    study = Study(shutil.copytree(folder, tmp_path / "stored"))
    before, findings = study.trials(), study.findings()
    assert (len(before), findings.verdict.runs, study.recipe.goal) == (trials, 4, "generalise")
    assert study.controller(findings).outputs[0].name == "difficulty"
    assert tune(study, 15).trials == 15
    assert study.trials()[:trials] == before
    assert [each.value for each in in_optuna(study).trials] == [each.score for each in study.trials()]


def test_a_newer_or_damaged_study_is_refused_by_name(stored):
    recipe = json.loads((stored / "study.json").read_text())
    (stored / "study.json").write_text(json.dumps({**recipe, "format": 4}))
    with pytest.raises(InputError, match=r"study\.json.*format 4"):
        tune(Study(stored))
    lines = (stored / "journal.log").read_text().splitlines(keepends=True)
    (stored / "journal.log").write_text("".join([*lines[:3], "nonsense\n", *lines[3:]]))
    with pytest.raises(InputError, match=r"journal\.log, line 4"):
        Study(stored).trials()


def test_a_trial_without_its_point_is_named(stored):
    journal = stored / "journal.log"
    journal.write_text(journal.read_text().replace('"point"', '"paint"', 1))
    with pytest.raises(InputError, match=r"journal\.log, trial 1: .*point is missing"):
        tune(Study(stored), 13)


def test_a_flipped_byte_in_an_instance_is_harmless_or_named(stored):
    (path,) = (stored / "instances").iterdir()
    whole, fingerprint, refused = path.read_bytes(), Study(stored).recipe.train[0].fingerprint, 0
    for place in random.Random(1).sample(range(len(whole)), 150):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0xFF]) + whole[place + 1 :])
        try:
            assert Study(stored).recipe.train[0].fingerprint == fingerprint
        except InputError as error:
            assert path.name in str(error)
            refused += 1
    assert refused > 75


def test_a_trial_that_was_half_written_is_run_again(new_study):
    study = new_study(sampler="cmaes", parameters=["cp"], population=4)
    tune(study, 7)
    whole = study.trials()
    lines = study.journal.read_bytes().splitlines(keepends=True)
    study.journal.write_bytes(b"".join(lines[:-3]))
    resumed = Study(study.folder)
    assert resumed.trials() == whole[:-1]
    tune(resumed)
    assert Study(study.folder).trials() == whole


@pytest.mark.parametrize("name", ["function", "table"])
def test_a_stored_study_on_a_users_target_opens_and_extends(tmp_path, name, monkeypatch):
    shutil.copytree(TARGETS / name, tmp_path / "studies" / name)
    monkeypatch.setenv("FWB_HOME", str(tmp_path))
    study = Study(tmp_path / "studies" / name)
    before = study.trials()
    assert len(before) == 4 and study.controller(study.findings()).outputs[0].name == "y"
    given = ["--target", str(TARGETS / "bowl.py")] if name == "function" else []
    with pytest.raises(SystemExit) as end:
        main(["tune", "--study", name, "--trials", "7", "--jobs", "1", *given])
    assert not end.value.code
    after = Study(tmp_path / "studies" / name).trials()
    assert len(after) == 7 and after[:4] == before


def test_stored_designs_for_a_function_and_a_table_open_and_go_on(tmp_path):
    plant, rows = (Study(shutil.copytree(FORMAT_3 / name, tmp_path / name)) for name in ("plant", "rows"))
    assert plant.controller(plant.findings()).outputs[0].saturate
    plant.revive(load_target(TARGETS / "bowl.py"))
    assert tune(plant, 5).trials == 5
    assert rows.controller(rows.findings()).outputs[0].name == "kind: elm"
    assert (len(rows.recipe.validate[0].values), tune(rows, rules=1).pruning.chosen.design.rules) == (10, 1)
