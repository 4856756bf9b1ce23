"""One inference, a row for each rule that fired."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from fuzzy import Clause, Explanation, Variable
from fuzzy.explanation import interval_text
from fuzzy.sentences import clause_words
from workbench.editor.sections import outline
from workbench.plots.theme import BLUE, GREY, ORANGE, RED, new_figure, translucent, with_numbers
from workbench.text import plot_text

MOST_RULES = 8
_MOST_WITH_RANGES = 6
_BOX_WIDTH, _BOX_HEIGHT = 0.9, 0.62  # of a cell; the rest holds its label
_LOOKS: dict[str, dict[str, Any]] = {
    "floor": {"line": {"color": translucent(GREY, 0.5), "width": 1}},
    "held": {"line": {"width": 0}, "fill": "toself", "fillcolor": translucent(BLUE, 0.4)},
    "perhaps": {"line": {"width": 0}, "fill": "toself", "fillcolor": translucent(BLUE, 0.18)},
    "interval": {"line": {"width": 0}, "fill": "toself", "fillcolor": translucent(RED, 0.15)},
    "concluded": {"line": {"width": 0}, "fill": "toself", "fillcolor": translucent(ORANGE, 0.6)},
    "condition": {"line": {"color": BLUE, "width": 1.5}},
    "conclusion": {"line": {"color": ORANGE, "width": 1.5}},
    "upper stem": {"line": {"color": translucent(ORANGE, 0.4), "width": 4}},
    "stem": {"line": {"color": ORANGE, "width": 4}},
    "value": {"line": {"color": RED, "width": 1.5}},
}


class _Sheet:
    """Many small plots on one pair of axes, which draws far faster than as many subplots."""

    def __init__(self, variables: tuple[Variable, ...]) -> None:
        self.variables = variables
        self.lines: dict[str, list[Any]] = defaultdict(list)
        self.labels: list[tuple[float, float, str]] = []

    def draw(self, look: str, row: int, column: int, x: ArrayLike, y: ArrayLike) -> None:
        variable = self.variables[column]
        shares = np.clip((np.asarray(x) - variable.low) / (variable.high - variable.low), 0, 1)
        points = np.column_stack([column + _BOX_WIDTH * shares, _BOX_HEIGHT * np.asarray(y) - row])
        self.lines[look] += [points, [[np.nan, np.nan]]]

    def fill(self, look: str, row: int, column: int, x: Any, y: Any) -> None:
        self.draw(look, row, column, [x[0], *x, x[-1]], [0, *y, 0])

    def label(self, row: int, column: int, text: str) -> None:
        variable = self.variables[column]
        self.draw("floor", row, column, [variable.low, variable.high], [0, 0])
        self.labels.append((column + _BOX_WIDTH / 2, _BOX_HEIGHT + 0.16 - row, plot_text(text)))


def inference_figure(explanation: Explanation, output: int = 0) -> go.Figure:
    """Each condition filled to its membership, each conclusion to its rule's firing, and then their sum.

    For type 2, the darker part reaches the least degree or firing, and the lighter part the most.

    The layout's `meta` says where each input's line runs, so that the chart component can let it be dragged.
    """
    controller, variable = explanation.controller, explanation.controller.outputs[output]
    fired = [at for at in explanation.fired if controller.rules[at].conclusion(variable.name)]
    shown = fired[:MOST_RULES]
    asked = {clause.variable for at in shown for clause in controller.rules[at].conditions}
    # Columns that came and went would move a line from under the pointer that drags it.
    inputs = [
        each for each in controller.inputs if each.name in asked or len(controller.inputs) <= MOST_RULES
    ]
    chained = [each for each in controller.outputs if each.name in asked]
    sheet, right = _Sheet((*inputs, *chained, variable)), len(inputs) + len(chained)
    for row, rule in enumerate(shown):
        _conditions(sheet, explanation, row, rule)
        _conclusions(sheet, explanation, row, output, [rule])
        clause = controller.rules[rule].conclusion(variable.name)
        sheet.label(row, right, clause_words(clause) if clause else "")
    last, answer = len(shown), explanation.outputs[variable.name]
    _conclusions(sheet, explanation, last, output, fired)
    if ends := explanation.intervals.get(variable.name):
        sheet.fill("interval", last, right, ends, (1, 1))
    sheet.draw("value", last, right, [answer] * 2, [0, 1])
    sheet.label(last, right, f"{answer:.4g}")

    figure = new_figure("", "", 60 + min(350 // (last + 1), 72) * (last + 1))
    for look, style in _LOOKS.items():
        if sheet.lines[look]:
            x, y = np.concatenate(sheet.lines[look]).T
            figure.add_scatter(x=x, y=y, mode="lines", hoverinfo="skip", **style)
    x, y, text = zip(*sheet.labels, strict=True)
    figure.add_scatter(x=x, y=y, text=text, mode="text", textfont={"size": 11}, hoverinfo="skip")
    bare = {"showgrid": False, "zeroline": False, "fixedrange": True}
    columns = {
        "tickvals": np.arange(len(sheet.variables)) + _BOX_WIDTH / 2,
        "ticktext": [
            _heading(each, right < _MOST_WITH_RANGES and each not in chained) for each in sheet.variables
        ],
        "range": [-0.03, len(sheet.variables) - 0.05],
        "side": "top",
    }
    rows = {
        "tickvals": _BOX_HEIGHT / 2 - np.arange(last + 1),
        "ticktext": [
            *(
                f"rule {at + 1}<br>fires {interval_text(*explanation.firing_intervals[at], '.2g')}"
                for at in shown
            ),
            "all rules",
        ],
        "range": [-last - 0.05, 1.2],
    }
    handles = [
        {"name": v.name, "value": explanation.inputs[v.name], "low": v.low, "high": v.high}
        | {"from": column, "to": column + _BOX_WIDTH}
        for column, v in enumerate(inputs)
    ]
    axes = {"xaxis": bare | columns, "yaxis": bare | rows}
    figure.update_layout(axes, showlegend=False, meta={"handles": handles})
    return with_numbers(figure, ("what", "name", "term", "value"), _numbers(explanation, fired, output))


def _numbers(explanation: Explanation, fired: list[int], output: int) -> Iterator[tuple[object, ...]]:
    is_type2 = explanation.controller.is_type2
    for name, degrees in explanation.memberships.items():
        if name in explanation.inputs:
            yield "input", name, "", explanation.inputs[name]
        yield from (("membership", name, *degree) for degree in degrees.items())
        if is_type2:
            yield from (
                ("lower membership", name, *each) for each in explanation.lower_memberships[name].items()
            )
    for at in fired:
        words, (least, most) = str(explanation.controller.rules[at]), explanation.firing_intervals[at]
        yield f"firing of rule {at + 1}", words, "", most
        if is_type2:
            yield f"lower firing of rule {at + 1}", words, "", least
    name = explanation.controller.outputs[output].name
    yield "output", name, "", explanation.outputs[name]


def _heading(variable: Variable, with_range: bool) -> str:
    extent = f"<br>{variable.low:.4g} to {variable.high:.4g}" if with_range else ""
    return f"<b>{plot_text(variable.name[:24])}</b>{extent}"


def _conditions(sheet: _Sheet, explanation: Explanation, row: int, rule: int) -> None:
    controller = explanation.controller
    for column, variable in enumerate(sheet.variables[:-1]):
        words = []
        for clause in (c for c in controller.rules[rule].conditions if c.variable == variable.name):
            least, most = _draw_condition(sheet, explanation, row, column, clause)
            words.append(f"{clause_words(clause)} {interval_text(least, most, '.2g')}")
        if variable.name in explanation.inputs:
            sheet.draw("value", row, column, [explanation.inputs[variable.name]] * 2, [0, 1])
        sheet.label(row, column, ", ".join(words) or "any")


def _draw_condition(
    sheet: _Sheet, explanation: Explanation, row: int, column: int, clause: Clause
) -> list[float]:
    """Returns the least and the most that it holds. One on an output is drawn as a level."""
    variable, name = sheet.variables[column], str(clause.term)
    both = (explanation.lower_memberships, explanation.memberships)
    ends = sorted(clause.hedged(np.minimum([each[variable.name][name] for each in both], 1.0)).tolist())
    for upper in (False, True) if explanation.controller.is_type2 else (False,):
        x, y = np.array([variable.low, variable.high]), np.ones(2)
        if variable.name in explanation.inputs:
            term = variable.term(name)
            x = np.union1d(*(outline(each, variable, 41)[0] for each in (term, term.lower_term)))
            y = clause.degrees(term, x, upper)
            sheet.draw("condition", row, column, x, y)
        sheet.fill("perhaps" if upper else "held", row, column, x, np.minimum(y, ends[upper]))
    return ends


def _conclusions(sheet: _Sheet, explanation: Explanation, row: int, output: int, rules: list[int]) -> None:
    controller = explanation.controller
    column, variable = len(sheet.variables) - 1, controller.outputs[output]
    if not explanation.has_aggregate(output):
        values = explanation.rule_values(output)
        for rule in rules[:200]:
            least, most = explanation.firing_intervals[rule]
            sheet.draw("stem", row, column, [values[rule]] * 2, [0, least])
            if most > least:
                sheet.draw("upper stem", row, column, [values[rule]] * 2, [least, most])
        return
    x, y = explanation.aggregate(output, rules[0] if len(rules) == 1 else None)
    sheet.fill("concluded", row, column, x, y / max(y.max(), 1.0))
    if len(rules) == 1 and (clause := controller.rules[rules[0]].conclusion(variable.name)):
        term = variable.term(str(clause.term))
        sheet.draw("conclusion", row, column, x, clause.degrees(term, x))
