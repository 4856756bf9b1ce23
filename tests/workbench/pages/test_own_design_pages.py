"""Designs for a user's table or function, on the Target, Tune and Design pages."""

from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from data.tables.sources import File
from tuning import Study, load_data, load_target
from workbench.pages.design import live
from workbench.shell import jobs, state, store
from workbench.shell.drafts import draft
from workbench.shell.targets import choose_target, current_target

CASES = Path(__file__).parents[2] / "tuning" / "fixtures" / "targets"


def page(address):
    from importlib import import_module

    import_module(f"workbench.pages.{address}").render()


def opened(address):
    app = AppTest.from_function(page, args=[address], default_timeout=120).run()
    assert not (app.exception or app.error), (app.exception, app.error)
    return app


def labelled(widgets, label):
    return next(each for each in widgets if each.label == label)


def test_the_target_page_chooses_columns_and_held_out_rows():
    choose_target(load_data(File("two.csv", (CASES / "two-outputs.csv").read_bytes())))
    labelled(opened("target").multiselect, "Outputs").set_value(["left", "right"]).run()
    labelled(opened("target").selectbox, "Held-out rows").set_value("last").run()
    target = current_target()
    assert target.usual_columns() == (["a", "b"], ["left", "right"])
    assert target.held_out.values.tolist() == target.table.values[-10:].tolist()
    tested = target.tested_on(File("test.csv", (CASES / "two-outputs.csv").read_bytes()))
    assert (len(tested.training.values), len(tested.held_out.values)) == (40, 40)
    assert tested.with_choices(target.choices).fingerprint == target.fingerprint


@pytest.mark.parametrize(("name", "open_target"), [("labels.csv", load_data), ("motor.py", load_target)])
def test_a_design_is_made_on_the_tune_page_and_can_be_edited(name, open_target):
    choose_target(open_target(CASES / name))
    for key, value in {"kind": "Design for me", "name": "mine", "trials.1000": 4}.items():
        state.remember(f"tune.{key}", value)
    labelled(opened("tune").button, "Start").click().run()
    assert jobs.current("tune:mine").wait(120)
    assert any("Against" in each.value for app in [opened("tune")] for each in (*app.info, *app.success))
    study = Study(store.workspace().studies_folder / "mine")
    draft().open(study.findings().pruning.sizes[0].design.controller("largest"))
    for tab in ("Terms", "Rule table", "Sentences", "Inference", "Set-up"):
        state.remember("design.tab", tab)
        opened("design")
    jobs.forget(live.SLOT)
