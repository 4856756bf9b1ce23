"""The controls that choose which cut through a controller's inputs a surface shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from fuzzy import Controller, Variable
from workbench.editor.sections import Section
from workbench.shell import state
from workbench.text import markdown_text

SECTION = "design.section"  # the one cut that Design and Explore share
_SLIDERS_IN_VIEW = 1


@dataclass
class _Choice:
    across: str = ""
    up: str = ""
    output: str = ""
    point: dict[tuple[str, float, float], float] = field(default_factory=dict)  # by name and range
    usual: Mapping[str, float] = field(default_factory=dict)  # for inputs that the user has not moved


def chosen_section(key: str, *controllers: Controller) -> Section:
    """The remembered cut, as far as these controllers have its variables."""
    choice, inputs = _choice(key), _inputs(controllers)
    across = inputs.pop(choice.across, None) or inputs.pop(next(iter(inputs)))
    up = inputs.get(choice.up) or next(iter(inputs.values()), None)
    outputs = controllers[0].outputs
    output = next((variable for variable in outputs if variable.name == choice.output), outputs[0])
    known = ((name, choice.point.get((name, v.low, v.high))) for name, v in _inputs(controllers).items())
    moved = {name: value for name, value in known if value is not None}
    return Section(across, up, output, {**choice.usual, **moved})


def move_point(key: str, variable: Variable, value: float) -> None:
    _choice(key).point[variable.name, variable.low, variable.high] = float(value)


def rest_at(key: str, point: Mapping[str, float]) -> None:
    """Say where the inputs stand until the user moves them."""
    _choice(key).usual = point


def is_moved(key: str, variable: Variable) -> bool:
    return (variable.name, variable.low, variable.high) in _choice(key).point


def release_point(key: str) -> None:
    _choice(key).point.clear()


def bring_into_view(key: str, controller: Controller, names: Sequence[str]) -> None:
    """Put two inputs on the axes, or one on an axis unless it has one. More than two change nothing."""
    choice, axes = _choice(key), [variable.name for variable in chosen_section(key, controller).axes]
    if len(names) == len(axes) == 2:
        choice.across, choice.up = names
    elif len(names) == 1 and len(axes) == 2:
        choice.across, choice.up = axes if names[0] in axes else (axes[0], names[0])


def pick_axes(key: str, *controllers: Controller) -> None:
    section, choice = chosen_section(key, *controllers), _choice(key)
    if section.up is not None:
        names, across, up = list(_inputs(controllers)), section.across.name, section.up.name

        def choose_across(name: str) -> None:
            choice.across, choice.up = name, across if name == up else up

        def choose_up(name: str) -> None:
            choice.across, choice.up = up if name == across else across, name

        st.selectbox("Across", names, **state.controlled(f"{key}.across", across, choose_across))
        st.selectbox("Up", names, **state.controlled(f"{key}.up", up, choose_up))
    if len(controllers[0].outputs) > 1:
        chosen = state.controlled(f"{key}.output", section.output.name, partial(setattr, choice, "output"))
        st.selectbox("Output", [variable.name for variable in controllers[0].outputs], **chosen)


def pick_the_rest(key: str, *controllers: Controller, in_a_row: bool = False) -> None:
    """A slider for each input that is on neither axis."""
    section = chosen_section(key, *controllers)
    rest = [variable for variable in _inputs(controllers).values() if variable not in section.axes]
    if not rest:
        return
    few = len(rest) <= _SLIDERS_IN_VIEW + in_a_row - (len(controllers[0].outputs) > 1)
    with (
        st.container(horizontal=in_a_row, gap="small" if in_a_row else "xsmall")
        if few
        else st.popover("Other inputs", width="stretch")
    ):
        for place, variable in enumerate(rest):
            moved = partial(move_point, key, variable)
            held = state.controlled(f"{key}.at.{place}", section.value(variable), moved)
            step = (variable.high - variable.low) / 100
            st.slider(
                markdown_text(variable.name), variable.low, variable.high, step=step, format="%.3g", **held
            )


def _inputs(controllers: Sequence[Controller]) -> dict[str, Variable]:
    found: dict[str, Variable] = {}
    for variable in (variable for controller in controllers for variable in controller.inputs):
        found.setdefault(variable.name, variable)
    return found


def _choice(key: str) -> _Choice:
    state.remember(key, choice := state.recall(key, _Choice()))
    return choice
