"""The change in cost over one or two parameters, sharpening as it is computed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

from fuzzy import Controller, Parameter
from tuning import Survey, survey
from tuning.exploring.grids import MAX_STEPS
from tuning.targets.outcomes import IGNORED_SEED
from workbench.components.chart import chart
from workbench.pages.explore.subject import Subject, note_if_stale, run_button
from workbench.plots.landscapes import VIEWS, cell_words, landscape_figure, parameter_title, value_label
from workbench.plots.surfaces import surface_figure
from workbench.shell import jobs, state
from workbench.shell.drafts import open_in_editor
from workbench.text import markdown_text
from workbench.widgets.failures import show_counted_failures
from workbench.widgets.progress import watch
from workbench.widgets.sections import SECTION, chosen_section, pick_axes, pick_the_rest

_KEY = "explore.landscape"
_NONE = "(none)"
_SECONDS_HELP = (
    "About how long to run. Every cell gets a few runs, and then most go where the lowest cost may be. "
    "Four times as long halves the uncertainty."
)


@dataclass
class _Picked:
    job: jobs.Job[Any] | None = None
    cell: tuple[int, ...] = ()


def show(subject: Subject) -> None:
    parameters = {parameter.name: parameter for parameter in subject.case.target.tunable(subject.contender)}
    if not parameters:
        st.info("This controller has nothing to vary yet. Give it terms and rules on the Design page.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = _pick_parameters(
            {name: _label(subject.controller, each) for name, each in parameters.items()}
        )
        with st.popover("Grid"):
            with st.container(horizontal=True, width=380):
                steps = st.number_input("Steps", 2, MAX_STEPS, **state.kept(f"{_KEY}.steps", 11))
                kept = state.kept(
                    f"{_KEY}.seconds.{subject.contender.method}", 3.0 if subject.is_quick else 20.0
                )
                seconds = st.number_input(
                    "Seconds", 0.1, 3600.0, step=1.0, format="%g", help=_SECONDS_HELP, **kept
                )
            ranges = {name: _pick_range(parameters[name]) for name in names if not parameters[name].integer}

        def work(job: jobs.Job[Any]) -> Survey:
            with subject.workers.open() as executor:
                return survey(
                    subject.contender,
                    subject.case,
                    names,
                    steps=steps,
                    ranges=ranges,
                    seconds=seconds,
                    iterations=subject.iterations,
                    executor=executor,
                    stop=job.stop,
                    on_look=lambda found: job.report(job.fraction, job.message, found),
                    on_progress=job.count_runs,
                )

        settings = (names, steps, seconds, ranges)
        job = run_button(_KEY, "Map the cost", subject, settings, work)
    if job is None:
        return
    with st.container():
        note_if_stale(job, subject, settings)
    if watch(job, _KEY, lambda running: _results(running, running.partial)) and job.result:
        _results(job, job.result)


def _label(controller: Controller, parameter: Parameter) -> str:
    """A rule's terms stand for its conditions, which would not fit. The chosen cell gives it in full."""
    if parameter.rule is None:
        return parameter.name
    terms = ", ".join(str(clause.term) for clause in controller.rules[parameter.rule].conditions)
    return f"{parameter_title(parameter)}: {terms}" if 0 < len(terms) <= 30 else parameter_title(parameter)


def _pick_parameters(labels: dict[str, str]) -> tuple[str, ...]:
    names = list(labels)
    look: dict[str, Any] = {"format_func": lambda name: labels.get(name, name), "width": 400}
    first = st.selectbox("Parameter across", names, **look, **state.kept(f"{_KEY}.first", names[0], names))
    others = [_NONE, *(name for name in names if name != first)]
    second = st.selectbox(
        "Parameter up", others, **look, **state.kept(f"{_KEY}.second", others[:2][-1], others)
    )
    return (first,) if second == _NONE else (first, second)


