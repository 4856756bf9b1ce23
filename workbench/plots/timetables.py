"""A feasible timetable, from the side of the halls and of the students."""

import numpy as np
import plotly.graph_objects as go

from data import Calendar, Instance
from data.calendars.dates import day_name
from data.timetables.analysis import gap_counts, period_loads, period_seats
from workbench.plots.theme import BLUE, ORANGE, new_figure

_MOST_TICKS = 12


def load_figure(instance: Instance, timetable: np.ndarray) -> go.Figure:
    figure = new_figure("Period", "Students", 380)
    periods = list(range(instance.problem.periods))
    figure.add_bar(
        x=periods,
        y=period_loads(instance.problem, timetable),
        name="Students",
        marker_color=BLUE,
        customdata=[instance.period_name(period) for period in periods],
        hovertemplate="%{customdata}: %{y:,} students<extra></extra>",
    )
    seats = period_seats(instance)
    if any(limit is not None for limit in seats):
        figure.add_scatter(
            x=[period + side for period in periods for side in (-0.5, 0.5)],
            y=[limit for limit in seats for _ in range(2)],
            name="Seats",
            mode="lines",
            line={"color": ORANGE, "width": 2},
            hovertemplate="%{y:,} seats<extra></extra>",
        )
    return figure if instance.calendar is None else figure.update_xaxes(day_ticks(instance.calendar))


def gaps_figure(instance: Instance, timetable: np.ndarray) -> go.Figure:
    figure = new_figure("Periods from a student's exam to their next", "Times it happens", 300)
    counts = gap_counts(instance.problem, timetable)
    gaps = np.arange(1, np.flatnonzero(counts).max(initial=0) + 1)
    hover = "%{x} apart: %{y:,} times<extra></extra>"
    figure.add_bar(x=gaps, y=counts[gaps], marker_color=BLUE, hovertemplate=hover)
    return figure.update_xaxes(dtick=1 if len(gaps) <= 20 else None)


def day_ticks(calendar: Calendar) -> dict[str, object]:
    """For an axis of period numbers: a tick at the first period of a day."""
    firsts: dict[str, int] = {}
    for period, (start, _) in enumerate(calendar.schedule):
        firsts.setdefault(day_name(start.date()), period)
    days = list(firsts)[:: -(-len(firsts) // _MOST_TICKS)]
    return {
        "tickvals": [firsts[day] for day in days],
        "ticktext": [" ".join(day.split()[1:3]) for day in days],
    }
