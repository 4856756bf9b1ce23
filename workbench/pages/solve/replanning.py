"""Re-planning from a published timetable, and the changes that it made."""

import datetime as dt
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import streamlit as st

from data import Instance
from data.tables.names import counted
from data.tables.roles import Chosen
from data.timetables.edition import Edition
from data.timetables.listing import edition_of, read_listing
from data.timetables.sat import periods_sat
from search import Budget, Progress
from search.replanning.replan import USUAL_SECONDS
from tuning.runs import Run, amend
from workbench.amending.starts import Start
from workbench.pages.solve import history, running, timetable
from workbench.shell import state, store
from workbench.text import markdown_text
from workbench.widgets.files import Files, ask_for_files
from workbench.widgets.layout import show_notes, show_rows
from workbench.widgets.markup import Figure
from workbench.widgets.sat import chosen_sat_until, pick_sat_until
from workbench.widgets.timetable_files import read_with_chooser
from workbench.widgets.timetables import show_exam_changes, show_violations

_FILES, _SOURCE, _UPLOADED = "solve.replan.files", "solve.replan.source", "uploaded"
_DOWNLOADS = {
    ".xlsx": ("Changes", "A sheet by exam, and one by student."),
    ".csv": ("Students to tell", "A row for each student and changed exam."),
    ".ics": ("Updated events", "They replace the published events in a calendar app."),
}


def render(instance: Instance | None) -> None:
    st.markdown(
        "Fit a published timetable to the enrolments and the calendar on the left, moving as few exams as "
        "possible."
    )
    files: Files = state.recall(_FILES, ())
    runs = {} if instance is None else history.timetables_of(instance.name)
    sources = ({_UPLOADED: files[0][0]} if files else {}) | runs
    left, right = st.columns(2)
    with right:
        ask_for_files("solve.replan", "Or a spreadsheet, CSV, .sol or .sln file", _keep_upload)
    if instance is None or not sources:
        left.caption("No run of these enrolments is stored, so upload the published timetable.")
        return
    source = left.selectbox(
        "Published timetable",
        list(sources),
        format_func=sources.__getitem__,
        **state.kept(_SOURCE, next(iter(sources)), sources),
    )
    if source == _UPLOADED:
        published = read_with_chooser("solve.replan", instance, files[0], _uploaded)
    else:
        published = _stored(instance, Path(source))
    if published is None:
        return
    start, edition, notes = published
    with st.container(horizontal=True, vertical_alignment="bottom"):
        most = st.number_input(
            "Moves allowed",
            0,
            100_000,
            placeholder="The fewest",
            help="In all. Those that mending does not need are spent on a lower cost.",
            width=170,
            **state.kept("solve.replan.moves", None),
        )
        seconds = st.number_input(
            "Time limit in seconds",
            1.0,
            3600.0,
            step=1.0,
            width=170,
            **state.kept("solve.replan.seconds", USUAL_SECONDS),
        )
        sat = periods_sat(instance, pick_sat_until(instance, width=260))
    with st.container(horizontal=True):
        budget = None if seconds == USUAL_SECONDS else Budget(seconds)
        offer_replanning("Re-plan", lambda: instance, start, most, budget, type="primary")
        timetable.offer_amending(instance, start)
        timetable.offer_marking(instance, start)
    st.caption(
        markdown_text(f"Changes will count from {start.baseline(store.workspace(), instance).source}.")
    )
    show_notes(notes)
    if violations := replace(edition, sat=sat).report.violations:
        st.warning(
            f"As things now stand, it breaks {counted(len(violations), 'rule')}.", icon=":material/warning:"
        )
        show_violations(violations, instance.name)
    else:
        st.success("It breaks no rule, so no exam has to move.", icon=":material/check_circle:")


def offer_replanning(
    label: str,
    instance: Callable[[], Instance],
    start: Start,
    max_moves: int | None = None,
    budget: Budget | None = None,
    seed: int = 0,
    allow_clashes: bool = False,
    sat_already: dt.datetime | None = None,
    **look: Any,
) -> None:
    """What was sat until `sat_already` stays sat, whatever the page's own choice."""
    workspace = store.workspace()

    def search(report: Callable[[Progress], None], stop: threading.Event) -> Run:
        today = instance()
        recipe, baseline = (today, start.listing, max_moves, budget, seed), start.baseline(workspace, today)
        return amend(
            *recipe,
            on_progress=report,
            stop=stop,
            baseline=baseline,
            sat_until=max(filter(None, (chosen_sat_until(today), sat_already)), default=None),
            allow_clashes=allow_clashes,
        )

    def begin() -> None:
        state.remember("solve.tab", "Changes")
        running.start_search(search, "Re-planning")

    st.button(
        label, icon=":material/published_with_changes:", disabled=running.is_running(), on_click=begin, **look
    )


def show_result(run: Run, start: Start, withheld: bool) -> None:
    if run.changes and not withheld:
        with st.container(horizontal=True):
            for suffix, (label, about) in _DOWNLOADS.items():
                write = partial(store.workspace().exports.write_changes, run, suffix)
                timetable.offer_file(run.instance, label, "changes", suffix, write, help=about)
            timetable.offer_marking(run.instance, start)
    show_exam_changes(run.instance, run.changes)


def show_offers(run: Run) -> None:
    """What each further move would buy."""
    amendment, stick = run.amendment, run.instance.yardstick
    assert amendment is not None
    offers, students = amendment.offers, run.instance.problem.student_count
    if len(offers) < 2:
        st.caption("No further move was found that lowers the cost.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        counts = [offer.moves for offer in offers]
        moves = st.selectbox(
            "Moves in all", counts, width=140, **state.kept("solve.replan.offer", counts[1], counts)
        )
        budget = None if run.budget == Budget(USUAL_SECONDS) else run.budget
        start = Start(amendment.published, amendment.baseline.source, amendment.baseline)
        recipe = (start, moves, budget, run.result.seed, run.allow_clashes, amendment.sat_until)
        offer_replanning("Re-plan with that many", lambda: run.instance, *recipe)
        st.caption(markdown_text("The lowest costs found. A number that is left out buys nothing more."))
    show_rows(
        [
            {
                "moves": offer.moves,
                "students of those exams": offer.students,
                stick.label: Figure(stick.text(offer.penalty / students)),
                "penalty saved": before.penalty - offer.penalty,
                "saved so far": Figure(
                    f"{(offers[0].penalty - offer.penalty) / max(1, offers[0].penalty):.1%}"
                ),
            }
            for before, offer in zip([offers[0], *offers], offers, strict=False)
        ]
    )


def _keep_upload(files: Files) -> None:
    state.remember(_FILES, files)
    state.remember(_SOURCE, _UPLOADED)


@lru_cache(maxsize=1)
def _stored(instance: Instance, path: Path) -> tuple[Start, Edition, tuple[str, ...]]:
    start = Start.of_stored_run(store.workspace(), path)
    return start, edition_of(instance, start.listing), ()


def _uploaded(
    instance: Instance, name: str, raw: bytes, columns: Chosen
) -> tuple[Start, Edition, tuple[str, ...]]:
    listing, notes = read_listing(instance, name, raw, columns)
    start = Start.of_file(store.workspace(), instance, name, listing)
    return start, edition_of(instance, start.listing), notes
