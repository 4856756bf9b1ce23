"""The membership functions, to drag or to type, and δ."""

import math
from dataclasses import asdict, replace
from typing import Any

import streamlit as st

from fuzzy import Controller, Term, Variable, editing
from fuzzy.shapes import MEMBERSHIP_SHAPES, SUGENO_SHAPES
from workbench.components.mount import Event, mount
from workbench.components.shapes import shapes_script
from workbench.editor.edits import term_edit
from workbench.pages.design.view import View, edit, editing_field, refusal, show_refusal
from workbench.plots.theme import colour

_KEY = "design-terms"
_MOST_FINDINGS = 2
_DELTAS = (0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0)
_FOOTPRINT_HELP = (
    "Gives each term of each input a second, lower curve. A degree is then anywhere in the shaded band "
    "between the two, and a rule fires over an interval. Drag the filled dots to shape a term's band."
)
_LABELS = {
    "cp": "move the cp of {variable}",
    "parameters": "reshape {term} of {variable}",
    "lower": "reshape the footprint of {term} of {variable}",
    "shape": "change the shape of {term} of {variable}",
    "rename": "rename {term} of {variable}",
    "add": "add a term to {variable}",
    "remove": "remove {term} from {variable}",
    "free": "free the terms of {variable}",
    "partition": "tie the terms of {variable} to a cp",
}


def show(view: View) -> None:
    controller, refused = view.controller, refusal(_KEY)
    data = {
        "variables": [_described(view, variable) for variable in controller.variables],
        "refused": refused and {**refused.typed, "message": refused.message},
    }
    mount(("shapes", "term_plot", "terms"), _KEY, data, _apply, shapes_script())
    if view.socket.uses_delta if view.socket else controller.delta != 1:
        _delta(controller)
    _footprints(controller)


def _apply(event: Event) -> None:
    gesture: dict[str, Any] = {name: event.get(name) for name in ("variable", "term", "value")}
    label = _LABELS[event["action"]].format(**gesture)
    edit(_KEY, event, label, lambda controller: term_edit(controller, event["action"], **gesture))


def _described(view: View, variable: Variable) -> dict[str, Any]:
    is_output = variable in view.controller.outputs
    is_sugeno = is_output and view.controller.kind_of(variable) == "sugeno"
    messages = [finding.message for finding in view.findings if finding.variable == variable.name]
    if len(messages) > _MOST_FINDINGS + 1:
        messages[_MOST_FINDINGS:] = [f"and {len(messages) - _MOST_FINDINGS:,} more; see Checks"]
    if variable.terms:
        note = "Each term is a linear function of the inputs."
    else:
        note = "Each rule gives its own number; set them in the rule table." if is_sugeno else "No terms yet."
    return {
        "name": variable.name,
        "role": "output" if is_output else "input",
        "help": view.meaning(variable),
        "low": variable.low,
        "high": variable.high,
        "cp": variable.cp,
        "terms": [_term(view.controller, term, colour(at)) for at, term in enumerate(variable.terms)],
        "shapes": list(SUGENO_SHAPES if is_sugeno else MEMBERSHIP_SHAPES),
        "partitionable": len(variable.terms) >= 3
        and not is_sugeno
        and not any(t.lower for t in variable.terms),
        "note": note,
        "findings": messages,
    }


def _term(controller: Controller, term: Term, colour: str) -> dict[str, Any]:
    per_input = [*(f"× {variable.name}" for variable in controller.inputs), "constant"]
    fields = [field.replace("_", " ") for field in term.fields] or per_input
    shown = {"fields": fields, "ascending": term.form.ascending, "colour": colour}
    return {**asdict(term), "lower": term.lower and term.lower._asdict(), **shown}


def _footprints(controller: Controller) -> None:
    def switched(old: Controller, wanted: bool) -> Controller:
        return editing.with_footprints(old) if wanted else editing.with_footprints(old, None)

    label = "remove the footprints" if controller.is_type2 else "give every term a footprint"
    field = editing_field("design.footprints", controller.is_type2, label, switched)
    st.toggle("Footprints (interval type 2)", help=_FOOTPRINT_HELP, **field)
    show_refusal("design.footprints")


def _delta(controller: Controller) -> None:
    def field(key: str) -> dict[str, Any]:
        return editing_field(key, controller.delta, "change δ", lambda old, delta: replace(old, delta=delta))

    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.select_slider(
            "δ, the gain",
            sorted({*_DELTAS, controller.delta}),
            format_func=lambda delta: f"{delta:.6g}",
            help="The search multiplies the controller's answer by δ. The surface shows the product.",
            **field("design.delta.slider"),
        )
        step = 10.0 ** math.floor(math.log10(controller.delta) - 0.5)
        st.number_input("Exact δ", step=step, format="%.6g", width=130, **field("design.delta.number"))
    show_refusal("design.delta")
