"""The Tune page without a browser."""

import threading

import numpy as np
from streamlit.testing.v1 import AppTest

from tuning import Study, load_data, tune
from workbench.pages.tune import setup
from workbench.reports import study_report
from workbench.shell import drafts, jobs, state, store
from workbench.shell.targets import choose_target


def tune_page():
    from workbench.pages.tune import render

    render()


def pressed(app, label, study="mine"):
    """The page once the button's job has ended."""
    next(button for button in app.button if button.label == label).click().run()
    assert jobs.current(f"tune:{study}").wait(300)
    app.run()
    assert not (app.exception or app.error)
    return app


def started(trials):
    app = AppTest.from_function(tune_page, default_timeout=120).run()
    app.text_input(key="tune.name").set_value("mine")
    next(field for field in app.number_input if field.label == "Trials").set_value(trials)
    return pressed(app.run(), "Start"), Study(store.workspace().studies_folder / "mine")


def place_of(app, text):
    """Among everything on the page, from the top."""
    return next(at for at, each in enumerate(app.main) if each.type == "markdown" and text in each.value)


def test_the_default_is_to_generalise_and_the_held_out_table_stands_under_its_own_heading():
    app, study = started(5)
    assert study.recipe.goal == "generalise"
    table = next(at for at, each in enumerate(app.main) if each.type in ("table", "arrow_table"))
    assert place_of(app, "never saw") < table < place_of(app, "data it was tuned on")


def test_a_stopped_extension_leaves_the_finished_result_to_save_and_open():
    app, study = started(5)
    finished, stop = study.controller(study.findings()), threading.Event()
    tune(study, 10_000, stop=stop, on_progress=lambda progress: progress.done > 5 and stop.set())
    labels = [button.label for button in app.run().button]
    assert {"Resume", "Open in the editor", "Save"} <= set(labels)
    assert "result of the first 5 trials" in app.info[0].value
    app.button[labels.index("Save")].click().run()
    assert store.workspace().load_controller("mine") == finished
    assert "--trials 5<" in study_report(study)


def test_a_result_opens_in_the_editor_on_its_terms(monkeypatch):
    monkeypatch.setattr(drafts, "go_to", lambda _: None)
    state.remember(drafts.TAB, "Suggestions")
    app, study = started(5)
    next(button for button in app.button if button.label == "Open in the editor").click().run()
    assert drafts.draft().controller == study.controller(study.findings())
    assert state.recall(drafts.TAB, "") == "Terms"


def test_a_fit_first_says_what_it_was_for():
    state.remember("tune.goal", "fit")
    app, _ = started(5)
    assert place_of(app, "What it was for") < place_of(app, "never saw")


def test_a_design_names_what_is_held_and_takes_the_size_that_is_picked():
    state.remember(setup.KIND_KEY, setup.DESIGN)
    state.remember(setup.SOCKET_KEY, "placement")
    state.remember("tune.placement.held.difficulty", "asmuni")
    app, study = started(5)
    assert any("asmuni for difficulty" in each.value for each in app.caption)
    assert place_of(app, "What it has learnt")
    pruning = study.findings().pruning
    other = next(size.design.rules for size in pruning.sizes if size is not pruning.chosen)
    state.remember("tune.view.Verdict", "Pick a size")
    state.remember(f"tune.size.mine.5.{pruning.chosen.design.rules}", other)
    pressed(app.run(), "Use this size")
    assert len(study.controller(study.findings()).rules) == other


def test_a_table_is_fitted_and_set_against_linear_regression(tmp_path):
    x = np.linspace(0, 1, 100)
    np.savetxt(tmp_path / "rows.csv", np.column_stack([x, x * x]), delimiter=",", header="x,y", comments="")
    choose_target(load_data(tmp_path / "rows.csv"))
    app, study = started(5)
    assert study.findings().verdict.unseen
    assert any("Against linear regression" in each.value for each in (*app.success, *app.info))
