"""A study's findings in words, the same on the command line and in the app."""

from data.tables.names import counted
from tuning.judging.tables import Table, figure
from tuning.studies.recipe import Recipe
from tuning.studies.study import Findings
from tuning.studies.verdict import Verdict


def headline(recipe: Recipe, findings: Findings) -> str | None:
    if findings.best_cost is None or findings.baseline_cost is None:
        return None
    trained = recipe.train[0].name if len(recipe.train) == 1 else "the training instances"
    if not findings.feasible:
        return f"No trial found a feasible timetable for {trained}."
    change = f" ({findings.best_cost / findings.baseline_cost - 1:+.1%})" if findings.baseline_cost else ""
    costs = f"{figure(findings.baseline_cost)} untuned, {figure(findings.best_cost)} tuned{change}"
    plain = "" if findings.non_fuzzy_cost is None else f", {figure(findings.non_fuzzy_cost)} non-fuzzy"
    return f"Cost on {trained}: {costs}{plain}."


def conclusions(verdict: Verdict) -> list[tuple[str, str]]:
    """Each comparison as its finding and a sentence."""
    rivals = {
        f"the untuned {verdict.untuned.name}": verdict.untuned,
        "the best non-fuzzy rule": verdict.non_fuzzy,
    }
    return [
        (side.difference.finding, f"Against {name}: {side.difference}.")
        for name, side in rivals.items()
        if side and side.difference
    ]


def caveats(recipe: Recipe, findings: Findings) -> list[str]:
    verdict, lines = findings.verdict, []
    if verdict is None:
        return []
    if plain := verdict.non_fuzzy:
        budget = f", after {counted(findings.non_fuzzy_trials, 'trial')}" if findings.non_fuzzy_trials else ""
        lines.append(f"That rule is {plain.name.replace(',', ', ')}{budget}.")
    if failed := {label: side.failures for label, side in verdict.sides().items() if side.failures}:
        counts = ", ".join(f"{count} {label}" for label, count in failed.items())
        lines.append(f"Runs that found no timetable ({counts}) count at a penalty above any usual cost.")
    if recipe.goal == "fit":
        lines.append(
            "A fitted cost is partly luck. For other data, go by the verdict, or tune to generalise."
        )
    elif not verdict.unseen:
        lines.append("Resamples resemble the training instances. Validate on others for a harder test.")
    return lines


def verdict_table(verdict: Verdict) -> Table:
    sides = verdict.sides()
    others = {label: side for label, side in sides.items() if side.difference}
    header = ["Instance", *map(str.capitalize, sides), *(f"Tuned against {label}" for label in others)]
    rows = [
        [
            name,
            *(figure(side.costs[place]) for side in sides.values()),
            *(side.by_instance[place].interval for side in others.values()),
        ]
        for place, name in enumerate(verdict.instances)
    ]
    counts = {
        "failed runs": [side.failures for side in sides.values()],
        "repaired runs": [side.repairs for side in sides.values()],
    }
    for label, numbers in counts.items():
        if any(numbers) or label == "failed runs":
            rows.append([label, *map(str, numbers), *[""] * len(others)])
    return Table(f"Mean costs and 95% intervals from {verdict.basis}.", header, rows, 1)