def _pick_range(parameter: Parameter) -> tuple[float, float]:
    key, name = (
        f"{_KEY}.range.{hash((parameter.name, parameter.low, parameter.high))}",
        markdown_text(parameter_title(parameter)),
    )
    with st.container(horizontal=True, vertical_alignment="bottom", width=380):
        low = st.number_input(f"{name} from", format="%g", **state.kept(f"{key}.low", float(parameter.low)))
        high = st.number_input(f"{name} to", format="%g", **state.kept(f"{key}.high", float(parameter.high)))
    return low, high


def _results(job: jobs.Job[Any], found: Survey | None) -> None:
    if found is None:
        return
    show_counted_failures(found.broken)
    if np.isnan(found.change).all():
        st.caption("No run has given a cost.")
        return
    picked = state.shared(_Picked)
    cell = picked.cell if picked.job is job else found.best

    def pick(*place: float) -> None:
        nearest = np.clip(np.rint(place[: len(found.shape)]), 0, np.array(found.shape) - 1)
        picked.job, picked.cell = job, tuple(map(int, nearest))

    picture, details = st.columns([11, 10], gap="medium")
    with picture, st.container(gap="xsmall"):
        plot, view = st.container(), VIEWS[0]
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            if len(found.shape) > 1:
                kept = state.kept(f"{_KEY}.view", view)
                view = (
                    st.segmented_control("Show", VIEWS, required=True, label_visibility="collapsed", **kept)
                    or view
                )
            st.caption(f"{found.runs.sum():,} runs. Click a cell to see its controller.")
        with plot:
            figure = landscape_figure(found, cell, view)
            chart(figure, "explore-landscape", "Change in cost over the chosen parameters", pick, grows=True)
        if found.exact:
            st.caption(IGNORED_SEED)
    with details, st.container(border=True, gap="xsmall"):
        if cell is None:
            _without_a_best(found, job)
        else:
            _cell(found, cell)


def _without_a_best(found: Survey, job: jobs.Job[Any]) -> None:
    if job.running:
        st.markdown("The lowest cell is offered once fresh runs have confirmed it.")
    elif job.cancelled:
        st.markdown("It was stopped before any cell was confirmed.")
    elif found.proof is None:
        st.markdown("**No cell looks better** than the controller as it is. Try other parameters.")
    else:
        st.markdown(
            f"**No cell is confirmed as better.** On fresh runs the lowest gave {found.proof.interval}. "
            "More seconds, under Grid, may find a small gain."
        )


def _cell(found: Survey, cell: tuple[int, ...]) -> None:
    controller = found.controller_at(*cell)
    values = (
        f"{markdown_text(parameter_title(parameter))} = **{markdown_text(value_label(parameter, value))}**"
        for parameter, value in zip(found.varied, found.values_at(*cell).values(), strict=True)
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(gap=None, key="explore-cell"):
            if found.proof and cell == found.lowest:
                badge = ":blue-badge[Confirmed]" if found.best else ":gray-badge[Not confirmed]"
                st.markdown(f"{badge} **{found.proof.interval}** on fresh runs")
            else:
                st.markdown(f":gray-badge[Trend] **{cell_words(found, cell)}**")
            st.markdown(", ".join(values))
        if st.button("Adopt in the editor", icon=":material/edit:"):
            open_in_editor(controller, adopted_from=found.controller)
    rules = dict.fromkeys(parameter.rule for parameter in found.varied if parameter.rule is not None)
    notes = [markdown_text(f"Rule {rule + 1}: {controller.rules[rule]}") for rule in rules]
    if found.failures[cell]:
        notes.append(f"{found.failures[cell]:,} of its {found.runs[cell]:,} runs failed.")
    if notes:
        st.caption("  \n".join(notes))
    picture, controls = st.columns([3, 1], gap="xsmall")
    with controls, st.container(gap="xsmall"):
        pick_axes(SECTION, controller)
        pick_the_rest(SECTION, controller)
    with picture:
        figure = surface_figure(controller, chosen_section(SECTION, controller), height=290)
        chart(figure, "explore-cell-surface", "Rule surface of the chosen cell's controller", grows=True)
