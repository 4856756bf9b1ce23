"""A run while it searches, and what it found."""

from collections.abc import Callable
from functools import partial

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from data import Instance
from data.tables.names import counted
from search import Result, socket_of
from tuning.run_sources import Origin
from tuning.runs import Run, allow_clashes_in
from workbench.amending.starts import Start
from workbench.pages.solve import replanning, running, timetable
from workbench.pages.solve.setup import ask_for_least_bad, obstacles
from workbench.plots.convergence import convergence_figure
from workbench.plots.diagnostics import drawable_series, heading, number_columns, series_figure, table_figure
from workbench.shell import jobs, store
from workbench.text import capitalised, markdown_text
from workbench.widgets import charts, progress
from workbench.widgets.controls import with_controls
from workbench.widgets.layout import show_causes, show_figures, show_notes, show_rows, show_tabs
from workbench.widgets.markup import number_text
from workbench.widgets.timetables import show_violations
from workbench.workspace.provenance import Standing, latest_instance, standing

_ADVICE = "More periods, more seats or fewer fixed exams make room."


def render(instance: Instance | None) -> None:
    job = jobs.current(running.SLOT)
    if instance is not None and not _is_answered(job, instance) and (causes := obstacles(instance.problem)):
        show_causes("No timetable can exist for this set-up.", causes)
        _offer_least_bad("solve.setup.least_bad", ask_for_least_bad)
    if job is None:
        _invite(instance)
    elif job.running:
        with st.container(key="solve.live"):
            st.subheader(markdown_text(job.recipe), anchor=False)
            if progress.watch(job, "solve", live=_show_live):
                st.rerun()  # it ended just now
    elif progress.watch(job, "solve") and job.result is not None:
        with st.container(key="solve.result"):
            _show_finished(job.result, instance)


def _is_answered(job: jobs.Job[running.Finished] | None, instance: Instance) -> bool:
    """A run on this very set-up says for itself what stands in its way."""
    return job is not None and (
        job.running or (job.result is not None and job.result.run.instance.is_same(instance))
    )


def _offer_least_bad(key: str, start: Callable[[], None]) -> None:
    st.button(
        "Find the least bad timetable",
        key=key,
        icon=":material/rule:",
        help="It leaves the fewest students with a clash, lists them, and can be amended by hand.",
        disabled=running.is_running(),
        on_click=start,
    )


def _invite(instance: Instance | None) -> None:
    if instance is None:
        return
    problem = instance.problem
    st.subheader(markdown_text(instance.name), anchor=False)
    counts = {"Exams": problem.exam_count, "Students": problem.student_count, "Periods": problem.periods}
    counts |= {} if problem.rooms is None else {"Rooms": len(problem.rooms)}
    figures = {label: f"{count:,}" for label, count in counts.items()}
    stick = instance.yardstick
    show_figures(
        figures | ({capitalised(stick.reference_name): stick.reference_text} if stick.reference else {})
    )
    st.markdown(
        "Press **Solve** to search for a timetable without clashes that spreads each student's exams. "
        "You can stop at any time and keep the best so far. Every run is stored."
    )
    show_notes(instance.notes)


def _show_live(job: jobs.Job[running.Finished]) -> None:
    live: running.Live | None = job.partial
    if live is None:
        return
    figures = timetable.cost_figures(live.latest.cost, live.yardstick, "Best so far")
    show_figures({**figures, "Seconds": f"{live.latest.seconds:.0f}"})
    seconds, best, current = np.array(live.points).T
    if seconds[-1] > seconds[0]:
        figure = convergence_figure(seconds, best, current, live.yardstick, height=380)
        charts.show(figure, "solve.live.convergence")


