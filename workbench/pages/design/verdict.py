"""The draft's cost, and a verdict on the edit that sharpens while the user watches."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from data.tables.names import counted
from tuning.judging.evaluation import Evaluation
from tuning.judging.holding import describe_held
from tuning.judging.sharpening import Judgement
from workbench.editor.bench import Bench
from workbench.pages.design import conditions, live, replay, suggestions
from workbench.pages.design.view import View
from workbench.shell import state
from workbench.shell.drafts import TAB, draft
from workbench.shell.guard import guard, guarded_callback
from workbench.shell.jobs import COMPILING
from workbench.shell.targets import current_target
from workbench.text import markdown_text, sentence
from workbench.widgets.failures import show_failures
from workbench.widgets.judgements import cost_text, show_estimates, verdict_help, verdict_line

_REFRESH = 0.2  # seconds


@dataclass
class _Asked:
    with_page: bool = True  # the verdict is being drawn along with the rest of the page
    was_running: bool = False  # when the page was drawn; only the page can end the redrawing
    whole_page: bool = False  # a click in the verdict has changed another part


def show(view: View) -> None:
    bench, shown = view.bench, view.live
    asked = state.session(_Asked)
    asked.whole_page, asked.with_page = False, True
    if bench is None or shown is None:
        st.error(markdown_text(sentence(view.trouble)), icon=":material/error:")
        if view.target.misfit(view.controller):
            st.button("Start a controller that fits", type="primary", on_click=_start_afresh)
    else:
        asked.was_running = shown.job.running
        every = _REFRESH if view.ready else 1.0  # until then the compiler has more use for the cores
        st.fragment(_refresh, run_every=every if asked.was_running else None)(bench, shown)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="design-next"):
        suggestions.offer(view)
        conditions.menu(view.target, view.controller, view.socket)
    if bench and bench.held:
        st.caption(markdown_text(f"Held fixed: {describe_held(bench.contender(view.controller))}."))


@guarded_callback
def _start_afresh() -> None:
    draft().open(current_target().starter())


def _refresh(bench: Bench, shown: live.Live) -> None:
    """Redraws by itself, and asks for the whole page when there is news for the other parts."""
    asked = state.session(_Asked)
    has_news = not shown.job.running or shown.progress.watched is not shown.watched
    if (has_news or asked.whole_page) and not asked.with_page:
        st.rerun()
    asked.with_page = False
    with guard():
        _state_of(bench, shown)


def _state_of(bench: Bench, shown: live.Live) -> None:
    judgement, job, words = shown.judgement, shown.job, bench.target.words
    with st.container(gap=None):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="design-headline"):
            with st.container(key="design-cost"):
                heading = f"### {markdown_text(words.cost_heading)}: {_cost(shown, judgement)}"
                st.markdown(heading, help=words.cost_meaning, anchors=False)
            _effort(shown, judgement)
        with st.container(key="design-verdict"):
            st.markdown(
                _verdict(shown, judgement), help=None if shown.is_unchanged else verdict_help(judgement)
            )
        names, opener = [case.name for case in bench.cases], _open_timetable if words.solution else None
        if not (judgement and judgement.overall.broken):  # the traceback needs the room
            show_estimates("design-quality", names, judgement, shown.is_unchanged, opener)
        if job.error:
            st.error(markdown_text(job.error), icon=":material/error:")
        runs = judgement.runs if judgement else ()
        watched = shown.progress.watched.outcomes if shown.progress.watched else ()
        show_failures([*watched, *(run for each in runs for run in each.outcomes)])
        if judgement and (notes := _notes(bench, shown, judgement)):
            st.caption(" ".join(notes))


def _cost(shown: live.Live, judgement: Judgement | None) -> str:
    """While the batches still compile, the watched runs already have a cost to show."""
    if judgement:
        return cost_text(*judgement.runs)
    watched, compiling = shown.progress.watched, shown.job.message == COMPILING
    return cost_text(Evaluation(watched.outcomes)) if watched and compiling else "…"


def _effort(shown: live.Live, judgement: Judgement | None) -> None:
    job = shown.job
    done = counted(judgement.pairs, "short run" if judgement.stand_in else "run") if judgement else ""
    if judgement and not (judgement.settled or judgement.exhausted) and judgement.progress >= 0.01:
        done += f", about {judgement.progress:.0%} of the way"
    st.caption("Stopping" if job.running and job.cancelled else done, width="content")
    look: dict[str, Any] = {"type": "tertiary", "key": "design.quality.stop"}
    if state.session(_Asked).was_running:
        with st.container(key="design.quality.running", width="content"):
            st.button("Stop", icon=":material/stop:", on_click=job.cancel, **look)
    elif judgement is None or not (judgement.exhausted or shown.is_unchanged):
        look |= {"key": "design.quality.more", "help": "Make at least as many runs again"}
        st.button("Go on", icon=":material/play_arrow:", on_click=live.go_on, **look)


def _verdict(shown: live.Live, judgement: Judgement | None) -> str:
    job, against = shown.job, markdown_text(shown.against)
    if judgement is None:
        return f":gray[{markdown_text(job.message or job.label) if job.running else 'Stopped'}]"
    if shown.is_unchanged and not judgement.overall.broken:
        return f"This is {against}. Edit it to compare."
    return verdict_line(judgement.overall, shown.against, job.running)


def _open_timetable(name: str) -> None:
    state.remember(replay.CHOSEN, name)
    state.remember(replay.FINISHED, True)
    state.remember(TAB, "Replay")
    state.session(_Asked).whole_page = True


def _about_short_runs(shown: live.Live, short: Judgement, judgement: Judgement) -> str:
    runs = f"Short runs of {short.stand_in:,} iterations"
    if not judgement.stand_in:
        return f"This is the longer check. {runs} gave {short.overall.change}."
    if not shown.job.running:
        return f"**{runs} stand in.** Go on for the longer check."
    full = shown.progress.full
    check = f"is at {full.overall.change} after {counted(full.pairs, 'run')}" if full else "follows"
    return f"**{runs} stand in.** The longer check {check}."


def _notes(bench: Bench, shown: live.Live, judgement: Judgement) -> list[str]:
    notes, runs, words = [], judgement.pairs, bench.target.words
    if short := shown.progress.short:
        notes.append(_about_short_runs(shown, short, judgement))
    if not shown.is_unchanged:
        if judgement.overall.exact and any(case.may_ignore_seed for case in bench.cases):
            notes.append(words.repeats)
        if broken := sum(bool(run.failure) for each in judgement.reference_runs for run in each.outcomes):
            notes.append(f"{counted(broken, 'run')} of {markdown_text(shown.against)} failed.")
    outcomes = [run for each in judgement.runs for run in each.outcomes]
    if unsolved := sum(not (run.feasible or run.failure) for run in outcomes):  # a failure has its traceback
        notes.append(f"**{unsolved:,} of {runs:,} runs {words.failed}**, and count at a penalty.")
    if repairs := sum(each.repairs for each in judgement.runs):
        notes.append(f"{repairs:,} of {runs:,} runs got stuck and were repaired.")
    return notes
