"""One run of the draft, decision by decision, beside that of its reference."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from tuning import replay
from tuning.judging.series import behaviour
from workbench.components.replay import replay_data, show_replay
from workbench.pages.design import conditions, timetable
from workbench.pages.design.view import View
from workbench.shell import state

CHOSEN, FINISHED = "design.replay", "design.replay.finished"


@dataclass
class _Latest:
    recipe: Hashable = None
    data: dict[str, Any] = field(default_factory=dict)


def show(view: View) -> None:
    bench, live = view.bench, view.live
    if bench is None or live is None or live.watched is None:
        st.caption("The replay appears here once the draft has been run.")
        return
    cases = {case.name: case for case in bench.cases}
    bar = st.container(horizontal=True, vertical_alignment="center")
    kept = state.kept(CHOSEN, next(iter(cases)), cases)
    name = bar.selectbox("Replay of", list(cases), label_visibility="collapsed", width=170, **kept)
    outcome = live.watched.outcomes[list(cases).index(name)]
    if view.target.words.solution and bar.toggle("Result", **state.kept(FINISHED, False)):
        timetable.show(cases[name], outcome, bar)
        return
    if outcome.failure:
        st.caption("This run failed, so there is nothing to replay. The verdict says why.")
        return
    sides = {"The draft": view.controller}
    rival = conditions.offered_rivals(view.target, view.controller).get(live.against)
    if rival and not live.is_unchanged:
        sides[live.against.capitalize()] = rival
    latest = state.session(_Latest)
    recipe = (name, bench.key, tuple((side, behaviour(each), each.rules) for side, each in sides.items()))
    if latest.recipe != recipe:
        runs = {
            side: replay(bench.contender(each), cases[name], iterations=bench.iterations)
            for side, each in sides.items()
        }
        latest.recipe, latest.data = recipe, replay_data(runs)
    if view.socket and (meaning := view.target.words.glossary.get(view.socket.name)):
        method = view.target.words.glossary.get(f"{bench.method} search")
        about_method = f"**{str(bench.method).capitalize()} search:** {method} " if method else ""
        st.caption(f"{about_method}**{view.socket.name.capitalize()}:** {meaning}")
    show_replay("design-replay", latest.data)
