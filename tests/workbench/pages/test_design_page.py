"""The Design page without a browser: its forms, and controllers of every kind."""

import threading
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from data import load_instance
from data.presets import load_preset
from fuzzy import Clause, Controller, Rule, Term, Variable, editing, load_controller
from fuzzy.shapes import MEMBERSHIP_SHAPES
from search import solve
from tuning.judging import sharpening
from workbench.pages import design
from workbench.pages.design import live, suggestions
from workbench.shell import jobs, state, store, warmup
from workbench.shell.drafts import draft

ASMUNI = load_preset("asmuni")


@pytest.fixture(autouse=True)
def no_verdict_runs_on():
    yield
    jobs.forget(live.SLOT)


def page():
    from workbench.pages import design

    design.render()


def shown(tab):
    state.remember("design.tab", tab)
    state.remember("design.instances", ["sample-small"])
    return AppTest.from_function(page, default_timeout=120).run()


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.replace("\\", "").startswith(label))


def finished(app, slot=live.SLOT):
    assert jobs.current(slot).wait(120)
    return app.run()


def words(app):
    return " ".join(
        each.value.replace("\\", "").replace("\u2060", "") for each in (*app.markdown, *app.caption)
    )


def problems(app):
    return [each.value.replace("\\", "") for each in (*app.error, *app.exception, *app.toast)]


def every_shape():
    controller = editing.blank("y", ["x"])
    for variable, shape in product("xy", MEMBERSHIP_SHAPES):
        controller = editing.with_shape(editing.add_term(controller, variable, shape), variable, shape, shape)
    return controller


def first_order():
    inputs = [Variable.partition(f"x{at}", "abc", low=-(10.0**at), high=1e-3) for at in range(16)]
    terms = (Term("plane", "linear", (1e-9,) * 17), Term("level", "constant", (2,)))
    conclusions = (Clause("y", "plane"), Clause("z", 3.0))
    rules = [
        Rule((Clause(v.name, "b", negated=True), Clause("x0", "a", power=2)), conclusions, "or")
        for v in inputs
    ]
    outputs = (Variable("y", terms, 0, 10), Variable("z", (), -5, 5))
    return Controller("wide", inputs, outputs, rules, defuzzifier="weighted_sum")


UNUSUAL = {
    "every shape": every_shape,
    "every shape of type 2": lambda: editing.with_footprints(every_shape()),
    "a chain of type 2": lambda: load_controller(
        Path(__file__).parents[2] / "fuzzy/fixtures/kiln-format-3.toml"
    ),
    "first order": first_order,
    "thousands of rules": lambda: editing.blank("y", list("abcdefg")),
    "no rules": lambda: replace(ASMUNI, rules=()),
    "no terms": lambda: Controller("bare", (Variable("x"),), (Variable("y"),), ()),
}


@pytest.mark.parametrize("kind", UNUSUAL)
def test_every_tab_draws_an_unusual_controller_and_leaves_it_as_it_is(kind):
    draft().open(controller := UNUSUAL[kind]())
    app = shown("Terms")
    for tab in design.TABS:
        state.remember("design.tab", tab)
        assert problems(app.run()) == [], tab
    assert draft().controller == controller


def test_every_tab_draws_files_as_matlab_and_octave_save_them(reference_data):
    paths = sorted((reference_data / "fis" / "as-saved").glob("*.fis"))
    app = shown("Terms")
    for path, tab in zip(paths * 2, design.TABS, strict=False):
        state.remember("design.tab", tab)
        draft().open(load_controller(path, lambda note: None))
        assert problems(app.run()) == [], (path.name, tab)
    assert paths


def test_lists_and_the_sentence_edit_one_rule():
    app = shown("Sentences")
    labelled(app.selectbox, "degree is").select("not high").run()
    labelled(app.selectbox, "saturation is").select("any").run()
    labelled(app.selectbox, "joined by").select("or").run()
    labelled(app.number_input, "weight").set_value(0.5).run()
    sentence = "if degree is not high or enrolment is small then difficulty is small with 0.5"
    assert str(draft().controller.rules[0]) == labelled(app.text_input, "Rule 1").value == sentence
    assert draft().controller.rules[1:] == ASMUNI.rules[1:]


