"""A study's findings in words, the same on the command line, in the app and in a report."""

from collections import Counter

from data.tables.names import counted
from tuning.judging.differences import BETTER, percent_changes, percent_text
from tuning.judging.holding import describe_held
from tuning.judging.tables import Table, figure
from tuning.studies.recipe import Recipe
from tuning.studies.study import Findings, Study
from tuning.studies.verdict import Verdict
from tuning.targets.outcomes import FAILED_COST
from tuning.targets.target import Failure


def labels(recipe: Recipe) -> dict[str, str]:
    """What to call each of a verdict's sides."""
    ours, start = ("tuned", "untuned") if not recipe.is_design else ("designed", "flat")
    return {"tuned": ours, "untuned": start, "non-fuzzy": "non-fuzzy", "paper": "published"}


def purpose(recipe: Recipe) -> str:
    """What the study was for, which decides how its verdict is to be read."""
    trained = ", ".join(case.name for case in recipe.train)
    if recipe.train[0].parts:
        return f"The aim was the closest fit to the {trained} rows."
    if recipe.goal == "generalise":
        return f"The aim was a controller for other data, learnt from {trained}."
    best = recipe.target.words.best
    return f"The aim was the {best} for {trained} with seed {recipe.seed}, not a controller for other data."


def effort(recipe: Recipe, trials: int) -> str:
    if not recipe.limit_of(recipe.space):
        return "solved directly, with no trials"
    return f"{counted(trials, 'trial')} of {recipe.sampler}, goal {recipe.goal}"


def achievements(study: Study, findings: Findings) -> list[Table]:
    controller = study.controller(findings) if findings.verdict else None
    return study.recipe.target.achievements(controller) if controller else []


def held_fixed(recipe: Recipe) -> str | None:
    held = describe_held(recipe.subject)
    return f"Held fixed: {held}." if held else None


def headline(recipe: Recipe, findings: Findings) -> str | None:
    best, baseline, target = findings.best_cost, findings.baseline_cost, recipe.target
    trained = recipe.train[0].name if len(recipe.train) == 1 else f"the training {target.case_noun}s"
    if best is None and findings.verdict is None:
        return None
    if best is None or not findings.feasible:
        return f"No trial {target.words.succeeded} for {trained}."
    names, rival, verdict = labels(recipe), findings.non_fuzzy_cost, findings.verdict
    start = names["untuned"]
    if verdict and verdict.paper:
        baseline, start = findings.paper_cost, f"for {verdict.paper.name}"
    elif recipe.is_design and not recipe.sketch and rival is not None:
        baseline, start, rival = rival, f"for {recipe.rival_words}", None
    change = ""
    if baseline and baseline < FAILED_COST:
        change = f" ({percent_text(percent_changes(best, baseline).item())})"
    costs = f"{cost_text(baseline)} {start}, {cost_text(best)} {names['tuned']}{change}"
    plain = "" if rival is None else f", {cost_text(rival)} non-fuzzy"
    return f"{target.words.cost} on {trained}: {costs}{plain}."


def cost_text(cost: float | None) -> str:
    if cost is None or cost > FAILED_COST**0.5:
        return "failed"
    return f"{cost:.3g}" if 0 < abs(cost) < 0.1 else figure(cost)


def conclusions(recipe: Recipe, verdict: Verdict) -> list[tuple[str, str]]:
    """Each comparison as its finding and a sentence."""
    if verdict.has_no_cost:
        return []
    start = "the flat start" if recipe.is_design else f"the untuned {verdict.untuned.name}"
    rivals = {start: verdict.untuned, recipe.rival_words: verdict.non_fuzzy}
    if verdict.paper:
        rivals = {verdict.paper.name: verdict.paper, recipe.rival_words: verdict.non_fuzzy}
    elif recipe.is_design and not recipe.sketch:
        del rivals[start]
    found = []
    for name, side in rivals.items():
        if side and side.difference:
            sentence = f"Against {name}: {side.difference}."
            if side is verdict.non_fuzzy and side.difference.finding != BETTER:
                sentence += f" As far as these runs show, {name} is at least as good."
            found.append((side.difference.finding, sentence))
    return found


def caveats(recipe: Recipe, findings: Findings) -> list[str]:
    verdict, lines, words = findings.verdict, [], recipe.target.words
    if verdict is None:
        return []
    if (plain := verdict.non_fuzzy) and plain.name != recipe.rival_words:
        budget = f", after {counted(findings.non_fuzzy_trials, 'trial')}" if findings.non_fuzzy_trials else ""
        lines.append(f"That rule is {plain.name.replace(',', ', ')}{budget}.")
    sides, names = verdict.sides(), labels(recipe)
    if counts := ", ".join(f"{side.failures} {names[key]}" for key, side in sides.items() if side.failures):
        lines.append(f"Runs that {words.failed} ({counts}) count at a penalty above any usual cost.")
    if verdict.ignored_seed:
        lines.append(words.repeats)
    elif recipe.goal == "fit" and verdict.varied != "parts":
        lines.append("A fitted cost is partly luck. For other data, go by these runs, or tune to generalise.")
    elif not verdict.unseen:
        lines.append(f"{words.seen}. Validate on others for a harder test.")
    return lines


def errors(findings: Findings) -> list[tuple[Failure, int]]:
    """How a user's function failed, in the trials and in the verdict; the commonest first."""
    counts: Counter[str] = Counter()
    examples: dict[str, Failure] = {}
    for failure, count in (*findings.errors, *(findings.verdict.errors if findings.verdict else ())):
        counts[failure.summary] += count
        examples.setdefault(failure.summary, failure)
    return [(examples[summary], count) for summary, count in counts.most_common()]


def verdict_table(recipe: Recipe, verdict: Verdict) -> Table:
    names = labels(recipe)
    sides = {names[key]: side for key, side in verdict.sides().items()}
    others = {label: side for label, side in sides.items() if side.difference}
    header = [recipe.target.case_noun.capitalize(), *map(str.capitalize, sides)]
    header += [f"{names['tuned'].capitalize()} against {label}" for label in others]
    rows = [
        [
            name,
            *(cost_text(side.costs[place]) for side in sides.values()),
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
    intervals = "" if verdict.ignored_seed else " and 95% intervals"
    return Table(f"Mean costs{intervals} from {verdict.basis}.", header, rows, 1)
