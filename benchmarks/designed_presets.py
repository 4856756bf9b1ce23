"""The commands that made the designed presets, and their worth on instances that they never saw.

It runs in the folder `itc2007/enrolments` of `FWB_REFERENCE_DATA`, which holds the ITC2007 sets' enrolments.
"""

import os
import statistics
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.harness import Headline, Ledger, Row, table
from benchmarks.studies import flags, fwb_study, study_named
from benchmarks.tuned_presets import FIVE, SEVEN
from data import Instance, load_instance
from data.presets import load_preset
from fuzzy import Controller
from search import Budget
from tuning import Contender, Difference, compare, open_executor, read_contender
from tuning.judging.differences import mean_difference
from tuning.judging.tables import figure
from tuning.spaces.sketches import Brief, Formula

TRAINING = (*FIVE, *(f"set{number}.stu" for number in (1, 4, 6, 9, 12)))
OTHER_SETS = tuple(f"set{number}.stu" for number in (2, 3, 5, 7, 8, 10, 11))
UNSEEN = {"Toronto": SEVEN, "ITC2007": OTHER_SETS}
_START = "--hold ordering --hold placement"
# By the name of the study, in the order in which they run. `tenure` is shipped as `tenure-designed`.
STUDIES = {
    "placement-draft": "design placement --hold none --trials 361",
    "ordering": "design difficulty --hold placement-draft --population 32 --trials 1921",
    "placement": "design placement --hold ordering --trials 961",
    "tenure": f"design tenure {_START} --trials 181 --rules 16",
    "best-fixed-tenure": f"tune fixed-tenure {_START} --draws 1 --population 6 --trials 19",
    "choice": f"design choice {_START} --iterations 5000 --trials 97",
}
DESCRIPTIONS = {
    "ordering-designed": "Orders exams by a sum of curves, designed together with placement-designed.",
    "placement-designed": "Picks the period that is cheap now, and that the waiting exams will miss least.",
    "tenure-designed": "Sets tabu tenure by a product of curves, designed from a flat start.",
    "choice-designed": "Lets each heuristic make several proposals a round, and more as the run ends.",
}


@dataclass(frozen=True)
class Contest:
    """The first side is set against each of the others."""

    title: str
    sides: Callable[[], dict[str, Contender]]
    runs: int
    budget: Budget | None = None
    resample: bool = False


def _constructions() -> dict[str, Contender]:
    ordering, placement = load_preset("ordering-designed"), load_preset("placement-designed")
    return {
        "the designed pair": Contender.of(ordering).holding(placement),
        "`ordering-tuned`": Contender.of(load_preset("ordering-tuned")).holding(),
        "`ordering-designed` alone": Contender.of(ordering).holding(),
        "a formula for the ordering": _formula("ordering").holding(placement),
        "a formula for the placement": _formula("placement").holding(ordering),
    }


def _tenures() -> dict[str, Contender]:
    fixed = read_contender("fixed-tenure").changed(_ledger().rows["best-fixed-tenure"]["parameters"])
    sides = {
        "`tenure-designed`": read_contender("tenure-designed"),
        "`tenure-tuned`": read_contender("tenure-tuned"),
        "the best fixed tenure": fixed,
        "a formula for the tenure": _formula("tenure"),
    }
    return _from_the_same_start(sides)


def _choices() -> dict[str, Contender]:
    sides = {
        "`choice-designed`": read_contender("choice-designed"),
        "`hyper` as printed": read_contender("plain-hyper"),
        "a formula for the choice": _formula("choice"),
    }
    return _from_the_same_start(sides)


CONTESTS = {
    "constructions": Contest("Construction", _constructions, 10),
    "resamples": Contest("Construction, on resamples", _constructions, 30, resample=True),
    "tenures": Contest("Tenure", _tenures, 3, Budget(iterations=10_000)),
    "choices": Contest("`hyper`, at equal time", _choices, 3, Budget(seconds=0.5)),
}


