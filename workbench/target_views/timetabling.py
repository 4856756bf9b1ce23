"""Timetabling's view: instances from the workspace, presets, methods and budgets."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from data.presets import DEFAULTS, FROM_PAPERS, load_preset, preset_names
from fuzzy import Controller, editing
from search import METHODS, SOCKETS, Budget, socket_of
from tuning.judging.provenance import was_tuned_on
from tuning.targets.contenders import PLAIN_RULES, Contender, read_contender
from tuning.targets.target import Case
from tuning.targets.timetabling.target import InstanceCase, Timetabling
from workbench.shell import in_hand, state, store
from workbench.target_views.view import Contest, Opener, TargetView
from workbench.text import markdown_text
from workbench.widgets.held import pick_held, pick_steered_method
from workbench.widgets.instances import chosen_instances, pick_instance, pick_instances
from workbench.widgets.pickers import controller_names

_BUDGETS = ("usual", "seconds", "iterations")


class TimetablingView(TargetView):
    kind = Timetabling

    def show_bar(self, editing: bool) -> None:
        """It has no file to follow, and needs no reminder."""

    def pick_case(self, key: str, **look: Any) -> Case:
        return InstanceCase(pick_instance(in_hand.explore, **look))

    def pick_cases(
        self,
        key: str,
        label: str | None = None,
        default: Sequence[str] | None = None,
        verdict: bool = False,
        **look: Any,
    ) -> list[Case]:
        return [InstanceCase(each) for each in pick_instances(key, label or "Instances", default, **look)]

    def chosen_cases(self, key: str, default: Sequence[str] | None, verdict: bool = False) -> list[Case]:
        return [InstanceCase(each) for each in chosen_instances(key, default)]

    def starts(self) -> dict[str, Callable[[Opener], None]]:
        return {"Preset": _presets, "Blank": _blank}

    def usual_compared(self) -> list[str]:
        """A user who has just saved an ordering came to compare that one."""
        name = store.workspace().controllers.newest()
        newest = name if name and name in controller_names("difficulty") else DEFAULTS["difficulty"]
        return [FROM_PAPERS[0], newest]

    def unseen_by(self, controllers: Sequence[Controller]) -> list[str] | None:
        held = in_hand.instance_name()
        names = [held, *store.instance_names()]
        unseen = [name for name in names if not any(was_tuned_on(each, name) for each in controllers)]
        return None if held in unseen else unseen[:1]

    def pick_rivals(self, controllers: Sequence[Controller]) -> list[Contender]:
        singles = self.target.untuned_rivals(read_contender("linear"))
        names = [*METHODS, *PLAIN_RULES]
        names += [f"construct:ordering={each.options['ordering']}" for each in singles]
        chosen = st.multiselect(
            "Methods and non-fuzzy rules",
            names,
            help="A method comes with its default controller. The others use no controller.",
            **state.kept("compare.methods", ["linear"], names),
        )
        return list(map(read_contender, chosen))

    def pick_contest(self, controllers: Sequence[Controller], rivals: Sequence[Contender]) -> Contest:
        budget = _pick_budget()
        resample = st.toggle(
            "Resample",
            help="Each run after the first keeps a random 85% of the students, as another term might.",
            **state.kept("compare.resample", False),
        )
        with st.popover("Search", icon=":material/settings:"):
            st.caption("A held controller goes to every contender that has its socket to spare.")
            contenders = pick_held("compare", [*_under_methods(controllers), *rivals])
        return Contest(contenders, budget, resample)


def _presets(open_draft: Opener) -> None:
    with st.container(gap="xsmall"):
        for name in preset_names():
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.button(name, width=130, on_click=open_draft, args=[partial(load_preset, name)])
                st.caption(markdown_text(load_preset(name).description))


def _blank(open_draft: Opener) -> None:
    captions = [markdown_text(socket.help) for socket in SOCKETS.values()]
    socket = SOCKETS[st.radio("What it decides", list(SOCKETS), captions=captions)]
    signals = list(socket.signals)
    inputs = st.pills(
        "Inputs", signals, selection_mode="multi", default=signals[:2], format_func=markdown_text
    )
    kind = st.segmented_control(
        "Kind", ["mamdani", "sugeno"], default="mamdani", required=True, format_func=str.capitalize
    )
    make = partial(editing.blank, socket.name, inputs, kind)
    st.button("Start blank", type="primary", disabled=not inputs, on_click=open_draft, args=[make])


def _under_methods(controllers: Sequence[Controller]) -> list[Contender]:
    sockets = {socket.name: socket for socket in map(socket_of, controllers)}
    methods = {name: pick_steered_method("compare", socket) for name, socket in sockets.items()}
    contenders = []
    for controller in controllers:
        socket = socket_of(controller)
        contender = Contender.of(controller, {"method": methods[socket.name]})
        is_usual = contender.method == socket.method
        contenders.append(
            contender if is_usual else replace(contender, name=f"{contender.name}:method={contender.method}")
        )
    return contenders


def _pick_budget() -> Budget | None:
    unit = st.segmented_control(
        "Budget of a run",
        _BUDGETS,
        required=True,
        help="The usual budget is a short run of each method. Equal seconds are fair between methods.",
        **state.kept("compare.unit", "usual"),
    )
    if unit == "seconds":
        kept = state.kept("compare.seconds", 1.0)
        return Budget(seconds=st.number_input("Seconds", 0.01, 1e5, step=1.0, format="%g", width=140, **kept))
    if unit == "iterations":
        kept = state.kept("compare.iterations", 10_000)
        return Budget(iterations=st.number_input("Iterations", 1, 10**15, step=1000, width=170, **kept))
    return None
