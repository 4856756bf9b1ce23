"""A feasible timetable, from the side of the halls and of the students."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from data import Instance
from data.calendars.dates import day_name
from data.timetables.analysis import gap_counts, period_loads, period_seats, room_loads
from search.problem.room_checks import room_rows
from workbench.plots.conflicts import SPARSE
from workbench.plots.theme import BLUE, ORANGE, colour_bar, new_figure
from workbench.text import plot_text

_MOST_TICKS = 12
_MOST_NAMED = 8  # exams in one cell's label
_MOST_ROWS = 60  # rooms that get a row of full height
_SHUT = "rgba(128, 128, 128, 0.35)"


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
    return figure if instance.starts is None else figure.update_xaxes(day_ticks(instance.starts))


def rooms_figure(instance: Instance, timetable: np.ndarray, rooms: np.ndarray | None) -> go.Figure:
    """How full each room is in each period. Pointing at one names its exams, with their lengths."""
    problem, halls = instance.problem, instance.problem.rooms
    assert halls is not None
    loads, sittings = room_loads(problem, timetable, rooms), dict[tuple[int, int], list[str]]()
    for exam, room, students in room_rows(problem, rooms).tolist():
        size, minutes = problem.enrolments.sizes[exam], instance.minutes_of(exam)
        share = f"{students:,}" if students == size else f"{students:,} of {size:,}"
        line = f"{plot_text(instance.exam_labels[exam])}: {share} students" + f", {minutes} min" * bool(
            minutes
        )
        sittings.setdefault((room, int(timetable[exam])), []).append(line)
    filled, labels = np.full(loads.shape, np.nan, np.float32), np.full(loads.shape, "", object)
    for (room, period), lines in sittings.items():
        filled[room, period] = 100 * loads[room, period] / max(1, halls.seats[room])
        rest = [f"and {len(lines) - _MOST_NAMED} more"] * (len(lines) > _MOST_NAMED)
        head = f"<b>{plot_text(halls.names[room])}, {instance.period_name(period)}</b>"
        taken = f"{loads[room, period]:,} of {halls.seats[room]:,} seats"
        labels[room, period] = "<br>".join([head, taken, *lines[:_MOST_NAMED], *rest])
    figure = new_figure("Period", "", 150 + 22 * min(max(len(halls), 8), _MOST_ROWS))
    cells = {"xgap": 1, "ygap": 1, "hoverongaps": False}
    if halls.closed.any():
        figure.add_heatmap(
            z=np.where(halls.closed, 1, np.nan).astype(np.float32),
            name="Closed",
            colorscale=[_SHUT, _SHUT],
            showscale=False,
            showlegend=True,
            hoverinfo="skip",
            **cells,
        )
    figure.add_heatmap(
        z=filled,
        name="Seats taken",
        zmin=0,
        zmax=100,
        text=labels.tolist(),
        colorscale=SPARSE,
        colorbar=colour_bar("Seats taken, %"),
        hovertemplate="%{text}<extra></extra>",
        **cells,
    )
    named = range(0, len(halls), -(-len(halls) // _MOST_ROWS))
    ticks = [f"{plot_text(halls.names[room])} ({halls.seats[room]:,})" for room in named]
    figure.update_yaxes(
        tickvals=list(named), ticktext=ticks, autorange="reversed", showgrid=False, zeroline=False
    )
    figure.update_xaxes(showgrid=False, zeroline=False)
    return figure if instance.starts is None else figure.update_xaxes(day_ticks(instance.starts))


def gaps_figure(instance: Instance, timetable: np.ndarray) -> go.Figure:
    figure = new_figure("Periods from a student's exam to their next", "Times it happens", 300)
    counts = gap_counts(instance.problem, timetable)
    gaps = np.arange(1, np.flatnonzero(counts).max(initial=0) + 1)
    hover = "%{x} apart: %{y:,} times<extra></extra>"
    figure.add_bar(x=gaps, y=counts[gaps], marker_color=BLUE, hovertemplate=hover)
    return figure.update_xaxes(dtick=1 if len(gaps) <= 20 else None)


def day_ticks(starts: Sequence[dt.datetime]) -> dict[str, object]:
    """For an axis of period numbers: a tick at the first period of a day."""
    firsts: dict[str, int] = {}
    for period, start in enumerate(starts):
        firsts.setdefault(day_name(start.date()), period)
    days = list(firsts)[:: -(-len(firsts) // _MOST_TICKS)]
    return {
        "tickvals": [firsts[day] for day in days],
        "ticktext": [" ".join(day.split()[1:3]) for day in days],
    }
