"""The Design page under a user's own function or table."""

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from data.presets import load_preset
from tuning import load_data, load_target
from workbench.pages import design
from workbench.pages.design import live, suggestions
from workbench.shell import jobs, state
from workbench.shell.drafts import draft
from workbench.shell.targets import choose_target

FUNCTION = """
import random

INPUTS = {"wind": (-20, 60), "load": (0, 500), "hour": (0, 24)}
OUTPUTS = {"pitch": (0, 90), "brake": (0, 1)}
CASES = ["calm", "gusty"]


def cost(controller, case, seed):
    rng = random.Random(seed)
    pitch, brake = controller.infer([[rng.uniform(30, 40), rng.uniform(0, 500), 3] for _ in range(5)]).mean(0)
    if controller.threshold:
        raise ValueError("the blades fell off")
    return 10 + pitch + brake
"""


def page():
    from workbench.pages import design

    design.render()


def judged(app):
    app.run()
    assert jobs.current(live.SLOT).wait(120)
    return app.run()


def words(app):
    parts = (*app.markdown, *app.caption, *app.error, *app.exception)
    return " ".join(each.value for each in parts).replace("\\", "").replace("\u2060", "")


def draws_every_tab(app):
    for tab in design.TABS:
        state.remember("design.tab", tab)
        assert not app.run().error, (tab, words(app))
        assert not app.exception


@pytest.fixture
def app():
    yield AppTest.from_function(page, default_timeout=120)
    jobs.forget(live.SLOT)


def test_a_function_gets_visits_a_verdict_and_its_traceback(app, tmp_path):
    (tmp_path / "turbine.py").write_text(FUNCTION)
    choose_target(load_target(tmp_path / "turbine.py"))
    assert "At hour 2.88, where it is usually asked" in words(judged(app))  # to a hundredth of its range
    assert "Replay" in [tab.label for tab in app.tabs]
    draws_every_tab(app)

    lowest = {each.name: each.low for each in draft().controller.parameters() if each.group == "rules"}
    draft().edit("", lambda old: old.with_parameters(lowest))
    assert "Better] than the draft as opened" in words(judged(app))

    state.remember("design.tab", "Set-up")
    next(each for each in app.run().number_input if each.label == "Threshold").set_value(0.01)
    assert "ValueError: the blades fell off" in words(judged(app))
    assert "turbine.py" in app.code[0].value
    assert "No verdict" in words(app)


def test_a_table_is_judged_on_held_out_rows_and_suggestions_never_see_them(app, tmp_path, monkeypatch):
    x = np.random.default_rng(0).uniform(0, 5, (200, 2))
    np.savetxt(tmp_path / "t.csv", np.c_[x, x.prod(1)], delimiter=",", header="a,b,y", comments="")
    choose_target(table := load_data(tmp_path / "t.csv"))
    judged(app)
    assert state.shared(live._Latest).progress.full.cases == (table.held_out.name,)
    assert "Residuals" in [tab.label for tab in app.tabs]
    draws_every_tab(app)

    raced = []
    monkeypatch.setattr(suggestions, "suggest", lambda _, cases, **settings: raced.extend(cases))
    app.button(key="design.suggest").click().run()
    assert jobs.current(suggestions.SLOT).wait(120)
    assert raced == [table.training]

    draft().open(load_preset("asmuni"))
    next(each for each in app.run().button if each.label == "Start a controller that fits").click().run()
    assert [variable.name for variable in draft().controller.inputs] == ["a", "b"]