def test_a_half_made_sentence_stays_with_its_message_until_it_is_mended():
    app = shown("Sentences")
    labelled(app.text_input, "Rule 1").set_value("if degree is very high then").run()
    assert "the rule ends" in problems(app)[0]
    assert draft().controller == ASMUNI
    field = labelled(app.run().text_input, "Rule 1")
    field.set_value(f"{field.value} difficulty is high").run()
    assert problems(app) == []
    assert str(draft().controller.rules[0]) == "if degree is very high then difficulty is high"


def test_signals_and_operators_are_chosen_under_set_up():
    app = shown("Set-up")
    labelled(app.checkbox, "**weighted_degree").check().run()
    labelled(app.checkbox, "**enrolment").uncheck().run()
    labelled(app.selectbox, "Defuzzifier").select("bisector").run()
    controller = draft().controller
    assert [variable.name for variable in controller.inputs] == ["degree", "saturation", "weighted_degree"]
    assert (len(controller.rules), controller.defuzzifier) == (27, "bisector")


def test_the_last_input_cannot_be_removed():
    draft().open(editing.blank("difficulty", ["degree"]))
    app = shown("Set-up")
    labelled(app.checkbox, "**degree").uncheck().run()
    assert "at least one input" in problems(app)[0]
    assert labelled(app.checkbox, "**degree").value


def test_delta_has_a_control_only_where_the_search_uses_it():
    assert not shown("Terms").select_slider
    draft().open(load_preset("pais"))
    state.remember("design.iterations.tabu", 20)
    app = shown("Terms")
    labelled(app.number_input, "Exact δ").set_value(4.25).run()
    assert draft().controller.delta == app.select_slider[0].value == 4.25


def test_an_earlier_version_is_compared_and_opened():
    first = replace(ASMUNI, name="mine")
    for controller in (first, first.with_parameters({"degree.cp": 0.2})):
        store.workspace().save_controller(controller)
        draft().open(controller)
    app = shown("History")
    versions = labelled(app.selectbox, "Compare")
    versions.select(next(option for option in versions.options if option.startswith("Version 1"))).run()
    assert app.table[0].value.to_numpy().tolist() == [[r"degree\.cp", r"0\.5", r"**0\.2**"]]
    labelled(app.button, "Open that one").click().run()
    assert draft().controller == first


def test_a_finding_leads_to_its_rule():
    draft().open(replace(ASMUNI, rules=(*ASMUNI.rules, ASMUNI.rules[4])))
    app = shown("Checks")
    labelled(app.button, "Show").click().run()
    assert labelled(app.text_input, "Rule 28").value == str(ASMUNI.rules[4])


def test_the_default_the_clamp_and_the_threshold_are_set_under_set_up():
    app = shown("Set-up")
    labelled(app.number_input, "Default").set_value(0.25).run()
    labelled(app.checkbox, "Clamp").uncheck().run()
    labelled(app.number_input, "Threshold").set_value(0.1).run()
    controller = draft().controller
    assert (controller.outputs[0].default, controller.inputs[0].clamp, controller.threshold) == (
        0.25,
        False,
        0.1,
    )
    labelled(app.number_input, "Threshold").set_value(1.0).run()
    assert "below 1" in problems(app)[0]
    labelled(app.number_input, "Default").set_value(None).run()
    assert draft().controller.outputs[0].default is None