def _show_finished(finished: running.Finished, chosen: Instance | None) -> None:
    run, result = finished.run, finished.run.result
    found = standing(store.workspace(), run)
    with st.container(gap=None):
        made = f"by {result.method}" if run.amendment is None else "as amended"
        st.subheader(markdown_text(f"{run.instance.name} {made}"), anchor=False)
        st.caption(markdown_text(_recipe(run, found, finished.name)))
    if found.warning:
        (st.error if found.faults else st.warning)(markdown_text(found.warning), icon=":material/history:")
        if run.listing is not None:
            origin = Origin.of(run.instance)
            today = partial(latest_instance, store.workspace(), origin, run.instance.problem.periods)
            replanning.offer_replanning(
                "Re-plan with the fewest moves", today, Start.of_run(run, finished.name)
            )
    elif chosen is not None and not chosen.is_same(run.instance):
        st.warning("This run had another instance, calendar or period count than the set-up on the left.")
    if run.edition is None:
        causes = result.notes or obstacles(run.instance.problem) or [_ADVICE]
        show_causes("No feasible timetable was found.", causes)
        if not run.allow_clashes:
            search = (partial(allow_clashes_in, run), f"{run.instance.name}, with clashes allowed")
            _offer_least_bad(
                "solve.run.least_bad", partial(running.start_search, *search, run.instance.yardstick)
            )
        show_notes((*map(with_controls, run.instance.notes), *finished.notes))
        _show_diagnostics(result)
        return
    if run.edition.warning:
        st.error(f"**{run.edition.warning}** Every download says so.", icon=":material/block:")
    if found.warning:
        st.caption("The figures and tabs below are from before that change.")
    timetable.show_figures_of(run.edition)
    show_notes((*result.notes, *finished.notes))
    start = Start.of_run(run, finished.name)
    views = timetable.views(run.edition, start, run, found)
    first = {"Timetable": views["Timetable"]}
    if result.violations:
        first["Broken rules"] = partial(show_violations, result.violations, run.instance.name)
    if run.amendment is not None:
        st.markdown(markdown_text(run.account_of_changes))
        first["Changes"] = partial(replanning.show_result, run, start, bool(found.faults))
        if run.amendment.by_hand is None:
            first["Further moves"] = partial(replanning.show_offers, run)
    show_tabs("solve.tab", first | views | {"Search": partial(_show_search, run)})


def _recipe(run: Run, found: Standing, name: str | None) -> str:
    calendar = run.instance.calendar
    controllers = [
        f"{socket_of(each).name} by {each.name}{found.version_of('controller', each.name)}"
        for each in run.controllers
    ]
    version = found.version_of("instance", run.instance.name)
    parts = [
        version and f"enrolments{version}",
        counted(run.instance.problem.periods, "period"),
        calendar and f"calendar {calendar.name}".strip() + found.version_of("calendar", calendar.name),
        *(controllers or ["no controller"] * (run.amendment is None)),
        f"seed {run.result.seed}",
        run.jobs > 1 and f"{run.jobs} cores",
        run.result.stopped and "stopped early",
        name and f"stored as {name}",
    ]
    return " · ".join(str(part) for part in parts if part)


def _show_search(run: Run) -> None:
    result, trace = run.result, run.result.trace
    effort = {"Iterations": f"{result.iterations:,}", "Seconds": f"{result.seconds:.3g}"}
    parts = result.components if len(result.components) > 1 else {}
    costs = {heading(name): f"{part:,}" for name, part in {"penalty": result.penalty, **parts}.items()}
    show_figures(costs | effort, timetable.HELP)
    if len(trace.seconds) > 1:
        figure = convergence_figure(trace.seconds, trace.best, trace.current, run.instance.yardstick)
        charts.show(figure, "solve.convergence")
    elif run.amendment is None:
        st.caption("This timetable was built in one pass, so there is no convergence to draw.")
    _show_diagnostics(result)
    show_notes(map(with_controls, run.instance.notes))


def _show_in_pairs(key: str, figures: list[go.Figure]) -> None:
    for first in range(0, len(figures), 2):
        for index, column in enumerate(st.columns(min(2, len(figures))), first):
            if index < len(figures):
                with column:
                    charts.show(figures[index], f"{key}.{index}")


def _show_diagnostics(result: Result) -> None:
    diagnostics = result.diagnostics
    series = drawable_series(diagnostics.series)
    _show_in_pairs(
        "solve.series", [series_figure(name, result.trace.seconds, series[name]) for name in series]
    )
    for name, rows in diagnostics.tables.items():
        if rows:
            st.markdown(f"**{markdown_text(heading(name))}**")
            _show_in_pairs(
                f"solve.table.{name}", [table_figure(rows, column) for column in number_columns(rows)]
            )
            show_rows([{heading(column): value for column, value in row.items()} for row in rows])
    left, right = st.columns(2)
    with left:
        options = result.options.items()
        show_rows([{"option": heading(name), "value": str(value)} for name, value in options])
    with right:
        figures = ((name, value) for name, value in diagnostics.figures.items() if value is not None)
        show_rows([{"figure": heading(name), "value": number_text(value)} for name, value in figures])
