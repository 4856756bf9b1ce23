"""Edits that the workbench proposes, each confirmed on fresh runs and applied with one click."""

import math
from dataclasses import replace
from typing import Any

import streamlit as st

from data.tables.names import counted
from fuzzy import Controller, InputError
from tuning import open_executor, suggest
from tuning.exploring.suggestions import Advice, Suggestion
from tuning.judging.series import behaviour
from workbench.editor.bench import Bench
from workbench.pages.design.view import View, edit, show_refusal
from workbench.pages.tune import open_design
from workbench.shell import jobs, state
from workbench.shell.drafts import TAB
from workbench.shell.guard import guarded_callback
from workbench.text import capitalised, markdown_text
from workbench.widgets.failures import show_counted_failures
from workbench.widgets.progress import watch

SLOT = "design.suggestions"
_SUGGEST_HELP = "Try many small changes to the draft, and list the few that lower the cost."
_GO_ON_HELP = "Add to the runs so far, until another edit is confirmed or smaller gains are ruled out."
_DESIGN_HELP = "Have the inputs, terms and rules chosen from nothing, on the Tune page."


def offer(view: View) -> None:
    """The two ways to have the workbench do the designing."""
    _button(view, "Suggest an edit", _SUGGEST_HELP, "design.suggest")
    if view.fits and st.button("Design for me", icon=":material/auto_awesome:", help=_DESIGN_HELP):
        open_design(view.socket.name if view.socket else "")


def show(view: View) -> None:
    if view.bench is None:
        st.caption("Suggestions need a draft that can be run.")
        return
    job, advice = jobs.current(SLOT), None
    if job is None:
        st.markdown(
            "The workbench races small changes to the rules, the terms and δ against each other. "
            "The leaders are run again on fresh runs, and listed only if they lower the cost there too. "
            "It goes on until one does, or until none can gain much."
        )
    elif job.recipe != _recipe(view.controller, view.bench):
        job = None
        st.markdown("The draft or its set-up has changed since the last suggestions. Ask for the next ones.")
    else:
        with st.container():
            watch(job, SLOT, every=0.3)
        if advice := job.result or job.partial:
            show_counted_failures(advice.failures, advice.runs)
            if advice.suggestions:
                _suggestions(advice, view.bench)
            elif not job.running:
                _without_a_suggestion(advice)
    show_refusal(SLOT)
    if not (job and job.running) and not (advice and advice.exhausted):
        label, about = ("Go on", _GO_ON_HELP) if advice else ("Find suggestions", _SUGGEST_HELP)
        _button(view, label, about, "design.suggest.again")


def forget_stale(view: View) -> None:
    """A race for an earlier draft would only take the cores from the verdict."""
    job = jobs.current(SLOT)
    if job and job.running and (view.bench is None or job.recipe != _recipe(view.controller, view.bench)):
        job.cancel()


def _button(view: View, label: str, about: str, key: str) -> None:
    st.button(
        label,
        key=key,
        icon=":material/lightbulb:",
        help=about,
        disabled=view.bench is None,
        on_click=guarded_callback(_start),
        args=[view.controller, view.bench],
    )


def _recipe(controller: Controller, bench: Bench) -> object:
    return behaviour(controller), bench.key


def _start(controller: Controller, bench: Bench) -> None:
    state.remember(TAB, "Suggestions")
    job, recipe = jobs.current(SLOT), _recipe(controller, bench)
    earlier = None
    if job and job.recipe == recipe:
        if job.running:
            return
        earlier = job.result or job.partial

    def work(job: jobs.Job[Any]) -> Advice | None:
        def report(advice: Advice) -> None:
            job.report((advice.tried + advice.ruled_out) / (2 * advice.edits or 1), _progress(advice), advice)

        if earlier:
            report(earlier)
        with open_executor() as executor:
            return suggest(
                bench.contender(controller),
                bench.choosing_cases,
                seconds=math.inf,
                earlier=earlier,
                iterations=bench.iterations,
                executor=executor,
                stop=job.stop,
                on_look=report,
            )

    jobs.start(SLOT, work, "Racing small changes", recipe)


def _progress(advice: Advice) -> str:
    tried = f"{advice.tried:,} of {counted(advice.edits, 'change')} tried in {counted(advice.runs, 'run')}"
    ruled_out = f"{advice.ruled_out:,} shown to gain at most {_at_most(advice.least_gain)}"
    return f"{tried}, and {ruled_out}" if advice.ruled_out else tried


def _at_most(percent: float) -> str:
    """Rounded up, so that it stays true."""
    return f"{math.ceil(percent * 100) / 100:g}%"


def _without_a_suggestion(advice: Advice) -> None:
    if not advice.tried:
        st.markdown("No change could be tried.")
    elif math.isfinite(advice.most_gain):
        st.markdown(
            f"**None of {counted(advice.edits, 'small change')} gains more than "
            f"{_at_most(advice.most_gain)}**, with 95% confidence after {counted(advice.runs, 'run')}. "
            "Several changes together may, which a study on the Tune page can find."
        )
    else:
        st.markdown(f"No change is confirmed so far. {_progress(advice)}.")
    for suggestion in advice.unconfirmed[:1]:
        st.caption(markdown_text(f"The closest: {suggestion.words}, {suggestion.estimate.interval}."))


def _suggestions(advice: Advice, bench: Bench) -> None:
    for at, suggestion in enumerate(advice.suggestions):
        with st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False):
            with st.container(gap=None):
                gain = f":blue-badge[**{suggestion.estimate.change}**]"
                st.markdown(f"{gain} {markdown_text(capitalised(suggestion.words))}")
                st.caption(markdown_text(_evidence(suggestion)))
            kind: Any = "secondary" if at else "primary"
            st.button("Apply", key=f"{SLOT}.{at}", type=kind, on_click=_apply, args=[advice, suggestion])
    effort = f"{counted(advice.tried, 'change')} in {counted(advice.runs, 'run')}"
    names = markdown_text(", ".join(case.name for case in bench.choosing_cases))
    st.caption(
        f"The best of {effort} on {names}. The figures come from fresh runs that played no part in the "
        "choice. Each is an alternative: apply one, then ask again."
    )


def _evidence(suggestion: Suggestion) -> str:
    parts = ", ".join(f"{name} {each.change}" for name, each in suggestion.by_case.items())
    found = suggestion.estimate
    whole = f"Over {counted(found.pairs, 'fresh run')}, {found.interval}"
    return f"{whole}; {parts}." if len(suggestion.by_case) > 1 else f"{whole}."


@guarded_callback
def _apply(advice: Advice, suggestion: Suggestion) -> None:
    def taken(old: Controller) -> Controller:
        if behaviour(old) != behaviour(advice.controller):
            raise InputError("the draft has changed since this was suggested")
        return replace(suggestion.controller, name=old.name, description=old.description)

    edit(SLOT, None, f"apply: {suggestion.words}", taken)
