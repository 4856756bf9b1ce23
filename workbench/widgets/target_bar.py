"""The line above every page that says which of the user's files is being judged on."""

import streamlit as st

from data.tables.names import counted
from tuning.targets.function.target import FunctionTarget
from tuning.targets.table.target import TableTarget
from tuning.targets.target import Target
from workbench.shell.drafts import draft
from workbench.shell.guard import guarded_callback
from workbench.shell.targets import current_target, follow_edits
from workbench.text import markdown_text, sentence
from workbench.widgets.failures import show_failure

_LOADING_PATIENCE = 3.0  # seconds that a page waits for an edited file, before it shows the old one


def show_target_bar(editing: bool) -> None:
    """`editing` adds what changes the draft."""
    follow_edits(_LOADING_PATIENCE)
    target = current_target()

    @st.fragment(run_every=1.0)
    def status() -> None:
        loading = follow_edits()
        if current_target() is not target:
            st.rerun()
        st.caption(
            f"Loading the edited {markdown_text(target.name)}…" if loading else describe_target(target)
        )

    with st.container(key="target-bar", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.container():
                status()
            if editing and isinstance(target, TableTarget):
                _solve_button(target)
        if target.trouble:
            show_failure(f"{target.name} does not load", target.trouble)
        for text in target.notes[:2]:
            st.caption(f":material/warning: {markdown_text(sentence(text[0].upper() + text[1:]))}")


def describe_target(target: Target) -> str:
    name = f"**{markdown_text(target.name)}**"
    if isinstance(target, TableTarget):
        training, held_out = (len(case.values) for case in (target.training, target.held_out))
        return f":material/table: Fitting {name}: {training:,} training rows, and {held_out:,} held out."
    if isinstance(target, FunctionTarget):
        return (
            f":material/code: Judging by the cost in {name}: {counted(len(target.cases), 'case')}, "
            f"up to {target.time_limit:g} s a call. Save the file, and the app follows."
        )
    return "Judging by the cost of exam timetables."


def _solve_button(target: TableTarget) -> None:
    controller = draft().controller
    st.button(
        "Solve conclusions",
        icon=":material/function:",
        type="tertiary",
        help="Keep the input terms, and fit a Sugeno controller's conclusions to the training rows by least "
        "squares.",
        disabled=controller.kind != "sugeno" or target.misfit(controller) is not None,
        on_click=guarded_callback(lambda: draft().edit("solve the conclusions", target.solved)),
    )
