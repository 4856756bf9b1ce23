"""The report of one run."""

from collections.abc import Sequence

import numpy as np

from data import Instance, calendar_toml
from data.calendars.fields import OBJECTIVES
from data.timetables import analysis
from tuning.runs import Run
from workbench.reports.charts import Chart, Series, chart, terms_chart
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
        periods=[] if timetable is None else analysis.timetable_rows(instance, timetable),
        pairs=[] if timetable is None else analysis.pair_rows(instance, timetable, _COSTLIEST),
        hardships={} if timetable is None else analysis.hardships(instance, timetable),
        terms_chart=terms_chart,
    )


def _convergence(run: Run) -> Chart | None:
    trace, best_known = run.result.trace, run.instance.best_known
    if np.isfinite(trace.best).sum() < 2:
        return None
    lines = [Series("best so far", trace.seconds, trace.best)]
    if best_known is not None:
        lines.append(Series("best known", trace.seconds[[0, -1]], [best_known] * 2, "dashed"))
    return chart("seconds", "cost per student", lines)


def _load(instance: Instance, timetable: np.ndarray) -> Chart | None:
    periods = np.arange(instance.problem.periods)
    edges = np.add.outer(periods, [-0.5, 0.5]).ravel()
    seats = np.repeat(np.array(analysis.period_seats(instance), float), 2)
    loads = analysis.period_loads(instance.problem, timetable)
    return chart(
        "period",
        "students",
        [Series("students", periods, loads, "bars"), Series("seats", edges, seats, "dashed")],
    )