def _from_the_same_start(sides: dict[str, Contender]) -> dict[str, Contender]:
    start = [load_preset("ordering-designed"), load_preset("placement-designed")]
    return {label: side.holding(*start) for label, side in sides.items()}


def _formula(study: str) -> Contender:
    """The non-fuzzy rival of a design, which had its signals and its trials."""
    brief = Brief.of(STUDIES[study].split()[1])
    return Formula(Contender.of(brief.flat()), brief).contender(_ledger().rows[study]["rival"])


def _ledger() -> Ledger:
    return Ledger("designed_presets")


def _folder() -> Path:
    return Path(os.environ["FWB_REFERENCE_DATA"]) / "itc2007" / "enrolments"


@cache
def _instance(name: str) -> Instance:
    return load_instance(str(_folder() / name) if name.endswith(".stu") else name)


def run(*names: str) -> None:
    """`names` are studies or contests; by default, all."""
    ledger = _ledger()
    for name in names or (*STUDIES, *CONTESTS):
        if name in STUDIES:
            ledger.measure(name, _study, name)
        else:
            for instance in (*SEVEN, *OTHER_SETS):
                ledger.measure(f"{name}: {instance}", _contest, CONTESTS[name], instance)


def _study(name: str) -> Row:
    record = fwb_study(name, f"{STUDIES[name]} {flags('train', TRAINING)}", _folder())
    study = study_named(name)
    findings = study.findings()
    controller = findings and study.controller(findings)
    return {
        "controller": controller and replace(controller, description="").to_toml(),
        "parameters": record["parameters"],
        "rival": record["non_fuzzy_parameters"],
        "learnt": record.get("learnt"),
    }


def _contest(contest: Contest, name: str) -> Row:
    sides = contest.sides()
    named = [side.renamed(f"side {place}") for place, side in enumerate(sides.values())]
    timed = contest.budget is not None and contest.budget.seconds is not None
    with open_executor(1 if timed else None) as executor:
        comparison = compare(
            named,
            [_instance(name)],
            seeds=contest.runs,
            budget=contest.budget,
            resample=contest.resample,
            executor=executor,
        )
    assert comparison is not None
    runs = [cell.runs for cell in comparison.cells]
    return {
        "costs": {label: round(each.mean, 5) for label, each in zip(sides, runs, strict=True)},
        "failures": sum(each.failures for each in runs),
        "best_known": _instance(name).best_known,
    }


def preset(name: str) -> Controller:
    """The controller that a study designed, as it is shipped."""
    designed = Controller.from_toml(_ledger().rows[_study_of(name)]["controller"])
    return replace(designed, name=name, description=DESCRIPTIONS[name])


def _study_of(preset_name: str) -> str:
    return preset_name.removesuffix("-designed")


def _changes(rows: Sequence[Row], other: str) -> list[float]:
    return [100 * (next(iter(row["costs"].values())) / row["costs"][other] - 1) for row in rows]


def _judged(name: str, recorded: dict[str, Row]) -> str:
    contest = CONTESTS[name]
    groups = {group: [recorded[f"{name}: {each}"] for each in names] for group, names in UNSEEN.items()}
    everywhere = [row for rows in groups.values() for row in rows]
    ours, *others = everywhere[0]["costs"]
    summary = table(
        [f"{ours[0].upper()}{ours[1:]} against", *(f"{group}: mean, median" for group in groups), "All 14"],
        (
            (
                other,
                *(
                    f"{statistics.fmean(changes):+.1f}%, {statistics.median(changes):+.1f}%"
                    for changes in (_changes(rows, other) for rows in groups.values())
                ),
                mean_difference(np.array(_changes(everywhere, other))),
            )
            for other in others
        ),
    )
    budget = contest.budget
    length = (
        ""
        if not budget
        else f" of {budget.seconds:g} s"
        if budget.seconds
        else f" of {budget.iterations:,} iterations"
    )
    failures = sum(row["failures"] for row in everywhere)
    lead = f"### {contest.title}\n\nMeans of {contest.runs} runs{length}, of which {failures} failed."
    if contest.resample:
        return f"{lead}\n\n{summary}"
    gaps = {
        side: statistics.fmean(
            100 * (row["costs"][side] / row["best_known"] - 1) for row in groups["Toronto"]
        )
        for side in (ours, others[0])
    }
    costs = table(
        ["Instance", ours, *others],
        (
            (each.removesuffix(".stu"), *map(figure, recorded[f"{name}: {each}"]["costs"].values()))
            for each in (*SEVEN, *OTHER_SETS)
        ),
    )
    gap = ", and ".join(f"{value:.1f}% for {side}" for side, value in gaps.items())
    return f"{lead} The mean gap on the Toronto seven is {gap}.\n\n{summary}\n\n{costs}"


