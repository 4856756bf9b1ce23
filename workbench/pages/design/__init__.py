"""Design: edit a controller, and see at once what the edit does to the cost."""

from collections.abc import Callable

import streamlit as st

from workbench.pages.design import (
    checks,
    history,
    inference,
    intro,
    mapping,
    replay,
    rule_sentences,
    rule_table,
    setup,
    suggestions,
    surface,
    terms,
    toolbar,
    verdict,
)
from workbench.pages.design.view import View, current_view
from workbench.shell import state
from workbench.shell.drafts import TAB
from workbench.shell.guard import guard
from workbench.widgets.fits import show_fit

TABS: dict[str, Callable[[View], None]] = {
    "Terms": terms.show,
    "Rule table": rule_table.show,
    "Sentences": rule_sentences.show,
    "Inference": inference.show,
    "Suggestions": suggestions.show,
    "Replay": replay.show,
    "Residuals": lambda view: show_fit(view.controller, "design-residuals"),
    "Set-up": setup.show,
    "Checks": checks.show,
    "History": history.show,
}
# Views that belong together share a tab. `TAB` remembers the view, and the open tab follows from it.
_GROUPS = {
    "Terms": ["Terms"],
    "Rules": ["Rule table", "Sentences", "Inference", "Suggestions"],
    "Replay": ["Replay"],
    "Residuals": ["Residuals"],
    "Details": ["Set-up", "Checks", "History"],
}


def render() -> None:
    view = current_view()
    suggestions.forget_stale(view)
    with st.container(gap="xsmall"):
        top = st.container(gap="xsmall")
        editor, results = st.columns([13, 11], gap="medium")
    with results, st.container(gap="xsmall"):
        picture = st.container()
        # The verdict goes first, since an edit is already on the screen by the time that it gets here.
        with st.container(border=True, gap="xsmall", key="design-card"), guard():
            (verdict if view.fits else mapping).show(view)
    with picture, guard():
        surface.show(view)
    with top:
        with st.container(gap="xxsmall"), guard():
            toolbar.show(view)
        intro.show(view)
    with editor:
        _tabs(view)
    if view.live:
        view.live.progress.drawn.set()


def _tabs(view: View) -> None:
    groups = {name: parts for name, parts in _GROUPS.items() if name != "Residuals" or view.observations}
    wanted = state.recall(TAB, "")
    group = next((name for name, parts in groups.items() if wanted in parts), "Terms")
    parts = groups[group]
    part = wanted if wanted in parts else parts[0]
    opening = state.controlled(TAB, group, lambda name: state.remember(TAB, groups[name][0]))
    tabs = st.tabs(list(groups), default=group, key=opening["key"], on_change=opening["on_change"])
    with tabs[list(groups).index(group)], st.container(gap="xsmall"), guard():
        if len(parts) > 1:
            choice = state.controlled(f"{TAB}.{group}", part, lambda name: state.remember(TAB, name))
            st.segmented_control(group, parts, required=True, label_visibility="collapsed", **choice)
        TABS[part](view)
