"""Rows as an HTML table, in which every name stays text."""

import math
from collections.abc import Mapping, Sequence
from html import escape
from numbers import Integral, Real
from typing import Any

from workbench.text import capitalised


class Figure(str):
    """A number that is already written out, and still stands to the right."""


def table_html(rows: Sequence[Mapping[str, Any]]) -> str:
    """The first row's keys are the headings. Numbers stand to the right, and a list becomes a row of tags."""
    kinds = {column: _kind([row.get(column) for row in rows]) for column in rows[0]}
    head = "".join(f'<th class="{kind}">{escape(capitalised(column))}</th>' for column, kind in kinds.items())
    lines = (
        "".join(f'<td class="{kind}">{_cell(row.get(column))}</td>' for column, kind in kinds.items())
        for row in rows
    )
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def number_text(number: Any) -> str:
    if isinstance(number, bool):
        return "yes" if number else "no"
    if not math.isfinite(number):
        return "–"
    return f"{number:,.0f}" if isinstance(number, Integral) or abs(number) >= 1000 else f"{number:.5g}"


def _kind(values: list[Any]) -> str:
    if any(isinstance(value, list) for value in values):
        return "tags"
    return "number" if any(isinstance(value, Real | Figure) for value in values) else "text"


def _cell(value: object) -> str:
    if isinstance(value, list):
        return " ".join(f"<span>{escape(str(item))}</span>" for item in value)
    if isinstance(value, Real):
        return number_text(value)
    return "" if value is None else escape(str(value))