def _on_all_unseen(recorded: dict[str, Row], contest: str, side: str) -> Difference:
    rows = [recorded[f"{contest}: {each}"] for each in (*SEVEN, *OTHER_SETS)]
    return mean_difference(np.array(_changes(rows, side)))


def _formula_findings(recorded: dict[str, Row]) -> dict[str, str]:
    """By what the formula steers."""
    return {
        side.split()[-1]: _on_all_unseen(recorded, contest, side).finding
        for contest in ("constructions", "tenures", "choices")
        for side in recorded[f"{contest}: {SEVEN[0]}"]["costs"]
        if side.startswith("a formula")
    }


def _against_formulas(recorded: dict[str, Row]) -> str:
    answers = {"better": "yes", "worse": "no, the formula is better"}
    return "\n".join(
        f"- For the {steered}: {answers.get(finding, 'no clear difference')}."
        for steered, finding in _formula_findings(recorded).items()
    )


def headlines() -> list[Headline]:
    recorded = _ledger().rows
    formulas = list(_formula_findings(recorded).values())
    return [
        Headline(
            "The designed ordering and placement against `ordering-tuned`, on 14 unseen instances",
            str(_on_all_unseen(recorded, "constructions", "`ordering-tuned`")),
            in_readme=True,
        ),
        Headline(
            "`hyper` with the designed `choice` against itself as printed, on those at equal time",
            str(_on_all_unseen(recorded, "choices", "`hyper` as printed")),
        ),
        Headline(
            "The designed tenure against `tenure-tuned`, on those",
            str(_on_all_unseen(recorded, "tenures", "`tenure-tuned`")),
        ),
        Headline(
            "The designed controllers against non-fuzzy formulas of the same signals, on those 14",
            f"Clearly better in {formulas.count('better')} of {len(formulas)} sockets, "
            f"and worse in {formulas.count('worse')}",
            in_readme=True,
        ),
    ]


def section() -> str:
    recorded = _ledger().rows
    commands = "\n".join(f"fwb {arguments} $TRAIN --study {name}" for name, arguments in STUDIES.items())
    learnt = "\n\n".join(
        f"`{name}`, {len(preset(name).rules)} rules:\n\n"
        + "\n".join(f"- {line}" for line in recorded[_study_of(name)]["learnt"])
        for name in DESCRIPTIONS
    )
    contests = "\n\n".join(_judged(name, recorded) for name in CONTESTS)
    return f"""## The designed presets

`python -m benchmarks.designed_presets`, with seeds from 0. These commands alone made the presets, each from a
flat start. `set1.stu` and the like are the enrolments of the ITC2007 sets, with Carter's cost and without
their rooms, in the folder `itc2007/enrolments` of `FWB_REFERENCE_DATA`.

```text
TRAIN="{flags("train", TRAINING)}"
{commands}
```

Every design choice was settled on those ten instances. The fourteen below were then run once. A formula is a
design's non-fuzzy rival: a weighted sum of the same signals, or ten to the power of one, tuned with as many
trials. "All 14" is the mean of the instances' differences, with its 95% interval, so it speaks of instances
like these. Every search starts from the designed pair's timetable.

Does fuzzy beat the formula?

{_against_formulas(recorded)}

{contests}

### What they have learnt

In the words of `fwb design`, on the training instances.

{learnt}
"""


if __name__ == "__main__":
    run(*sys.argv[1:])
