import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from data.presets import load_preset
from fuzzy import InputError
from workbench.editor.draft import MOST_STEPS, Draft

ASMUNI, PAIS = load_preset("asmuni"), load_preset("pais")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "drafts" / "draft.json"


def move_cp(draft, cp):
    draft.edit(f"cp {cp}", lambda controller: controller.with_parameters({"degree.cp": cp}))


def cp(draft):
    return draft.controller.variable("degree").cp


def test_undo_and_redo_walk_the_edits_and_a_new_edit_ends_the_redo(path):
    draft = Draft(path, ASMUNI)
    for value in (0.1, 0.2, 0.2):
        move_cp(draft, value)
    draft.undo()
    assert (cp(draft), draft.undo_label, draft.redo_label) == (0.1, "cp 0.1", "cp 0.2")
    draft.redo()
    draft.redo()
    assert cp(draft) == 0.2
    draft.undo()
    move_cp(draft, 0.3)
    assert draft.redo_label is None


def test_opening_another_controller_and_resetting_can_both_be_undone(path):
    draft = Draft(path, ASMUNI)
    move_cp(draft, 0.1)
    draft.open(PAIS)
    assert (draft.origin, draft.edited) == (PAIS, False)
    draft.undo()
    draft.reset()
    assert draft.controller == ASMUNI
    draft.undo()
    assert (cp(draft), draft.origin, draft.edited) == (0.1, ASMUNI, True)


def test_a_refused_edit_changes_nothing(path):
    draft = Draft(path, ASMUNI)
    with pytest.raises(InputError):
        draft.edit("bad", lambda controller: controller.with_parameters({"nothing": 1}))
    assert (draft.controller, draft.undo_label) == (ASMUNI, None)


def test_after_saving_undo_takes_back_an_edit_but_not_the_name(path):
    draft = Draft(path, ASMUNI)
    move_cp(draft, 0.1)
    saved = replace(draft.controller, name="mine")
    draft.mark_saved(saved)
    assert not draft.edited
    draft.undo()
    assert (draft.controller.name, cp(draft), draft.origin) == ("mine", 0.5, saved)


def test_a_restart_finds_the_draft_and_its_recent_history(path):
    draft = Draft(path, ASMUNI)
    for step in range(MOST_STEPS + 1):
        move_cp(draft, step / 1000)
    again = Draft(path, PAIS)
    assert (again.controller, again.origin) == (draft.controller, ASMUNI)
    again.undo()
    assert cp(again) == (MOST_STEPS - 1) / 1000


def test_a_draft_in_format_1_opens(path):
    path.parent.mkdir()
    shutil.copy(Path(__file__).parents[1] / "fixtures" / "draft-1.json", path)
    draft = Draft(path, PAIS)
    assert (draft.trouble, draft.controller.name, cp(draft), draft.edited) == (None, "small", 0.25, True)
    draft.undo()
    assert cp(draft) == 0.5


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (json.dumps({"kind": "draft", "format": 2}), "format 2"),
        ('{"kind": "dra', "damaged"),
        (json.dumps({"kind": "draft", "format": 1, "controllers": [], "steps": []}), "no controller"),
        (json.dumps({"kind": "draft", "format": 1, "controllers": [3], "steps": []}), "could not be opened"),
    ],
)
def test_an_unreadable_draft_is_named_and_kept(path, content, cause):
    path.parent.mkdir()
    path.write_text(content)
    draft = Draft(path, ASMUNI)
    assert cause in draft.trouble
    move_cp(draft, 0.1)
    assert content in [file.read_text() for file in path.parent.iterdir()]


def test_editing_goes_on_with_a_warning_when_nothing_can_be_written(path):
    path.parent.write_text("a file in the folder's place")
    draft = Draft(path, ASMUNI)
    move_cp(draft, 0.1)
    assert cp(draft) == 0.1
    assert "cannot be written" in draft.trouble
