"""The Explore and Compare pages without a browser, under each kind of target."""

import re
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from fuzzy import editing
from search import SOCKETS
from tuning import load_data, load_target
from tuning.targets.timetabling.target import TIMETABLING
from workbench.pages.design.conditions import CASES, USUAL_INSTANCES
from workbench.pages.design.view import current_view
from workbench.shell import jobs, state, store
from workbench.shell.drafts import draft
from workbench.shell.targets import choose_target
from workbench.target_views import current_target_view
from workbench.workspace.comparisons import comparison_paths

FUNCTION = """
INPUTS, OUTPUTS = {"x": (0, 1)}, {"y": (0, 1)}

def cost(controller, case, seed):
    y = float(controller.infer([0.2])[0][0])
    if y > 0.21:
        raise ValueError("too hot")
    return y + 0.1
"""
QUICK = {"landscape.seconds": 0.1, "sensitivity.runs": 3}
SLOTS = {"Landscape": "landscape", "Rule sensitivity": "sensitivity", "Side by side": "pair"}


def page(address):
    from importlib import import_module

    import_module(f"workbench.pages.{address}").render()


def opened(address):
    return AppTest.from_function(page, args=[address], default_timeout=120).run()


def explored(tab, **choices):
    quick = {f"{key}.{method}": value for method in ("construct", "") for key, value in QUICK.items()}
    for key, value in {"tab": tab, "landscape.steps": 3, **quick, **choices}.items():
        state.remember(f"explore.{key}", value)
    app = opened("explore")
    assert jobs.current(f"explore.{SLOTS[tab]}").wait(120)
    assert not app.run().exception
    return app


def compared():
    app = opened("compare")
    next(button for button in app.button if button.label == "Compare").click().run()
    assert jobs.current("compare").wait(120)
    assert not app.run().exception
    return app


def words(elements):
    return " ".join(each.value for each in elements).replace("\\", "").replace("\u2060", "")


def under(target):
    choose_target(target)
    draft().open(target.starter())


@pytest.mark.parametrize("parameters", [("degree.cp", "(none)"), ("rule[14].then", "rule[2].weight")])
def test_a_landscape_runs_over_any_one_or_two_parameters_and_says_when_it_is_stale(parameters):
    app = explored("Landscape", **{"landscape.first": parameters[0], "landscape.second": parameters[1]})
    assert jobs.current("explore.landscape").result.parameters == tuple(
        p for p in parameters if p != "(none)"
    )
    assert "rule 14's conclusion: medium, medium, medium" in app.selectbox("explore.landscape.first").options
    assert not (app.warning or app.error)
    draft().edit("", lambda controller: controller.with_parameters({"saturation.cp": 0.1}))
    assert "earlier run" in app.run().warning[0].value


def test_design_shows_the_cut_that_was_chosen_on_explore():
    assert current_view().section.across.name == "degree"
    app = explored("Side by side")
    next(box for box in app.selectbox if box.label == "Across").set_value("enrolment").run()
    assert current_view().section.across.name == "enrolment"


def test_sensitivity_cites_rules_by_number():
    assert "· Rule " in words(explored("Rule sensitivity").markdown)


def test_the_other_sockets_are_held_as_chosen_and_named():
    choices = {"controller": "pais", "held.difficulty": "asmuni", "iterations.tabu": 5, "pair.other": "pais"}
    app = explored("Side by side", **choices)
    assert "Held fixed: asmuni for difficulty" in words(app.caption)
    assert "The same within" in words(app.markdown)


def test_side_by_side_tells_the_draft_from_its_origin_and_judges_the_one_that_was_chosen():
    draft().edit("", lambda old: old.with_parameters({"rule[4].then": 4, "rule[7].then": 4}))
    shown = words(explored("Side by side").markdown)
    assert "**asmuni** **the draft** **the draft less asmuni**" in shown
    assert re.search(r"\*\*the draft\*\*: \S+ Worse] than asmuni", shown)
    shown = words(explored("Side by side", controller="asmuni", **{"pair.other": " draft"}).markdown)
    assert re.search(r"\*\*asmuni\*\*: \S+ Better] than the draft", shown)


def test_a_comparison_outlasts_a_restart_and_is_marked_once_its_controller_changes():
    state.remember("compare.controllers", [" draft"])
    state.remember("compare.seeds", 3)
    before = compared()
    assert "too few runs to tell" in words(before.info)
    jobs.forget("compare")
    after = opened("compare")
    assert (after.table[0].value.equals(before.table[0].value), words(after.warning)) == (True, "")
    draft().edit("", lambda controller: controller.with_parameters({"saturation.cp": 0.1}))
    assert "other versions of asmuni" in words(after.run().warning)
    (path,) = comparison_paths(store.workspace())
    path.write_text("{")
    assert path.name in words(after.run().error)
    next(button for button in after.button if button.label.startswith("Delete")).click().run()
    assert not path.exists()


