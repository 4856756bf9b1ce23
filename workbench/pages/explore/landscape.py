"""Cost over one or two parameters, filling in as it is computed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

from fuzzy import Parameter
from tuning import Landscape, landscape, tunable
from tuning.exploring.grids import MAX_STEPS
from tuning.exploring.landscapes import MAX_RUNS
from workbench.components.chart import chart
from workbench.editor.labels import parameter_labels
from workbench.pages.explore.subject import Subject, note_if_stale, run_button
from workbench.plots.landscapes import landscape_figure, lowest_cell, value_label
from workbench.plots.surfaces import surface_figure
from workbench.shell import jobs, state
from workbench.shell.drafts import open_in_editor
from workbench.text import markdown_text
from workbench.widgets.progress import watch
from workbench.widgets.sections import chosen_section, pick_axes, pick_the_rest

_KEY = "explore.landscape"
_SECTION = "explore.section"
_NONE = "(none)"
_RUNS_HELP = (
    "The first run is on the instance as it is, and the others on resamples of it. With one run the picture "
    "is rough, and its lowest cell is partly luck; more runs show what would carry over to other data."
)


@dataclass
class _Picked:
    landscape: Landscape | None = None
    cell: tuple[int, ...] = ()


def show(subject: Subject) -> None:
    parameters = {parameter.name: parameter for parameter in tunable(subject.controller)}
    if not parameters:
        st.info("This controller has nothing to vary yet. Give it terms and rules on the Design page.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = _pick_parameters(list(parameters), parameter_labels(subject.controller))
        steps = st.number_input("Steps", 2, MAX_STEPS, width=110, **state.kept(f"{_KEY}.steps", 11))
        usual_runs = 4 if subject.iterations is None else 1
        kept = state.kept(f"{_KEY}.runs.{subject.socket.method}", usual_runs)
        runs = st.number_input("Runs per cell", 1, MAX_RUNS, help=_RUNS_HELP, width=120, **kept)
        with st.popover("Ranges"):
            ranges = {name: _pick_range(parameters[name]) for name in names if not parameters[name].integer}
            if not ranges:
                st.caption("A rule's conclusion runs through all of the output's terms.")

        def work(job: jobs.Job[Any]) -> Landscape:
            with subject.workers.open() as executor:
                return landscape(
                    subject.controller,
                    subject.instance.problem,
                    names,
                    steps=steps,
                    runs=runs,
                    ranges=ranges,
                    iterations=subject.iterations,
                    executor=executor,
                    stop=job.stop,
                    on_cell=lambda found: job.report(
                        found.done / found.total, f"{found.done:,} of {found.total:,} cells", found
                    ),
                )

        settings = (names, steps, runs, ranges)
        job = run_button(_KEY, "Map the cost", subject, settings, work)
    if job is None:
        return
    with st.container():
        note_if_stale(job, subject, settings)
    if (
        watch(job, _KEY, live=lambda running: _results(running.partial) if running.partial else None)
        and job.result
    ):
        _results(job.result)


def _pick_parameters(names: list[str], labels: dict[str, str]) -> tuple[str, ...]:
    look: dict[str, Any] = {"format_func": lambda name: labels.get(name, name), "width": 330}
    first = st.selectbox("Parameter across", names, **look, **state.kept(f"{_KEY}.first", names[0], names))
    others = [_NONE, *(name for name in names if name != first)]
    second = st.selectbox(
        "Parameter up", others, **look, **state.kept(f"{_KEY}.second", others[:2][-1], others)
    )
    return (first,) if second == _NONE else (first, second)


def _pick_range(parameter: Parameter) -> tuple[float, float]:
    key, name = (
        f"{_KEY}.range.{hash((parameter.name, parameter.low, parameter.high))}",
        markdown_text(parameter.name),
    )
    with st.container(horizontal=True, vertical_alignment="bottom", width=380):
        low = st.number_input(f"{name} from", format="%g", **state.kept(f"{key}.low", float(parameter.low)))
        high = st.number_input(f"{name} to", format="%g", **state.kept(f"{key}.high", float(parameter.high)))
    return low, high


def _results(found: Landscape) -> None:
    picked = state.shared(_Picked)
    lowest = lowest_cell(found)
    if lowest is None:
        st.caption("It was stopped before its first cell.")
        return
    cell = picked.cell if picked.landscape is found else lowest

    def pick(*place: float) -> None:
        picked.landscape, picked.cell = found, tuple(round(at) for at in place[: len(found.axes)])

    picture, details = st.columns([11, 10], gap="medium")
    with picture, st.container(gap="xsmall"):
        chart(
            landscape_figure(found, cell),
            "explore-landscape",
            "Cost over the chosen parameters",
            pick,
            grows=True,
        )
        stopped = f"{found.done:,} of {found.total:,} cells are run; the others copy their nearest. "
        st.caption(f"{stopped if found.done < found.total else ''}Click a cell to see its controller.")
    with details, st.container(border=True, gap="xsmall"):
        _cell(found, cell)


def _cell(found: Landscape, cell: tuple[int, ...]) -> None:
    controller, cost = found.controller_at(*cell), found.costs[cell]
    parameters = {parameter.name: parameter for parameter in found.controller.parameters()}
    values = (
        f"{markdown_text(name)} = **{markdown_text(value_label(parameters[name], value))}**"
        for name, value in found.values_at(*cell).items()
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(gap=None, key="explore-cell"):
            st.markdown("### Not run yet" if np.isnan(cost) else f"### Cost {cost:.2f}", anchors=False)
            st.markdown(", ".join(values))
            if found.failures[cell]:
                st.caption("This includes a penalty for runs that found no timetable.")
        if st.button("Adopt in the editor", icon=":material/edit:"):
            open_in_editor(controller, adopted_from=found.controller)
    picture, controls = st.columns([3, 1], gap="xsmall")
    with controls, st.container(gap="xsmall"):
        pick_axes(_SECTION, controller)
        pick_the_rest(_SECTION, controller)
    with picture:
        figure = surface_figure(controller, chosen_section(_SECTION, controller), height=315)
        chart(figure, "explore-cell-surface", "Rule surface of the chosen cell's controller", grows=True)
