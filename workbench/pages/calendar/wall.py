"""The calendar as it would hang on a wall."""

import datetime as dt
from collections import Counter, defaultdict
from pathlib import Path

from data import Calendar
from data.calendars.dates import MONTHS, WEEKDAYS

_STYLE = Path(__file__).with_name("wall.css").read_text("utf-8")


def wall_html(calendar: Calendar) -> str:
    """A row for each week that has a period. It holds no text of the user's."""
    fixed = _fixed_counts(calendar)
    slots: dict[dt.date, list[str]] = defaultdict(list)
    for period, (start, _) in enumerate(calendar.schedule):
        seats = calendar.capacity[period]
        limit = "" if seats is None else f'<span title="seats">{seats:,}</span>'
        pinned = f"<small>{fixed[period]} fixed</small>" if fixed[period] else ""
        length = f"<em>{calendar.period_minutes[period]} min</em>" if calendar.minutes_at else ""
        slots[start.date()].append(f'<div class="period">{start:%H:%M}{limit}{length}{pinned}</div>')
    weekdays = sorted({*range(5), *(day.weekday() for day in slots)})
    mondays = dict.fromkeys(day - dt.timedelta(day.weekday()) for day in slots)
    cells = [f"<b>{WEEKDAYS[weekday][:3]}</b>" for weekday in weekdays]
    for day in (monday + dt.timedelta(weekday) for monday in mondays for weekday in weekdays):
        kind, periods = "open" if day in slots else "closed", "".join(slots.get(day, ()))
        cells.append(f'<div class="{kind}">{day.day} {MONTHS[day.month - 1][:3]}{periods}</div>')
    columns = f"grid-template-columns: repeat({len(weekdays)}, minmax(0, 1fr))"
    return f'<style>{_STYLE}</style><div class="fwb-wall" style="{columns}">{"".join(cells)}</div>'


def _fixed_counts(calendar: Calendar) -> Counter[int]:
    """Of exams that are fixed to exactly one period."""
    counts: Counter[int] = Counter()
    for whens, exams in Counter(calendar.fixed.values()).items():
        if (covered := calendar.covered(whens)).sum() == 1:
            counts[int(covered.argmax())] += exams
    return counts
