"""Words for what a few runs do and do not show."""

import numpy as np

from tuning import Evaluation

RUNS_HELP = (
    "The cost is the penalty per student for exams that lie close together, as a mean over the runs. "
    "The first run is on the instance as it is. Each of the others has its own seed and a random 85% of the "
    "students, so that luck on one instance does not pass for progress. All controllers get the same runs. "
    "Dots are runs, bars are one standard deviation, and the ranges in brackets are 95% confidence intervals."
)
_BADGES = {
    "better": ":blue-badge[:material/arrow_downward: Better]",
    "worse": ":orange-badge[:material/arrow_upward: Worse]",
}


def verdict(evaluation: Evaluation, reference: Evaluation, against: str) -> str:
    """One line of Markdown. `against` names the reference, and is Markdown too."""
    if np.array_equal(evaluation.costs, reference.costs):
        return f":gray-badge[Same] as {against} in every run"
    change = evaluation.versus(reference)
    badge = _BADGES.get(change.finding)
    opening = f"{badge} than" if badge else ":gray-badge[No clear difference] from"
    return f"{opening} {against}: **{change.percent:+.1f}%** ({change.low:+.1f}% to {change.high:+.1f}%)"


def failures(evaluation: Evaluation) -> list[str]:
    runs, notes = len(evaluation.outcomes), []
    if evaluation.failures:
        notes.append(
            f"**{evaluation.failures} of {runs} runs found no timetable**, and count at a penalty (×)."
        )
    if evaluation.repairs:
        notes.append(f"{evaluation.repairs} of {runs} runs got stuck and were repaired.")
    return notes
