"""How the draft differs from what it was, from any saved version, and from any other controller."""

from functools import partial

import streamlit as st

from data.presets import load_preset
from workbench.pages.design.view import View
from workbench.shell import state, store
from workbench.shell.drafts import draft
from workbench.shell.guard import guarded_callback
from workbench.text import markdown_text
from workbench.widgets.changes import show_changes
from workbench.widgets.pickers import controller_named, saved_controller

_ORIGIN = "The draft as opened or last saved"


def show(view: View) -> None:
    shelf, name = store.workspace().controllers, view.controller.name
    versions = shelf.versions(name)
    others = {_ORIGIN: lambda: draft().origin}
    for version in reversed(versions):
        label = f"Version {version.number}, saved {version.saved:%Y-%m-%d %H:%M}"
        others[label] = partial(saved_controller, version.path)
    others |= {f"Preset {preset}": partial(load_preset, preset) for preset in view.target.presets}
    others |= {f"Saved {saved}": partial(controller_named, saved) for saved in shelf.names() if saved != name}
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        other = others[
            st.selectbox(
                "Compare the draft with", list(others), **state.kept("design.against", _ORIGIN, others)
            )
        ]()
        st.button(
            "Open that one",
            icon=":material/history:",
            disabled=other == view.controller,
            on_click=guarded_callback(draft().open),
            args=[other],
        )
    if versions:
        st.caption(f"**{markdown_text(name)}** is at version {versions[-1].number}. The list has them all.")
    else:
        st.caption("Each save adds a version to this list, and never replaces an earlier one.")
    show_changes(other, view.controller, ("That one", "Draft"))
