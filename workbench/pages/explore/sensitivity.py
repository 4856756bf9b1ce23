"""Which rules matter: the change in cost when one conclusion goes a step up or down."""

from dataclasses import dataclass
from typing import Any

import streamlit as st

from fuzzy import Controller
from fuzzy.sentences import rule_parts
from tuning import RuleEffect, sensitivity
from workbench.components.chart import chart
from workbench.pages.explore.subject import Subject, note_if_stale, run_button
from workbench.plots.sensitivity import MOST_RULES, interval_words, sensitivity_figure
from workbench.shell import jobs, state
from workbench.shell.drafts import open_in_editor
from workbench.text import markdown_text
from workbench.widgets.progress import watch

_KEY = "explore.sensitivity"
_MOST_LISTED = 5
_RUNS_HELP = "Every step gets the same runs as the unchanged controller. More runs give narrower intervals."


@dataclass(frozen=True)
class _Found:
    controller: Controller
    effects: list[RuleEffect]


def show(subject: Subject) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kept = state.kept(f"{_KEY}.runs.{subject.socket.method}", 60 if subject.iterations is None else 8)
        runs = st.number_input("Runs per step", 2, 1000, help=_RUNS_HELP, width=130, **kept)

        def work(job: jobs.Job[Any]) -> _Found | None:
            with subject.workers.open() as executor:
                effects = sensitivity(
                    subject.controller,
                    subject.instance.problem,
                    runs=runs,
                    iterations=subject.iterations,
                    executor=executor,
                    stop=job.stop,
                    on_progress=lambda done, total: job.report(done / total, f"{done:,} of {total:,} runs"),
                )
            return None if effects is None else _Found(subject.controller, effects)

        job = run_button(_KEY, "Try every step", subject, runs, work)
        st.caption(
            "Each rule's conclusion is moved one term up and one down (a tenth of the range, for a number). "
            "Bars are 95% intervals. A step gets a colour only if it still stands out after allowing for the "
            "number of steps tried."
        )
    if job is None:
        return
    with st.container():
        note_if_stale(job, subject, runs)
    if watch(job, _KEY) and job.result:
        _results(job.result)
    elif not job.running and job.cancelled:
        st.caption("It was stopped before all steps were tried.")


def _results(found: _Found) -> None:
    if not found.effects:
        st.info("No rule of this controller has a step to take.")
        return
    figure = sensitivity_figure(found.controller, found.effects, 300)
    chart(figure, "explore-sensitivity", "Change in cost for a step in each rule", toolbar=True)
    if len({effect.rule for effect in found.effects}) > MOST_RULES:
        st.caption(f"These are the {MOST_RULES} rules with the largest effects.")
    gains = sorted(
        (e for e in found.effects if e.difference.percent < 0),
        key=lambda e: (not e.clear, e.difference.percent),
    )
    if not any(effect.clear for effect in gains):
        st.markdown(
            "No step is clearly better. More runs may show one." + " The likeliest are:" * bool(gains)
        )
    for effect in gains[:_MOST_LISTED]:
        _step(found.controller, effect)


def _step(controller: Controller, effect: RuleEffect) -> None:
    changed = controller.with_parameters({effect.parameter: effect.value})
    (conditions, before), (_, after) = (rule_parts(each.rules[effect.rule]) for each in (controller, changed))
    badge = ":blue-badge[Better]" if effect.clear else ":gray-badge[Within the noise]"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if st.button("Adopt", key=f"{_KEY}.adopt.{effect.rule}.{effect.step}", icon=":material/edit:"):
            open_in_editor(changed, adopted_from=controller)
        st.markdown(
            f"{badge} **{interval_words(effect.difference)}** · Rule {effect.rule + 1}: if "
            f"{markdown_text(conditions)} then {markdown_text(before)} → **{markdown_text(after)}**",
            width="stretch",
        )