def test_a_bad_edit_is_called_worse_and_a_suggestion_takes_it_back_in_one_click(monkeypatch):
    monkeypatch.setattr(suggestions, "suggest", partial(suggestions.suggest, runs=2000))
    draft().edit("", lambda old: old.with_parameters({"rule[4].then": 4, "rule[7].then": 4}))
    app = finished(shown("Terms"))
    assert "Worse] than the paper's controller" in words(app)
    assert "where the search usually asks" in words(app)
    pairs = state.shared(live._Latest).progress.full.pairs
    finished(labelled(app.button, "Go on").click().run())
    assert state.shared(live._Latest).progress.full.pairs >= 2 * pairs

    finished(labelled(app.button, "Suggest an edit").click().run(), suggestions.SLOT)
    best = jobs.current(suggestions.SLOT).result.suggestions[0]
    labelled(app.button, "Apply").click().run()
    assert draft().controller == best.controller
    assert not [button for button in app.button if button.label == "Apply"]


def test_short_runs_are_said_to_stand_in_until_the_longer_check_has_its_finding(monkeypatch):
    may_go_on, is_checking, note = threading.Event(), threading.Event(), live.Progress.note

    def held_back(progress, look):
        note(progress, look)
        if progress.short and progress.full:
            is_checking.set()
            may_go_on.wait(120)

    monkeypatch.setattr(live.Progress, "note", held_back)
    monkeypatch.setattr(sharpening, "_STAND_IN_SECONDS", 120)
    draft().open(load_preset("pais"))
    draft().edit("", lambda old: replace(old, delta=4))
    app = shown("Terms")
    assert is_checking.wait(120)
    meanwhile = words(app.run())
    may_go_on.set()
    assert "Better] than" in meanwhile
    assert "Short runs of 2,000 iterations stand in.** The longer check is at" in meanwhile
    assert "This is the longer check" in words(finished(app))


def test_the_cut_follows_the_edited_rule_and_goes_back_to_where_the_search_asks():
    state.remember("design.adjust", True)
    app = finished(shown("Rule table"))
    usual = labelled(app.slider, "enrolment").value
    assert usual < 0.2
    draft().edit("", lambda old: old.with_parameters({"rule[21].then": 0}))
    assert labelled(app.run().slider, "enrolment").value > 0.8
    assert "where rule 21 fires" in words(app)
    labelled(app.button, "Usual cut").click().run()
    assert labelled(app.slider, "enrolment").value == usual


def test_the_timetable_on_show_is_the_drafts():
    state.remember("design.replay.finished", True)
    app = finished(shown("Replay"))
    cost = solve(load_instance("sample-small").problem, controller=ASMUNI).cost
    assert f"costs **{cost:.2f}**" in words(app)


def test_an_edit_in_a_tab_whose_draft_was_replaced_is_refused_in_words():
    app = shown("Set-up")
    draft().open(other := load_preset("asmuni-ld-le"))
    labelled(app.selectbox, "Defuzzifier").select("bisector").run()
    assert "Another tab had replaced the draft" in app.warning[0].value
    assert draft().controller == other
    labelled(app.selectbox, "Defuzzifier").select("bisector").run()
    assert (draft().controller.defuzzifier, len(app.warning)) == ("bisector", 0)


def test_the_editor_works_without_inference_while_that_compiles(monkeypatch):
    monkeypatch.setattr(warmup, "ready", lambda: False)
    monkeypatch.setattr(live, "_judge", lambda job, progress, *_: progress.first_look.set())
    for name in ("infer", "firing"):
        monkeypatch.setattr(Controller, name, lambda *_: 1 / 0)
    app = shown("Set-up")
    labelled(app.selectbox, "Defuzzifier").select("bisector").run()
    assert draft().controller.defuzzifier == "bisector"
    for tab in design.TABS:
        state.remember("design.tab", tab)
        assert problems(app.run()) == [], tab


def test_the_other_sockets_controllers_are_named_and_chosen():
    draft().open(load_preset("pais"))
    state.remember("design.iterations.tabu", 20)
    state.remember("design.held.difficulty", "asmuni-ld-le")
    app = finished(shown("Replay"))
    assert "asmuni-ld-le for difficulty" in words(app)
    held = jobs.current(live.SLOT).recipe[-1]
    state.remember("design.held.difficulty", "asmuni")
    assert "asmuni for difficulty" in words(app.run())
    assert jobs.current(live.SLOT).recipe[-1] != held
