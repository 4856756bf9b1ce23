"""The search around the pins, and finishing."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import streamlit as st

from data.tables.names import counted
from data.timetables.changes import changes_between
from data.timetables.figures import with_students
from search import Progress, Result
from tuning.runs import finish
from workbench.amending.desk import Desk, Revision
from workbench.amending.sheet import Sheet
from workbench.pages.solve import running
from workbench.shell import jobs, state, store
from workbench.shell.desks import SLOT
from workbench.shell.guard import guarded_callback
from workbench.shell.navigation import go_to
from workbench.text import capitalised, markdown_text
from workbench.widgets import progress
from workbench.widgets.sat import chosen_sat_until

Search = Callable[[Callable[[Progress], None], threading.Event], Result]
_MENU = "amend.improve"
_AFRESH_SECONDS = 10


@dataclass(frozen=True)
class _Outcome:
    """It is shown for as long as the desk holds this revision."""

    revision: Revision
    message: str


def offer(desk: Desk, sheet: Sheet) -> None:
    job, feasible = jobs.current(SLOT), sheet.edition.report.feasible
    busy = job is not None and job.running
    start = partial(_start, desk, sheet)
    st.button(
        "Repair",
        icon=":material/build:",
        type="secondary" if feasible else "primary",
        help="Mend every broken rule by moving as few exams as possible. Pinned exams stay.",
        disabled=busy or feasible,
        on_click=start,
        args=(partial(sheet.repair, None),),
    )
    with st.popover("Improve", icon=":material/trending_down:", disabled=busy, **state.menu(_MENU)):
        moves = st.number_input("Exams that may move", 1, 10_000, **state.kept("amend.moves", 5))
        st.button("Improve with these moves", on_click=start, args=(partial(sheet.repair, moves),))
        afresh = partial(sheet.solve_around_pins, _AFRESH_SECONDS)
        st.button("Solve all but the pins", on_click=start, args=(afresh,))
        st.caption(f"That takes {_AFRESH_SECONDS} s, and moves most exams. Undo takes either back.")
        st.button(
            "Find the least bad timetable",
            help="Where no repair is found: leave the fewest students with a clash.",
            disabled=feasible,
            on_click=start,
            args=(partial(sheet.repair, None, allow_clashes=True),),
        )
        st.button(
            "Take out all pins",
            disabled=not sheet.pinned,
            on_click=guarded_callback(desk.edit),
            args=(sheet.revision,),
            kwargs={"pins": frozenset()},
        )
    _offer_finishing(desk, sheet, busy or running.is_running())


def _offer_finishing(desk: Desk, sheet: Sheet, busy: bool) -> None:
    icon, about = ":material/task_alt:", "Store it as a run, with its changes and downloads."
    if (warning := sheet.edition.warning) is None:
        pressed = st.button("Finish", icon=icon, type="primary", help=about, disabled=busy)
    else:
        unplaced = bool((sheet.position.period < 0).any())
        with st.popover("Finish…", icon=icon, disabled=busy or unplaced):
            st.markdown(f"**{warning}** Every download will say so.")
            pressed = st.button("Finish with broken rules", help=about)
    if pressed:
        run = finish(sheet.instance, sheet.revision.current, sheet.baseline, chosen_sat_until(sheet.instance))
        desk.edit(sheet.revision, opened=run.listing, current=run.listing)
        running.show(running.Finished(run, store.workspace().save_run(run)), "Changes")
        go_to("solve")


def show_status(sheet: Sheet) -> bool:
    """One line, whose height does not change. Says whether a search is under way."""
    job, violations = jobs.current(SLOT), sheet.edition.report.violations
    if job is not None and job.running:
        progress.watch(job, "amend")
        return True
    outcome = None if job is None else job.result
    if job is not None and job.error and job.recipe is sheet.revision:
        line = f":red[:material/error: {markdown_text(capitalised(job.error))}]"
    elif outcome is not None and outcome.revision is sheet.revision:
        line = f":{'red' if violations else 'green'}[{markdown_text(outcome.message)}]"
    elif violations:
        broken = f"**Not finished: {counted(len(violations), 'broken rule')}.**"
        line = (
            f":red[:material/block: {broken} {markdown_text(capitalised(with_students(violations[0], 3)))}]"
        )
    else:
        line = ":green[:material/check_circle: No rule is broken.]"
    st.markdown(line)
    return False


def _start(desk: Desk, sheet: Sheet, search: Search) -> None:
    def work(job: jobs.Job[_Outcome]) -> _Outcome:
        def report(step: Progress) -> None:
            job.report(step.fraction, jobs.COMPILING if step.phase == "compiling" else "Searching")

        result = search(report, job.stop)
        if result.timetable is None:
            return _Outcome(sheet.revision, " ".join(result.notes[:2]) or "No timetable was found.")
        edit = sheet.adopt(result)
        changes = [
            each
            for each in changes_between(sheet.instance, sheet.revision.current, edit["current"])
            if each.now
        ]
        desk.edit(sheet.revision, **edit)
        penalty = f"{result.penalty:,}"
        before = f" from {sheet.edition.report.penalty:,}" * sheet.edition.report.feasible
        done = (
            f"The search changed {counted(len(changes), 'exam')}, and the penalty went{before} to {penalty}."
        )
        verdict = " ".join(result.notes[-1:]) if result.violations else "No rule is broken."
        return _Outcome(desk.revision, f"{verdict} {done if changes else 'The search moved nothing.'}")

    state.close_menu(_MENU)
    jobs.start(SLOT, work, "Searching", recipe=sheet.revision).wait(0.3)
