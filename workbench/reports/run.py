"""The report of one run. In print it is the published timetable, without how it was made."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np

from data import Instance, calendar_toml
from data.calendars.dates import day_name
from data.calendars.fields import OBJECTIVES
from data.tables.names import natural_order
from data.timetables import analysis
from data.timetables.changes import change_rows
from data.timetables.edition import Edition
from data.timetables.figures import plain_figures, violation_rows
from tuning.runs import Run
from workbench.reports.charts import Chart, Points, chart, terms_chart
from workbench.reports.render import render

_COSTLIEST = 10


def run_report(run: Run, versions: Sequence[str] = (), warning: str | None = None) -> str:
    """`versions` are the saved ones that it came from, and `warning` says what has changed since."""
    instance, timetable = run.instance, run.result.timetable
    return render(
        "run.html",
        run=run,
        versions=versions,
        warning=warning,
        result=run.result,
        instance=instance,
        problem=instance.problem,
        objective=OBJECTIVES[instance.calendar.objective] if instance.calendar else None,
        calendar=calendar_toml(instance.calendar) if instance.calendar else None,
        convergence=_convergence(run),
        load=None if timetable is None else _load(instance, timetable),
        days={} if run.edition is None else _days(run.edition),
        changes=change_rows(instance, run.changes),
        stick=instance.yardstick,
        pairs=[] if timetable is None else analysis.pair_rows(instance, timetable, _COSTLIEST),
        figures=[]
        if timetable is None
        else plain_figures(instance, timetable, run.result.rooms, run.result.violations),
        broken=violation_rows(run.result.violations),
        terms_chart=terms_chart,
    )


def _days(edition: Edition) -> dict[str, list[dict[str, Any]]]:
    """The exams under their day, or without dates under their period."""
    instance, timetable, places = edition.instance, edition.timetable, edition.places
    enrolments, starts = instance.problem.enrolments, instance.starts
    days: dict[str, list[dict[str, Any]]] = {}
    for exam in sorted(
        range(len(timetable)), key=lambda each: (timetable[each], natural_order(enrolments.exams[each]))
    ):
        period, time = int(timetable[exam]), ""
        if starts is not None:
            end = starts[period] + timedelta(minutes=instance.minutes_of(exam) or 0)
            time = f"{starts[period]:%H:%M}–{end:%H:%M}"
        day = f"Period {period}" if starts is None else day_name(starts[period].date())
        row = {"time": time, "exam": instance.exam_labels[exam], "room": places[exam], "period": period}
        row["broken"] = bool(edition.faults_of(enrolments.exams[exam]))
        days.setdefault(day, []).append(row | {"students": int(enrolments.sizes[exam]), "number": exam})
    return days


def _convergence(run: Run) -> Chart | None:
    trace, stick = run.result.trace, run.instance.yardstick
    if np.isfinite(trace.best).sum() < 2:
        return None
    lines = [Points("best so far", trace.seconds, trace.best * stick.shown(1))]
    if stick.reference is not None:
        lines.append(Points(stick.reference_name, trace.seconds[[0, -1]], [stick.reference] * 2, "dashed"))
    return chart("seconds", stick.label.lower(), lines)


def _load(instance: Instance, timetable: np.ndarray) -> Chart | None:
    periods = np.arange(instance.problem.periods)
    edges = np.add.outer(periods, [-0.5, 0.5]).ravel()
    seats = np.repeat(np.array(analysis.period_seats(instance), float), 2)
    loads = analysis.period_loads(instance.problem, timetable)
    return chart(
        "period",
        "students",
        [Points("students", periods, loads, "bars"), Points("seats", edges, seats, "dashed")],
    )
