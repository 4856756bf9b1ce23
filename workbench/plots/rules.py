"""A rule base as a picture to look at, with each rule's number. The editor draws its own, to edit."""

from typing import Any

import plotly.graph_objects as go

from fuzzy import Controller
from fuzzy.editing.tables import Cell
from fuzzy.sentences import rule_parts
from workbench.editor.tables import Block, Entry, entries, lay_out
from workbench.plots.theme import new_figure, shade, with_numbers
from workbench.text import plot_text

_COLUMNS = 15  # the picture's width, in cells
_MOST_CELLS = 250
_ROW_PIXELS = 36
_MARGIN = 1.0  # cells beside a panel, for the terms of its rows


def rules_figure(controller: Controller) -> go.Figure | None:
    """The first output's strips and tables, left to right; None if they do not fit one picture."""
    found = entries(controller, controller.outputs[0])
    blocks = lay_out(controller)
    panels = [(block, title, rows) for block in blocks for title, rows in block.panels().items()]
    panels = [panel for panel in panels if any(cell in found for row in panel[2] for cell in row)]
    size = sum(len(rows) * len(rows[0]) for *_, rows in panels)
    if not panels or size > _MOST_CELLS or any(block.paged for block in blocks):
        return None
    sheet, left, top, right, bottom = _Sheet(found), 0.0, 0.0, 0.0, 0.0
    for block, title, rows in panels:
        width = len(rows[0]) + (_MARGIN + 0.3 if block.down else 0.3)
        if left and left + width > _COLUMNS:
            left, top = 0.0, bottom
        depth = sheet.panel(block, title, rows, left + (_MARGIN if block.down else 0), top)
        left += width
        right, bottom = max(right, left), max(bottom, top + depth + 0.3)
    figure = new_figure("", "", round(_ROW_PIXELS * bottom) + 16)
    bare = {"visible": False, "fixedrange": True}
    figure.update_layout(
        shapes=sheet.shapes,
        xaxis={**bare, "range": [-0.1, max(right, _COLUMNS / 2)]},
        yaxis={**bare, "range": [bottom, 0]},
        showlegend=False,
    ).add_traces(sheet.traces())
    listed = [(at + 1, *rule_parts(rule)) for at, rule in enumerate(controller.rules)]
    return with_numbers(figure, ("rule", "if", "then"), listed)


class _Sheet:
    """Cells and their words, on axes whose unit is a cell."""

    def __init__(self, found: dict[Cell, Entry]) -> None:
        self.found = found
        self.shapes: list[dict[str, Any]] = []
        self.headings: list[tuple[float, float, str]] = []
        self.cells: list[tuple[float, float, str, str]] = []

    def panel(self, block: Block, title: str, rows: list[list[Cell]], left: float, top: float) -> float:
        """Returns the panel's height."""
        names = " ↓   ".join(plot_text(v.name) for v in (block.down, block.across) if v)
        lines = [plot_text(title)] * bool(title) + [f"{names} →" if block.down else names or "always"]
        for at, line in enumerate(lines):
            self.headings.append((left + len(rows[0]) / 2, top + 0.25 + at / 2, f"<b>{line}</b>"))
        first = top + len(lines) / 2 + 0.5
        for x, term in enumerate(block.across.ordered_terms if block.across else ()):
            self.headings.append((left + x + 0.5, first - 0.25, plot_text(term[:12])))
        for y, row in enumerate(rows):
            if block.down:
                term = plot_text(block.down.ordered_terms[y][:12])
                self.headings.append((left - _MARGIN / 2, first + y + 0.5, term))
            for x, cell in enumerate(row):
                self._cell(self.found.get(cell), left + x, first + y)
        return first + len(rows) - top

    def _cell(self, entry: Entry | None, x: float, y: float) -> None:
        fill, ink = shade(entry.level) if entry else ("rgba(128,136,150,0.15)", "")
        box = {"x0": x + 0.02, "x1": x + 0.98, "y0": y + 0.03, "y1": y + 0.97}
        self.shapes.append({"type": "rect", "fillcolor": fill, "line": {"width": 0}, "layer": "below", **box})
        if entry:
            value = entry.value
            words = plot_text(value).replace("_", " ") if isinstance(value, str) else f"{value:.3g}"
            self.cells.append((x + 0.5, y + 0.5, f"<b>{words}</b><br>rule {entry.rule + 1}", ink))

    def traces(self) -> list[go.Scatter]:
        look = {"mode": "text", "hoverinfo": "skip"}
        x, y, words = zip(*self.headings, strict=True)
        headings = go.Scatter(x=x, y=y, text=words, textfont={"size": 12}, name="headings", **look)
        x, y, words, inks = zip(*self.cells, strict=True)
        font = {"size": 11, "color": inks}
        return [headings, go.Scatter(x=x, y=y, text=words, textfont=font, name="rules", **look)]
