"""Where a draft comes from, and the files that it can leave as."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from fuzzy import Controller, InputError
from fuzzy.formats import read_controller, write_controller
from workbench.shell import state, store
from workbench.shell.drafts import draft
from workbench.shell.guard import describe, guarded_callback
from workbench.target_views import current_target_view
from workbench.text import markdown_text, sentence
from workbench.widgets.charts import offer_memberships
from workbench.widgets.files import Files, ask_for_files, file_name
from workbench.widgets.pickers import controller_named

_OPEN = "design.open"
_MOST_NOTES = 12
_FORMATS = (  # the tool, the extension and the dialect
    ("Fuzzy Workbench", ".toml", None),
    ("MATLAB and Octave", ".fis", None),
    ("fuzzylite", ".fll", None),
    ("Standard FCL, jFuzzyLogic", ".fcl", "standard"),
    ("fuzzylite's FCL", ".fcl", "fuzzylite"),
    ("scikit-fuzzy script", ".py", None),
    ("C source", ".c", None),
)


@dataclass
class _Upload:
    error: str | None = None
    controller: Controller | None = None
    notes: list[str] = field(default_factory=list)


def open_menu() -> None:
    menu = st.popover("Open", icon=":material/folder_open:", **state.menu(_OPEN))
    if not menu.open:
        return
    with menu, st.container(width=440):
        tabs: dict[str, Callable[[], None]] = {
            label: partial(show, _open) for label, show in current_target_view().starts().items()
        }
        tabs |= {"Saved": _saved, "Upload": _upload}
        for tab, show in zip(st.tabs(list(tabs)), tabs.values(), strict=True):
            with tab:
                show()
        st.caption("Undo brings back the draft that you have now.")


@guarded_callback
def _open(load: Callable[[], Controller]) -> None:
    draft().open(load())
    state.close_menu(_OPEN)


def _saved() -> None:
    names = store.workspace().controllers.names()
    if not names:
        st.markdown("You have saved no controller yet.")
        return
    name = st.selectbox("Saved controller", names, help="Earlier versions are under History once it is open.")
    st.button("Open saved", type="primary", on_click=_open, args=[partial(controller_named, name)])


def _upload() -> None:
    ask_for_files("design.upload", "A .toml, .fis, .fll or .fcl file", _receive)
    if error := state.session(_Upload).error:
        st.error(markdown_text(error), icon=":material/error:")


def _receive(files: Files) -> None:
    upload, (name, raw) = state.session(_Upload), files[0]
    upload.error, notes = None, list[str]()
    try:
        controller = read_controller(raw, name, notes.append)
    except Exception as error:
        upload.error = describe(error)
    else:
        upload.controller, upload.notes = controller, notes
        _open(lambda: controller)


def show_import_notes() -> None:
    upload = state.session(_Upload)
    if upload.notes and upload.controller == draft().origin:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.warning(_listed(upload.notes), icon=":material/warning:")
            st.button("Dismiss", on_click=upload.notes.clear)


def download_menu(controller: Controller) -> None:
    menu = st.popover("Download", icon=":material/download:", **state.menu("design.download"))
    if not menu.open:
        return
    with menu, st.container(width=380, gap="xsmall"):
        for tool, suffix, dialect in _FORMATS:
            notes: list[str] = []
            try:
                text = write_controller(controller, suffix, notes.append, dialect)
            except InputError as error:
                text, notes = "", [f"This format cannot hold the controller: {error}"]
            name = file_name(controller.name, suffix)
            st.download_button(
                f"{tool} ({suffix})",
                text,
                name,
                "text/plain",
                disabled=not text,
                on_click="ignore",
                width="stretch",
            )
            if not text:
                st.warning(_listed(notes))
            elif notes:
                label = f"What changes in this file ({len(notes):,})"
                st.expander(label, icon=":material/warning:", type="compact").markdown(_listed(notes))
        offer_memberships(controller, "design.download.variable")


def _listed(notes: list[str]) -> str:
    shown = [markdown_text(sentence(note)) for note in notes[:_MOST_NOTES]]
    if len(notes) > len(shown):
        shown.append(f"And {len(notes) - len(shown):,} more, which `fwb convert` lists.")
    return shown[0] if len(shown) == 1 else "\n".join(f"- {note}" for note in shown)
