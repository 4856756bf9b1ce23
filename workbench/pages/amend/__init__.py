"""Amend: a timetable changed by hand, and mended by the search around what is pinned."""

from functools import partial

import streamlit as st

from data.tables.names import counted
from data.timetables.changes import students_affected
from workbench.amending.desk import Desk
from workbench.amending.sheet import Sheet, sheet_of
from workbench.components.mount import mount
from workbench.pages.amend import edits, searching
from workbench.shell import desks, state
from workbench.shell.guard import guard, guarded_callback
from workbench.shell.navigation import page
from workbench.text import markdown_text
from workbench.widgets.layout import show_notes
from workbench.widgets.sat import chosen_sat_until, pick_sat_until
from workbench.widgets.timetables import (
    ask_what_to_find,
    show_exam_changes,
    show_grid,
    show_plain_figures,
    show_violations,
)


def render() -> None:
    found, faults = desks.all_desks()
    show_notes(faults)
    if not found:
        st.subheader("Amend a timetable", anchor=False)
        st.markdown(
            "Move exams by hand, pin them, and let the search mend the rest. To begin, open a run or check a "
            "timetable of your own on the Solve page, and press **Amend by hand**."
        )
        st.page_link(page("solve"), label="Go to Solve")
        return
    toolbar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    with toolbar:
        name = st.selectbox(
            "Timetable",
            sorted(found, key=lambda each: found[each].title),
            format_func=lambda each: found[each].title,
            label_visibility="collapsed",
            width=250,
            **state.kept(desks.CHOSEN, next(iter(found)), found),
        )
    desk = found[name]
    show_notes(filter(None, [desk.trouble]))
    with guard():
        sheet = sheet_of(desk, chosen_sat_until(desk.instance()))
        with toolbar:
            words = ask_what_to_find("amend.find")
            _offer_history(desk)
            searching.offer(desk, sheet)
        _show_sheet(desk, sheet, words)
    with st.popover("Discard", icon=":material/delete:", type="tertiary", **state.menu("amend.discard")):
        st.markdown(f"Discard the edits and pins of **{markdown_text(desk.title)}**? Stored runs stay.")
        st.button("Discard for good", on_click=guarded_callback(_discard), args=(desk,))


def _discard(desk: Desk) -> None:
    desks.discard(desk)
    state.close_menu("amend.discard")


def _offer_history(desk: Desk) -> None:
    for label, able, step in (("Undo", desk.can_undo, desk.undo), ("Redo", desk.can_redo, desk.redo)):
        st.button(
            label, icon=f":material/{label.lower()}:", disabled=not able, on_click=guarded_callback(step)
        )


def _show_sheet(desk: Desk, sheet: Sheet, words: str) -> None:
    instance, report = sheet.instance, sheet.edition.report
    affected = counted(students_affected(sheet.changes), "student")
    further = {"Changes": f"{counted(len(sheet.changes), 'exam')}, {affected}" if sheet.changes else "None"}
    further["Penalty"] = f"{report.penalty:,}" if report.feasible else "–"
    helps = {
        "Changes": markdown_text(f"They count from {sheet.baseline.source}."),
        "Penalty": "Lower is better. It waits until no rule is broken.",
    }
    with st.container(horizontal=True, vertical_alignment="center"):
        show_plain_figures(sheet.edition, further, helps)
        pick_sat_until(instance, label_visibility="collapsed", width=250)
    with st.container():  # always there, so that the grid keeps its place and the keyboard's
        busy = searching.show_status(sheet)
    show_grid("amend.grid", sheet, words, None if busy else partial(edits.apply, desk))
    mount(("keys",), "amend-keys", {}, partial(edits.apply, desk))
    if report.violations:
        st.markdown("**Broken rules**")
        show_violations(report.violations, instance.name)
    st.markdown(f"**Changes** from {markdown_text(sheet.baseline.source)}")
    show_exam_changes(instance, sheet.changes)
