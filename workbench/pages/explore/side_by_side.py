"""The chosen controller against another: both surfaces, their difference and their costs."""

from dataclasses import replace
from typing import Any

import streamlit as st

from data.tables.names import counted
from fuzzy import Controller
from tuning import Judgement, judge
from tuning.judging.series import behaviour
from tuning.targets.outcomes import IGNORED_SEED
from workbench.pages.explore.subject import Subject, called
from workbench.shell import jobs
from workbench.text import markdown_text
from workbench.widgets.changes import show_changes
from workbench.widgets.failures import show_failures
from workbench.widgets.judgements import cost_text, show_estimates, verdict_help, verdict_line
from workbench.widgets.pickers import controller_named, controller_names, pick_controller_name
from workbench.widgets.progress import watch
from workbench.widgets.sections import SECTION, chosen_section, pick_axes, pick_the_rest
from workbench.widgets.surfaces import show_surfaces

_KEY = "explore.pair"


def show(subject: Subject) -> None:
    first, target = subject.controller, subject.case.target
    socket = steered.name if (steered := target.socket_for(first)) else None
    offered = controller_names(socket)
    others = (name for name in offered if behaviour(controller_named(name)) != behaviour(first))
    unlike = next(others, offered[-1])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        picked = pick_controller_name(f"{_KEY}.other", "Against", socket, default=unlike, width=240)
        second, names = controller_named(picked), (subject.name, called(picked))
        with st.container(horizontal=True, width=360):
            pick_axes(SECTION, first, second)
        with st.container(width=400):
            pick_the_rest(SECTION, first, second, in_a_row=True)
    show_surfaces("explore-surface", second, first, names[::-1], chosen_section(SECTION, first, second))
    with st.container(border=True, gap="xxsmall"):
        if misfit := target.misfit(second):
            st.caption(markdown_text(f"Cannot run {names[1]}: {misfit}. Fit it on the Design page."))
        else:
            _costs(subject, second, names)
    with st.expander("What differs"):
        show_changes(second, first, (f"In {names[1]}", f"In {names[0]}"))


def _costs(subject: Subject, second: Controller, names: tuple[str, str]) -> None:
    recipe = subject.key, behaviour(second)
    other = replace(subject.contender, name=second.name, base=second)

    def work(job: jobs.Job[Any], least_pairs: int = 0) -> Judgement | None:
        with subject.workers.open() as executor:
            return judge(
                subject.contender,
                other,
                [subject.case],
                least_pairs=least_pairs,
                iterations=subject.iterations,
                executor=executor,
                stop=job.stop,
                on_look=lambda look: job.report(look.progress, f"{look.pairs:,} runs of each", look),
            )

    job = jobs.ensure(_KEY, work, "Running both", recipe)
    job.wait(max(0.2 - job.seconds, 0))
    if watch(job, _KEY, lambda running: _verdict(running.partial, names, True)) and job.result:
        _verdict(job.result, names, False)
    pairs = job.result.pairs if job.result else 0
    is_final = job.result and (job.result.exhausted or job.result.overall.exact)
    if not (job.running or is_final) and st.button("Go on", icon=":material/play_arrow:"):
        jobs.start(_KEY, lambda again: work(again, 2 * pairs), "Running both", recipe)
        st.rerun()


def _verdict(judgement: Judgement | None, names: tuple[str, str], running: bool) -> None:
    if judgement is None:
        return
    with st.container(key="explore-verdict"):
        line = verdict_line(judgement.overall, names[1], running)
        st.markdown(f"**{markdown_text(names[0])}**: {line}", help=verdict_help(judgement))
    show_estimates("explore-costs", judgement.cases, judgement)
    sides = list(zip(names, (judgement.runs[0], judgement.reference_runs[0]), strict=True))
    costs = " and ".join(f"{name} costs {cost_text(runs)}" for name, runs in sides)
    notes = [f"Over {counted(judgement.pairs, 'run')}, {costs}."]
    notes += [f"{counted(runs.failures, 'run')} of {name} failed." for name, runs in sides if runs.failures]
    if judgement.exhausted and judgement.overall.exact and not any(runs.spread for _, runs in sides):
        notes.append(IGNORED_SEED)
    st.caption(markdown_text(" ".join(notes)))
    show_failures(judgement.outcomes)
