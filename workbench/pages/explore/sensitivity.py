"""Which rules matter: the change in cost when one conclusion goes a step up or down."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import streamlit as st

from fuzzy import Controller
from fuzzy.sentences import rule_parts
from tuning import RuleEffect, sensitivity
from tuning.targets.outcomes import IGNORED_SEED
from workbench.components.chart import chart
from workbench.pages.explore.subject import Subject, note_if_stale, run_button
from workbench.plots.sensitivity import MOST_RULES, sensitivity_figure
from workbench.shell import jobs, state
from workbench.shell.drafts import open_in_editor
from workbench.text import markdown_text
from workbench.widgets.failures import show_counted_failures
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
        runs = subject.case.parts or 0
        if not runs:
            kept = state.kept(f"{_KEY}.runs.{subject.contender.method}", 200 if subject.is_quick else 8)
            runs = st.number_input("Runs per step", 2, 5000, help=_RUNS_HELP, width=130, **kept)

        def work(job: jobs.Job[Any]) -> _Found | None:
            with subject.workers.open() as executor:
                effects = sensitivity(
                    subject.contender,
                    subject.case,
                    runs=max(runs, 2),
                    iterations=subject.iterations,
                    executor=executor,
                    stop=job.stop,
                    on_progress=job.count_runs,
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
        st.info("No rule of this controller has a step to take. Conclusions that are solved for have none.")
        return
    failures = sum((Counter(dict(effect.failures)) for effect in found.effects), Counter())
    show_counted_failures(failures.most_common())
    repeats = all(effect.difference.pairs == 1 for effect in found.effects)
    if repeats:
        st.caption(IGNORED_SEED)
    figure = sensitivity_figure(found.controller, found.effects)
    chart(figure, "explore-sensitivity", "Change in cost for a step in each rule", toolbar=True)
    if len({effect.rule for effect in found.effects}) > MOST_RULES:
        st.caption(f"These are the {MOST_RULES} rules with the largest effects.")
    gains = sorted(
        (e for e in found.effects if e.difference.percent < 0 and not e.failures),
        key=lambda e: (not e.clear, e.difference.percent),
    )
    if not repeats and not any(effect.clear for effect in gains):
        st.markdown(
            "No step is clearly better. More runs may show one." + " The likeliest are:" * bool(gains)
        )
    for effect in gains[:_MOST_LISTED]:
        _step(found.controller, effect)


def _step(controller: Controller, effect: RuleEffect) -> None:
    changed = controller.with_parameters({effect.parameter: effect.value})
    (conditions, before), (_, after) = (rule_parts(each.rules[effect.rule]) for each in (controller, changed))
    badge = ":blue-badge[Better]" if effect.clear else ":gray-badge[Within the noise]"
    badge = badge if effect.difference.has_interval else ""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        if st.button("Adopt", key=f"{_KEY}.adopt.{effect.parameter}.{effect.step}", icon=":material/edit:"):
            open_in_editor(changed, adopted_from=controller)
        st.markdown(
            f"{badge} **{effect.difference.interval}** · Rule {effect.rule + 1}: if "
            f"{markdown_text(conditions)} then {markdown_text(before)} → **{markdown_text(after)}**",
            width="stretch",
        )
