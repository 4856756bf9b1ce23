"""Which variables a controller has, and the operators that join them."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from fuzzy import Controller, Variable, editing
from fuzzy.definition import DEFUZZIFIERS, OPERATORS
from fuzzy.editing.edits import with_settings
from search.sockets.socket import Socket
from workbench.editor.bench import methods_for
from workbench.editor.edits import unused_name
from workbench.pages.design.view import View, edit, editing_field, show_refusal
from workbench.shell.guard import guarded_callback
from workbench.text import markdown_text

_OPERATORS = {
    "conjunction": ("AND", "How the memberships in a rule joined by AND make its firing."),
    "disjunction": ("OR", "How the memberships in a rule joined by OR make its firing."),
    "implication": ("Implication", "How a rule's firing shapes its term: min clips it, product scales it."),
    "aggregation": ("Aggregation", "How the rules' shaped terms are merged; in a chain, their firings too."),
    "defuzzifier": (
        "Defuzzifier",
        "How the rules' conclusions become one number. The centroid is the centre of the merged area, and "
        "the bisector halves it. A Sugeno controller weighs each rule's number by its firing.",
    ),
}
_WORDS = {"mom": "middle of maximum", "som": "smallest of maximum", "lom": "largest of maximum"}
_KIND_HELP = (
    "Mamdani rules conclude with terms, and Sugeno rules with numbers. Switching converts each conclusion to "
    "the nearest one of the other kind."
)
_THRESHOLD_HELP = "A rule counts only where it fires more strongly than this, from 0 up to 1."
_CLAMP_HELP = "Read a value beyond the range as the nearer end. Otherwise it is used as it is."
_DEFAULT_HELP = "The answer where no rule fires. With none it is NaN, and a search takes the range's middle."


def show(view: View) -> None:
    controller = view.controller
    if view.socket:
        _signals(controller, view.socket)
    _operators(controller)
    with st.expander("Names, ranges, clamps and defaults of the variables", expanded=view.socket is None):
        _variables(controller)
    st.text_area("Description", height="content", **_setting(controller, "description"))


def _setting(controller: Controller, field: str) -> dict[str, Any]:
    def changed(old: Controller, value: Any) -> Controller:
        return replace(old, **{field: value})

    return editing_field(
        f"design.operator.{field}", getattr(controller, field), f"change the {field}", changed
    )


def _signals(controller: Controller, socket: Socket) -> None:
    methods = ", ".join(f"`{method}`" for method in methods_for(socket))
    st.markdown(f"The output **{socket.name}** steers {methods}. The controller can read these signals:")
    used = {variable.name.lower(): variable.name for variable in controller.inputs}

    def switch(signal: str, old: Controller, wanted: bool) -> Controller:
        return editing.add_input(old, signal) if wanted else editing.remove_input(old, used[signal])

    with st.container(gap="xxsmall"):
        for signal, meaning in socket.signals.items():
            label = f"{'remove' if signal in used else 'add'} the input {signal}"
            field = editing_field(f"design.signal.{signal}", signal in used, label, partial(switch, signal))
            st.checkbox(f"**{markdown_text(signal)}** :gray[{markdown_text(meaning)}]", **field)
        show_refusal("design.signal")


def _operators(controller: Controller) -> None:
    idle = _idle_operators(controller)
    with st.container(gap="xsmall"):
        with st.grid(3, min_column_width=150, gap="xsmall"):
            kind = editing_field(
                "design.operator.kind", controller.kind, "change the kind", editing.with_kind
            )
            st.selectbox("Kind", ["mamdani", "sugeno"], format_func=str.capitalize, help=_KIND_HELP, **kind)
            for operator, (label, meaning) in _OPERATORS.items():
                choices = DEFUZZIFIERS[controller.kind] if operator == "defuzzifier" else OPERATORS[operator]
                look: dict[str, Any] = {"format_func": _worded, "help": meaning, "disabled": operator in idle}
                st.selectbox(label, choices, **look, **_setting(controller, operator))
            threshold = _setting(controller, "threshold")
            st.number_input("Threshold", step=0.05, format="%g", help=_THRESHOLD_HELP, **threshold)
        show_refusal("design.operator")


def _idle_operators(controller: Controller) -> set[str]:
    """Those that play no part in this controller."""
    if not controller.is_type2 and "mamdani" in map(controller.kind_of, controller.outputs):
        return set()
    idle = {"implication"} if controller.asked_outputs else {"implication", "aggregation"}
    return idle | {"defuzzifier"} if controller.kind == "mamdani" else idle


def _worded(choice: str) -> str:
    return _WORDS.get(choice, choice.replace("_", " "))


def _variables(controller: Controller) -> None:
    with st.container(gap="xsmall"):
        for at, variable in enumerate(controller.variables):
            with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
                _variable(controller, variable, f"design.variable.{at}")
        show_refusal("design.variable")
        st.button("Add input", icon=":material/add:", on_click=_add_input)


def _variable(controller: Controller, variable: Variable, key: str) -> None:
    name, is_input = variable.name, variable in controller.inputs
    named = editing_field(
        f"{key}.name",
        name,
        f"rename {name}",
        lambda old, new: editing.rename_variables(old, {name: new.strip()}),
        keep=True,
    )
    st.text_input("Input" if is_input else "Output", **named)

    def setting(field: str, shown: object) -> dict[str, Any]:
        def changed(old: Controller, value: Any) -> Controller:
            return with_settings(old, name, **{field: value})

        called = "range" if field in ("low", "high") else field
        return editing_field(f"{key}.{field}", shown, f"change the {called} of {name}", changed)

    st.number_input("From", format="%g", width=100, **setting("low", variable.low))
    st.number_input("To", format="%g", width=100, **setting("high", variable.high))
    if is_input:
        st.checkbox("Clamp", help=_CLAMP_HELP, width=110, **setting("clamp", variable.clamp))
    else:
        look: dict[str, Any] = {"value": None, "placeholder": "none", "format": "%g", "width": 110}
        st.number_input("Default", help=_DEFAULT_HELP, **look, **setting("default", variable.default))
    if variable in controller.outputs[1:]:  # the first has the controller's
        own = setting("defuzzifier", controller.defuzzifier_of(variable))
        choices = DEFUZZIFIERS[controller.kind_of(variable)]
        st.selectbox("Its defuzzifier", choices, format_func=_worded, width=170, **own)
        return
    can_go = is_input and len(controller.inputs) > 1
    st.button("Remove", key=f"{key}.remove", disabled=not can_go, on_click=_remove_input, args=[name])


@guarded_callback
def _add_input() -> None:
    def added(old: Controller) -> Controller:
        return editing.add_input(old, unused_name("input", tuple(each.name for each in old.variables)))

    edit("design.variable", None, "add an input", added)


@guarded_callback
def _remove_input(name: str) -> None:
    edit("design.variable", None, f"remove the input {name}", lambda old: editing.remove_input(old, name))
