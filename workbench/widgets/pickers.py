"""The choices that several pages ask for. Each is remembered under its `key`, by name."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

import streamlit as st

from data.presets import load_preset, preset_names
from fuzzy import Controller, InputError, load_controller
from search import DEFAULT_METHOD, METHODS, Budget
from search.methods.method import Method
from search.methods.options import Option
from workbench.shell import state, store
from workbench.shell.drafts import draft
from workbench.shell.targets import current_target
from workbench.text import markdown_text

# No saved name can be either of these, since saving strips a name's spaces.
DRAFT = " draft"
NO_CONTROLLER = " none"
_LABELS = {DRAFT: "The draft in the editor", NO_CONTROLLER: "None (the method's plain rule)"}
_LARGEST_EXACT = 2**53 - 1  # the browser's numbers are doubles


def pick_controller(key: str, label: str = "Controller", *choices: Any, **look: Any) -> Controller | None:
    """The controller that `pick_controller_name` names. None if there are none."""
    name = pick_controller_name(key, label, *choices, **look)
    return None if name == NO_CONTROLLER else controller_named(name)


def pick_controller_name(
    key: str,
    label: str = "Controller",
    socket: str | None = None,
    optional: bool = False,
    default: str | None = None,
    **look: Any,
) -> str:
    """With a `socket`, only controllers whose output fits it are offered."""
    names = [*controller_names(socket), *([NO_CONTROLLER] if optional else [])] or [NO_CONTROLLER]
    kept = state.kept(key, default if default in names else names[0], names)
    return st.selectbox(label, names, format_func=controller_label, **kept, **_described(names, look))


def pick_controllers(key: str, default: Sequence[str]) -> list[Controller]:
    names = controller_names()
    kept = state.kept(key, list(default), names)
    chosen = st.multiselect(
        "Controllers", names, format_func=controller_label, **kept, **_described(names, {})
    )
    return [controller_named(name) for name in chosen]


def _described(names: Sequence[str], look: dict[str, Any]) -> dict[str, Any]:
    """The widget's look, with a line of help for each preset on offer."""
    presets = (load_preset(name) for name in preset_names() if name in names)
    lines = "\n".join(
        f"- **{markdown_text(each.name)}**: {markdown_text(each.description)}" for each in presets
    )
    return {**look, "help": f"{look.get('help') or ''}\n\n{lines}".strip() or None}


def controller_names(socket: str | None = None) -> list[str]:
    """The draft, and the presets and saved controllers that the current target can take."""
    saved = filter(_suits_target, store.workspace().controllers.names())
    names = [DRAFT, *current_target().presets, *saved]
    return names if socket is None else [name for name in names if _fits(name, socket)]


def controller_label(name: str) -> str:
    return _LABELS.get(name, name)


def controller_named(name: str) -> Controller:
    if name == DRAFT:
        return draft().controller
    if name in preset_names():
        return load_preset(name)
    return saved_controller(store.workspace().controllers.version(name).path)


def name_of(controller: Controller) -> str | None:
    """The name under which the pickers offer this very controller, if they still do."""
    offered = controller_names(controller.outputs[0].name.lower())
    names = (name for name in (controller.name, DRAFT) if name in offered)
    return next((name for name in names if controller_named(name) == controller), None)


def saved_controller(path: Path) -> Controller:
    return _read(path, path.stat().st_mtime_ns)


def pick_method(key: str) -> Method:
    summaries = "\n".join(f"- **{name}**: {markdown_text(each.summary)}" for name, each in METHODS.items())
    kept = state.kept(key, DEFAULT_METHOD, METHODS)
    return METHODS[st.selectbox("Method", list(METHODS), help=summaries, **kept)]


def pick_options(key: str, method: Method) -> dict[str, Any]:
    """A field for each of the method's options. Returns those that differ from their defaults."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        values = {option: _option(f"{key}.{method.name}.{option.name}", option) for option in method.options}
    return {option.name: value for option, value in values.items() if value != option.default}


def pick_budget(key: str, method: Method) -> Budget | None:
    """None for `construct`, which ends by itself."""
    if method.name == "construct":
        return None
    usual = method.default_budget
    with st.container(horizontal=True, vertical_alignment="bottom"):
        unit = st.segmented_control(
            "Budget",
            ["seconds", "iterations"],
            required=True,
            help="The same seed and number of iterations always give the same timetable.",
            **state.kept(f"{key}.unit", "seconds"),
        )
        if unit == "seconds":
            kept = state.kept(f"{key}.{method.name}.seconds", float(usual.seconds or 10))
            return Budget(seconds=st.number_input("Seconds", 0.1, 1e6, step=5.0, format="%g", **kept))
        kept = state.kept(f"{key}.{method.name}.iterations", usual.iterations or 10 * method.trial_iterations)
        step = method.trial_iterations
        return Budget(iterations=st.number_input("Iterations", 1, _LARGEST_EXACT, step=step, **kept))


def pick_iterations(key: str, method: str) -> int | None:
    """The length of each of many short runs. None for `construct`, which ends by itself."""
    if chosen_iterations(key, method) is None:
        return None
    usual = METHODS[method].trial_iterations
    return st.number_input(
        f"Iterations of {method} per run",
        1,
        _LARGEST_EXACT,
        step=usual,
        help="Short runs answer sooner. Long runs are closer to real use.",
        width=320,
        **state.kept(f"{key}.iterations.{method}", usual),
    )


def chosen_iterations(key: str, method: str) -> int | None:
    usual = METHODS[method].trial_iterations
    return None if method == "construct" else state.recall(f"{key}.iterations.{method}", usual)


def _option(key: str, option: Option) -> Any:
    label = option.name.replace("_", " ").capitalize()
    common = {"help": markdown_text(option.help), "width": 170, **state.kept(key, option.default)}
    if option.choices:
        return st.selectbox(label, option.choices, **common)
    if isinstance(option.default, bool):
        return st.toggle(label, **common)
    low, high = option.low or 0, min(_LARGEST_EXACT if option.high is None else option.high, _LARGEST_EXACT)
    if isinstance(option.default, int):
        return st.number_input(label, int(low), int(high), step=1, **common)
    return st.number_input(label, float(low), float(high), format="%g", **common)


def _fits(name: str, socket: str) -> bool:
    try:
        return controller_named(name).outputs[0].name.lower() == socket
    except InputError:  # one damaged file must not take every picker with it
        return False


def _suits_target(name: str) -> bool:
    try:
        target, controller = current_target(), controller_named(name)
        return target.needs_signals(controller) or target.misfit(controller) is None
    except InputError:
        return False


@lru_cache(maxsize=256)
def _read(path: Path, _modified: int) -> Controller:
    return load_controller(path)
