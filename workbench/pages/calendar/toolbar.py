"""Naming, saving, opening and undoing."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from data import Calendar, calendar_toml, load_calendar
from data.calendars.workbook import rules_workbook
from fuzzy.support.errors import InputError
from search.problem.limits import MAX_LINKS, MAX_ROOMS
from workbench.pages.calendar import uploads
from workbench.pages.calendar.draft import CalendarDraft, fresh_calendar
from workbench.pages.calendar.fields import bound
from workbench.shell import state, store
from workbench.shell.guard import guard, guarded_callback
from workbench.text import markdown_text
from workbench.widgets.files import Files, ask_for_files, offer_download

_MENU, _SHEETS_MENU = "calendar.open", "calendar.sheets"


def render(draft: CalendarDraft) -> None:
    calendar, unsettled = draft.calendar, bool(draft.pending)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        st.text_input("Calendar", placeholder="Its name", width=180, **bound(draft, "name", str.strip))
        # Never disabled for being saved: the click may follow straight on a change of name.
        saved = _is_saved(calendar) and not unsettled
        st.button(
            "Saved" if saved else "Save",
            key="calendar.save",
            icon=":material/check:" if saved else ":material/save:",
            disabled=unsettled,
            on_click=guarded_callback(save),
            args=(draft,),
        )
        menu = st.popover("Open", icon=":material/folder_open:", **state.menu(_MENU))
        with menu, st.container(width=380), guard():
            _offer_to_open(draft)
        name = calendar.name or "calendar"
        offer_download("Download", name, ".toml", lambda: calendar_toml(draft.calendar), disabled=unsettled)
        st.button("Undo", icon=":material/undo:", disabled=not draft.can_undo, on_click=draft.undo)
        st.button("Redo", icon=":material/redo:", disabled=not draft.can_redo, on_click=draft.redo)
    uploads.render(draft)


def save(draft: CalendarDraft) -> str:
    """Returns the name that pickers know it by."""
    if draft.fault is not None:
        raise draft.fault
    return store.workspace().save_calendar(draft.calendar).name


def _is_saved(calendar: Calendar) -> bool:
    versions = store.workspace().calendars.versions(calendar.name)
    try:
        return bool(versions) and load_calendar(versions[-1].path) == calendar
    except InputError:
        return False


def _upload(draft: CalendarDraft, menu: str, files: Files) -> None:
    uploads.take(draft, files)
    state.close_menu(menu)


def offer_sheets(draft: CalendarDraft, exams: Sequence[str]) -> None:
    """For the tabs whose content an office is likely to have in a spreadsheet."""
    menu = st.popover("From a spreadsheet", icon=":material/table:", **state.menu(_SHEETS_MENU))
    with menu, st.container(width=440), guard():
        _offer_sheets(draft, exams)


def _offer_sheets(draft: CalendarDraft, exams: Sequence[str]) -> None:
    ask_for_files(
        "calendar.sheets.upload",
        "Rooms, lengths and rules: CSV, xlsx, xls or ods",
        partial(_upload, draft, _SHEETS_MENU),
        accept_multiple_files=True,
    )
    st.markdown(
        "A table is known by its headings, such as **room, seats** or **exam, minutes** or "
        "**exam, rule, other exam**, or you choose its columns. What it lists replaces what the calendar "
        "has of that kind."
    )
    offer_download(
        "Workbook to fill in",
        f"{draft.calendar.name} rooms and rules",
        ".xlsx",
        lambda: rules_workbook(draft.calendar, exams),
    )
    st.caption(
        "It has every heading, every exam, and all that the calendar says so far. "
        f"The limits are {MAX_ROOMS:,} rooms and {MAX_LINKS:,} linked pairs of exams."
    )


def _offer_to_open(draft: CalendarDraft) -> None:
    def open_calendar(calendar: Calendar) -> None:
        draft.open(calendar)
        state.close_menu(_MENU)

    label = "A calendar file (.toml), with any sheets that it names"
    ask_for_files("calendar.upload", label, partial(_upload, draft, _MENU), accept_multiple_files=True)
    shelf = store.workspace().calendars
    if names := shelf.names():
        name = st.selectbox("A saved calendar", names)
        versions = {
            f"{each.number}, saved {each.saved:%Y-%m-%d %H:%M}": each for each in shelf.versions(name)[::-1]
        }
        version = versions[st.selectbox("Version", list(versions))]
        with st.container(horizontal=True):
            opening = guarded_callback(lambda: open_calendar(load_calendar(version.path)))
            st.button("Open this version", on_click=opening)
            if st.button("Delete…", type="tertiary"):
                st.warning(f"Delete every version of **{markdown_text(name)}**?")
                st.button("Delete for good", on_click=guarded_callback(shelf.delete), args=(name,))
    st.button("Start a new calendar", icon=":material/add:", on_click=lambda: open_calendar(fresh_calendar()))
    st.caption("Undo brings back the calendar that was open.")
