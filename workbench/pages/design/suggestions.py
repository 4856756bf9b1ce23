"""Edits that the workbench proposes, each confirmed on fresh runs and applied with one click."""

from dataclasses import replace
from typing import Any

import streamlit as st

from data.tables.names import counted
from fuzzy import Controller, InputError
from tuning import open_executor, suggest
from tuning.exploring.suggestions import Advice, Suggestion
from tuning.judging.series import behaviour
from workbench.editor.bench import Bench
from workbench.pages.design.view import TAB, View, edit, show_refusal
from workbench.pages.tune import open_design
from workbench.shell import jobs, state
from workbench.shell.guard import guarded_callback
from workbench.text import capitalised, markdown_text
from workbench.widgets.failures import show_counted_failures
from workbench.widgets.progress import watch

SLOT = "design.suggestions"
_SUGGEST_HELP = "Try many small changes to the draft, and list the few that lower the cost."
_DESIGN_HELP = "Let Optuna choose the signals, terms and rules from nothing, on the Tune page."


def offer(view: View) -> None:
    """The two ways to have the workbench do the designing."""
    _button(view, "Suggest an edit", "design.suggest")
    if view.socket and st.button("Design for me", icon=":material/auto_awesome:", help=_DESIGN_HELP):
        open_design(view.socket.name)


def show(view: View) -> None:
    if view.bench is None:
        st.caption("Suggestions need a draft that can be run.")
        return
    job = jobs.current(SLOT)
    if job is not None and job.recipe != _recipe(view.controller, view.bench):
        job = None
        st.markdown("The draft or its set-up has changed since the last suggestions. Ask for the next ones.")
    elif job is None:
        st.markdown(
            "The workbench races small changes to the rules, the terms and δ against each other. "
            "The leaders are run again on fresh runs, and listed only if they lower the cost there too."
        )
    elif watch(job, SLOT, every=0.3) and job.result:
        _advice(job.result, view.bench)
    show_refusal(SLOT)
    if job is None or not (job.running or (job.result and job.result.suggestions)):
        _button(view, "Try again" if job else "Find suggestions", "design.suggest.again")


def forget_stale(view: View) -> None:
    """A race for an earlier draft would only take the cores from the verdict."""
    job = jobs.current(SLOT)
    if job and job.running and (view.bench is None or job.recipe != _recipe(view.controller, view.bench)):
        job.cancel()


def _button(view: View, label: str, key: str) -> None:
    st.button(
        label,
        key=key,
        icon=":material/lightbulb:",
        help=_SUGGEST_HELP,
        disabled=view.bench is None,
        on_click=guarded_callback(_start),
        args=[view.controller, view.bench],
    )


def _recipe(controller: Controller, bench: Bench) -> object:
    return behaviour(controller), bench.key


def _start(controller: Controller, bench: Bench) -> None:
    state.remember(TAB, "Suggestions")
    job, recipe = jobs.current(SLOT), _recipe(controller, bench)
    if job and job.recipe == recipe and (job.running or (job.result and job.result.suggestions)):
        return
    # Each race has runs of its own, so that none confirms an edit on the runs that chose the one before.
    seed = state.recall(f"{SLOT}.seed", 0)
    state.remember(f"{SLOT}.seed", seed + 1)

    def work(job: jobs.Job[Any]) -> Advice | None:
        with open_executor() as executor:
            return suggest(
                bench.contender(controller),
                bench.choosing_cases,
                iterations=bench.iterations,
                seed=seed,
                executor=executor,
                stop=job.stop,
                on_progress=lambda done, total: job.report(done / max(total, 1)),
            )

    jobs.start(SLOT, work, "Racing small changes", recipe)


def _advice(advice: Advice, bench: Bench) -> None:
    effort = f"{counted(advice.tried, 'change')} in {counted(advice.runs, 'run')}"
    show_counted_failures(advice.failures, advice.runs)
    if not advice.suggestions:
        st.markdown(f"Of {effort}, none was confirmed to lower the cost.")
        for suggestion in advice.unconfirmed[:1]:
            st.caption(markdown_text(f"The closest: {suggestion.words}, {suggestion.estimate.interval}."))
        return
    for at, suggestion in enumerate(advice.suggestions):
        with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
            with st.container(gap=None):
                gain = f":blue-badge[**{suggestion.estimate.percent:+.1f}%**]"
                st.markdown(f"{gain} {markdown_text(capitalised(suggestion.words))}")
                st.caption(markdown_text(_evidence(suggestion)))
            kind: Any = "secondary" if at else "primary"
            st.button("Apply", key=f"{SLOT}.{at}", type=kind, on_click=_apply, args=[advice, suggestion])
    names = markdown_text(", ".join(case.name for case in bench.choosing_cases))
    st.caption(
        f"The best of {effort} on {names}. The figures come from fresh runs that played no part in the "
        "choice. Each is an alternative: apply one, then ask again."
    )


def _evidence(suggestion: Suggestion) -> str:
    parts = ", ".join(f"{name} {each.percent:+.1f}%" for name, each in suggestion.by_case.items())
    found = suggestion.estimate
    bounds = f"Between {found.low:+.1f}% and {found.high:+.1f}%" if found.has_interval else "In every run"
    return f"{bounds}; {parts}." if len(suggestion.by_case) > 1 else f"{bounds}."


@guarded_callback
def _apply(advice: Advice, suggestion: Suggestion) -> None:
    def taken(old: Controller) -> Controller:
        if behaviour(old) != behaviour(advice.controller):
            raise InputError("the draft has changed since this was suggested")
        return replace(suggestion.controller, name=old.name, description=old.description)

    edit(SLOT, None, f"apply: {suggestion.words}", taken)