def test_a_function_that_fails_or_ignores_its_seed_gets_no_interval(tmp_path):
    (tmp_path / "oven.py").write_text(FUNCTION)
    under(load_target(tmp_path / "oven.py"))
    app = explored("Landscape", **{"landscape.first": "rule[2].then", "landscape.second": "(none)"})
    assert "too hot" in words(app.error)
    assert "in every run" in words(app.markdown)
    app = explored("Rule sensitivity")
    assert "too hot" in words(app.error)
    assert "% to " not in words(app.markdown)
    app = compared()
    assert "same for every seed" in words(app.caption)
    assert "% to " not in words(app.info)


def test_a_table_is_explored_on_its_training_rows_and_compared_on_the_others(tmp_path):
    rows = (f"{x / 200},{(x / 200 - 0.5) ** 2 + x % 7 / 1000}" for x in range(200))
    (tmp_path / "bowl.csv").write_text("\n".join(["x,y", *rows]))
    under(load_data(tmp_path / "bowl.csv"))
    for tab in SLOTS:
        assert not explored(tab).error
    assert "training" in jobs.current("explore.landscape").label
    assert "On held-out, linear regression is worse than" in words(compared().info)


@pytest.mark.parametrize(("socket", "method"), [("placement", "construct"), ("choice", "memetic")])
def test_the_newer_sockets_are_explored_and_compared_with_the_others_held(socket, method):
    draft().open(editing.blank(socket, list(SOCKETS[socket].signals)[:1], "sugeno", "mine"))
    for key, value in {"controllers": [" draft"], "methods": [], "seeds": 1, "unit": "iterations"}.items():
        state.remember(f"compare.{key}", value)
    state.remember("compare.iterations", 2)
    state.remember(f"compare.method.{socket}", method)
    state.remember("compare.held.difficulty", "asmuni")
    assert "Held fixed: asmuni for difficulty" in words(compared().caption)
    assert jobs.current("compare").result.comparison.entrants[0].method == method
    choices = {f"method.{socket}": method, f"iterations.{method}": 2, f"sensitivity.runs.{method}": 2}
    app = explored("Rule sensitivity", **choices, **{"held.difficulty": "asmuni"})
    assert not app.error
    assert f"steers the method {method}" in words(app.caption)
    assert "Held fixed: asmuni for difficulty" in words(app.caption)


def test_a_comparison_begins_with_the_ordering_that_was_saved_last():
    assert opened("compare").multiselect[0].value == ["asmuni", "ordering-designed"]
    store.workspace().save_controller(replace(draft().controller, name="mine"))
    assert opened("compare").multiselect[0].value == ["asmuni", "mine"]


def test_the_target_page_offers_the_way_back_once(tmp_path):
    choose_target(TIMETABLING, at_launch=True)
    (tmp_path / "line.csv").write_text("x,y\n" + "".join(f"{x % 7},{2 * x}\n" for x in range(20)))
    choose_target(load_data(tmp_path / "line.csv"))
    app = opened("target")
    assert not app.exception and not app.error
    assert len([button for button in app.button if "timetabl" in button.label.lower()]) == 1


def test_compare_does_not_preselect_an_instance_that_a_controller_was_tuned_on():
    def preselected():
        return next(each.value for each in opened("compare").multiselect if each.label == "Instances")

    tuned = replace(
        draft().controller, name="mine", description="Tuned to fit sample-small, by: fwb tune asmuni"
    )
    assert preselected() == ["sample-small"]
    store.workspace().save_controller(tuned)
    state.remember("compare.controllers", ["mine"])
    assert preselected() == ["sample-medium"]


def test_instances_carry_over_between_design_explore_and_tune():
    def chosen(app, label):
        return next(each for each in (*app.multiselect, *app.selectbox) if each.label == label)

    chosen(opened("tune"), "Tune on").set_value(["sample-medium"]).run()
    explore = explored("Side by side")
    assert chosen(explore, "Instance").value == "sample-medium"
    chosen(explore, "Instance").set_value("sample-small").run()
    assert chosen(opened("tune"), "Tune on").value == ["sample-small"]
    assert [case.name for case in current_target_view().chosen_cases(CASES, USUAL_INSTANCES)] == [
        "sample-small"
    ]
