"""Design: edit a controller, and see at once what the edit does to real timetables."""

import streamlit as st

from workbench.pages.design import (
    checks,
    history,
    inference,
    mapping,
    quality,
    rule_sentences,
    rule_table,
    setup,
    surface,
    terms,
    toolbar,
)
from workbench.pages.design.view import TAB, View, current_view
from workbench.shell import state
from workbench.shell.guard import guard

TABS = {
    "Terms": terms.show,
    "Rule table": rule_table.show,
    "Sentences": rule_sentences.show,
    "Inference": inference.show,
    "Set-up": setup.show,
    "Checks": checks.show,
    "History": history.show,
}


def render() -> None:
    with st.container(gap="xsmall"):
        with st.container(), guard():
            toolbar.show()
        view = current_view()
        st.caption(_what_to_try(view))
        editor, results = st.columns([13, 11], gap="medium")
    # The results go first, since an edit is already on the screen by the time that it gets here.
    with results, st.container(gap="xsmall"):
        with st.container(), guard():
            surface.show(view)
        with st.container(border=True, gap="xxsmall"), guard():
            if view.socket is None:
                mapping.show(view)
            else:
                quality.show(view)
    with editor:
        tabs = st.tabs(list(TABS), **state.kept_tabs(TAB, TABS))
        for tab, show in zip(tabs, TABS.values(), strict=True):
            if tab.open:
                with tab, st.container(gap="xsmall"), guard():
                    show(view)


def _what_to_try(view: View) -> str:
    if view.socket is None:
        return (
            "You can edit and inspect this controller as it is. To see timetables, give its inputs signals."
        )
    return (
        "**Try it:** drag a round handle or change a rule, and watch the surface and the cost follow. "
        "Click the surface to see why the controller answers as it does there."
    )
