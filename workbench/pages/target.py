"""Target: judge controllers on timetables, on your own table or on your own function."""

import streamlit as st

from tuning.targets.target import Target
from tuning.targets.timetabling.target import TIMETABLING
from workbench.shell.guard import guard
from workbench.shell.navigation import go_to
from workbench.shell.targets import choose_target, launch_target
from workbench.target_views import VIEWS, current_target_view
from workbench.text import markdown_text


def render() -> None:
    current = current_target_view()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("### What controllers are judged on", anchors=False, width="stretch")
        for other in dict.fromkeys((launch_target(), TIMETABLING)):  # usually one and the same
            if other is not None and other.identity != current.target.identity:
                _offer(other)
    st.caption(
        "Exam timetables, by default. The editor, verdicts, suggestions, landscapes and studies work "
        "just as well on your own data or your own algorithm. Each keeps a draft of its own."
    )
    views = [view for view in VIEWS if view.heading]
    for column, view in zip(st.columns(len(views), gap="medium", border=True), views, strict=True):
        with column, guard():
            st.markdown(f"#### {view.heading}", anchors=False)
            if view is type(current):
                current.show_details()
            else:
                view.invite()


def _offer(target: Target) -> None:
    if st.button(f"Back to {markdown_text(target.name)}", icon=":material/undo:"):
        choose_target(target)
        go_to("design")
