"""What a step in each rule's conclusion does to the cost."""

from collections.abc import Sequence

import plotly.graph_objects as go

from fuzzy import Controller
from tuning import RuleEffect
from workbench.plots.theme import FINDING_COLOURS, GREY, NO_FINDING, error_bars, new_figure
from workbench.text import plot_text

MOST_RULES = 81


def sensitivity_figure(controller: Controller, effects: Sequence[RuleEffect]) -> go.Figure:
    """Each step's mean change with its 95% interval. Only those that stand out from noise have a colour."""
    effects = [effect for effect in effects if not effect.failures]
    by_size = sorted(effects, key=lambda effect: (not effect.clear, -abs(effect.difference.percent)))
    rules = sorted(list(dict.fromkeys(effect.rule for effect in by_size))[:MOST_RULES])
    column = {rule: at for at, rule in enumerate(rules)}
    figure = new_figure("rule (▲ conclusion a step up, ▼ a step down)", "change in cost (%)", 300)
    findings = {
        effect: effect.difference.finding if effect.clear else NO_FINDING
        for effect in effects
        if effect.rule in column
    }
    for name, ink in FINDING_COLOURS.items():
        group = [effect for effect, finding in findings.items() if finding == name]
        figure.add_scatter(
            x=[column[effect.rule] + 0.17 * effect.step for effect in group],
            y=[effect.difference.percent for effect in group],
            error_y=error_bars([effect.difference for effect in group]),
            mode="markers",
            marker={
                "symbol": ["triangle-up" if effect.step > 0 else "triangle-down" for effect in group],
                "size": 10,
                "color": ink,
            },
            name=name,
            text=[_hover(controller, e) for e in group],
            hoverinfo="text",
        )
    ticks = {"tickvals": list(column.values()), "ticktext": [str(rule + 1) for rule in rules]}
    figure.update_xaxes(range=[-0.6, len(rules) - 0.4], showgrid=False, zeroline=False, **ticks)
    return figure.update_yaxes(zeroline=True, zerolinecolor=GREY).update_layout(showlegend=True)


def _hover(controller: Controller, effect: RuleEffect) -> str:
    rule, direction = plot_text(str(controller.rules[effect.rule])[:160]), "up" if effect.step > 0 else "down"
    return f"Rule {effect.rule + 1}: {rule}<br>a step {direction}: {effect.difference.interval}"
