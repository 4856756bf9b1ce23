"""Where a draft comes from, and the files that it can leave as."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from data.presets import load_preset, preset_names
from fuzzy import Controller, InputError, editing
from fuzzy.formats import read_controller, write_controller
from search import SOCKETS
from workbench.shell import state, store
from workbench.shell.drafts import draft
from workbench.shell.guard import describe, guarded_callback
from workbench.shell.targets import current_target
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
        if (target := current_target()).is_own:  # presets and blank tables are for the sockets
            starter = target.starter()
            new, saved, upload = st.tabs(["New", "Saved", "Upload"])
            new.markdown("A fresh rule table over your own inputs and outputs.")
            new.button(
                "Start afresh", type="primary", on_click=_open, args=[lambda: starter], disabled=not starter
            )
        else:
            presets, saved, blank, upload = st.tabs(["Preset", "Saved", "Blank", "Upload"])
            with presets, st.container(gap="xsmall"):
                _presets()
            with blank:
                _blank()
        with saved:
            _saved()
        with upload:
            _upload()
        st.caption("Undo brings back the draft that you have now.")


@guarded_callback
def _open(load: Callable[[], Controller]) -> None:
    draft().open(load())
    state.close_menu(_OPEN)


def _presets() -> None:
    for name in preset_names():
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.button(name, width=130, on_click=_open, args=[partial(load_preset, name)])
            st.caption(markdown_text(load_preset(name).description))


def _saved() -> None:
    names = store.workspace().controllers.names()
    if not names:
        st.markdown("You have saved no controller yet.")
        return
    name = st.selectbox("Saved controller", names, help="Earlier versions are under History once it is open.")
    st.button("Open saved", type="primary", on_click=_open, args=[partial(controller_named, name)])


def _blank() -> None:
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
    st.button("Start blank", type="primary", disabled=not inputs, on_click=_open, args=[make])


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
