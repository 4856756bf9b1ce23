"""A verdict that sharpens: one line of words, and a bar for each case."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from tuning.judging.differences import BETTER, MARGIN, SAME, WORSE, Estimate
from tuning.judging.evaluation import Evaluation
from tuning.judging.sharpening import Judgement
from workbench.components.mount import mount
from workbench.text import markdown_text

_METHOD = (
    "Both sides get the same runs. The brackets and the bars are 95% intervals for the difference in cost, "
    "and hold however often they are looked at. Runs are added until the interval leaves out zero, or lies "
    f"within {MARGIN}% of it."
)
_OPENINGS = {
    BETTER: ":blue-badge[:material/arrow_downward: Better] than",
    WORSE: ":orange-badge[:material/arrow_upward: Worse] than",
    SAME: f":gray-badge[The same within {MARGIN}%] as",
}
_NO_COST = "–"
_EFFECTS = {BETTER: "helps", WORSE: "hurts", SAME: "same"}


def verdict_line(estimate: Estimate, against: str, running: bool = False) -> str:
    """One line of Markdown. `against` is plain text."""
    if math.isnan(estimate.percent) or estimate.broken:
        return f":red-badge[No verdict] against {markdown_text(against)}, since runs failed"
    waiting = "Too early to tell" if running else "Too few runs to tell"
    opening = _OPENINGS.get(estimate.finding, f":gray-badge[{waiting}] against")
    return f"{opening} {markdown_text(against)}: **{estimate.change}** {estimate.qualifier}"


def verdict_help(judgement: Judgement | None) -> str:
    """With the one assumption that the 95% rests on."""
    if judgement is None or not judgement.surprise:
        return _METHOD
    return (
        f"{_METHOD} It leaves room for rare runs that have not come up yet, if they change the "
        f"difference by up to {judgement.surprise:g}% of the cost. Larger ones can mislead an early verdict."
    )


def cost_text(*runs: Evaluation) -> str:
    """The mean over the cases. A run that broke has no cost to count."""
    if any(outcome.failure for each in runs for outcome in each.outcomes):
        return _NO_COST
    cost = sum(each.mean for each in runs) / len(runs)
    return f"{cost:,.2f}" if 1 <= abs(cost) < 1e6 else f"{cost:.4g}"


def show_estimates(
    key: str,
    cases: Sequence[str],
    judgement: Judgement | None,
    costs_only: bool = False,
    on_open: Callable[[str], object] | None = None,
) -> None:
    """The rows keep their place before there is a judgement. `on_open` gets a case whose cost is clicked."""

    def row(name: str, estimate: Estimate | None = None, runs: Evaluation | None = None) -> dict[str, Any]:
        described: dict[str, Any] = {"name": name, "cost": "", "runs": estimate and estimate.pairs}
        if runs:
            cost = cost_text(runs)
            described |= {"cost": cost, "mean": None if cost == _NO_COST else runs.mean}
        if estimate is None or costs_only or estimate.broken or math.isnan(estimate.percent):
            return described
        return described | {
            "percent": estimate.percent,
            "change": estimate.change.replace("-", "−"),
            "bounds": [estimate.low, estimate.high] if estimate.has_interval else None,
            "exact": estimate.exact,
            "finding": _EFFECTS.get(estimate.finding, ""),
            "words": str(estimate),
        }

    found = zip(cases, judgement.by_case, judgement.runs, strict=True) if judgement else zip(cases)
    data = {
        "rows": [row(*each) for each in found],
        "overall": row("Overall", judgement.overall if judgement else None) if len(cases) > 1 else None,
        "margin": MARGIN,
        "opens": on_open is not None,
    }
    mount(("chart_files", "estimates"), key, data, lambda event: on_open(event["name"]) if on_open else None)
