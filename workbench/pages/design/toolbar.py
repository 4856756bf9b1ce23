"""The draft's name and state, and what can be done with it as a whole."""

from dataclasses import replace

import streamlit as st

from data.presets import preset_names
from workbench.components.mount import Event
from workbench.pages.design import files
from workbench.pages.design.view import REPLACED, View, refusal
from workbench.shell import state, store
from workbench.shell.drafts import draft
from workbench.shell.guard import guarded_callback
from workbench.shell.navigation import go_to
from workbench.shell.targets import steps_aside
from workbench.text import markdown_text, sentence
from workbench.widgets import keys
from workbench.widgets.pickers import DRAFT

_SAVE = "design.save"


def show(view: View) -> None:
    current = draft()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.container(key="design-title", gap=None):
            st.markdown(f"### {markdown_text(view.controller.name)} {_badges(view)}", anchors=False)
            if view.controller.description:
                st.caption(markdown_text(view.controller.description))
        files.open_menu()
        _step("Undo", "undo", current.undo_label, "Ctrl+Z")
        _step("Redo", "redo", current.redo_label, "Ctrl+Y")
        st.button(
            "Reset",
            icon=":material/restart_alt:",
            disabled=not current.edited,
            on_click=guarded_callback(current.reset),
        )
        files.download_menu(current.controller)
        _use_menu(view)
        _save_menu()
    if current.trouble:
        st.warning(markdown_text(sentence(current.trouble)), icon=":material/warning:")
    if lost := refusal(REPLACED):
        st.warning(markdown_text(lost.message), icon=":material/warning:")
    files.show_import_notes()
    keys.listen(lambda: draft().controller is not view.controller, _key_pressed)


def _key_pressed(event: Event) -> None:
    if event["action"] == "undo":
        draft().undo()
    elif event["action"] == "redo":
        draft().redo()


def _badges(view: View) -> str:
    badges = [f":gray-badge[{view.controller.kind.capitalize()}]"]
    if draft().edited:
        badges.append(":blue-badge[Edited]")
    for severity, colour in (("error", "red"), ("warning", "orange")):
        if count := sum(finding.severity == severity for finding in view.findings):
            badges.append(f":{colour}-badge[{count:,} {severity}{'s' * (count > 1)}]")
    return " ".join(badges)


def _step(label: str, action: str, what: str | None, keys: str) -> None:
    st.button(
        label,
        key=f"design.{action}",
        icon=f":material/{action}:",
        help=markdown_text(f"{label}: {what} ({keys})") if what else f"Nothing to {action}",
        disabled=what is None,
        on_click=guarded_callback(getattr(draft(), action)),
    )


def _use_menu(view: View) -> None:
    pages = {"Explore its landscape": "explore", "Solve with it": "solve", "Tune it": "tune"}
    pages = {label: address for label, address in pages.items() if not steps_aside(address)}
    chosen = st.menu_button("Use", list(pages), icon=":material/arrow_forward:", disabled=not view.bench)
    if chosen and view.bench:
        if pages[chosen] == "solve":
            state.remember("solve.method", view.bench.method)
        state.remember(f"{pages[chosen]}.controller", DRAFT)
        go_to(pages[chosen])


def _save_menu() -> None:
    name = draft().controller.name
    with (
        st.popover("Save", icon=":material/save:", type="primary", **state.menu(_SAVE)),
        st.form("design.saving", border=False),
    ):
        key = f"{_SAVE}.name.{hash(name)}"
        st.text_input("Name", f"my-{name}" if name.lower() in preset_names() else name, key=key, width=280)
        st.caption("Saving under a name in use adds a version to it.")
        st.form_submit_button("Save controller", type="primary", on_click=_save, args=[key])


@guarded_callback
def _save(name_key: str) -> None:
    controller = draft().controller
    version = store.workspace().save_controller(controller, state.widget_value(name_key))
    draft().mark_saved(replace(controller, name=version.name))
    state.close_menu(_SAVE)
    st.toast(f"Saved **{markdown_text(version.name)}** as version {version.number}.", icon=":material/check:")
