"""The commands that made the designed presets, and their worth on instances that they never saw.

It runs in the folder `itc2007/enrolments` of `FWB_REFERENCE_DATA`, which holds the ITC2007 sets' enrolments.
"""

import os
import re
import statistics
import sys
from collections.abc import Callable, Iterator, Sequence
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

    sides: Callable[[], dict[str, Contender]]
    runs: int
    budget: Budget | None = None
    resample: bool = False

    @property
    def remark(self) -> str:
        return " on resamples" * self.resample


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
    "constructions": Contest(_constructions, 10),
    "resamples": Contest(_constructions, 30, resample=True),
    "tenures": Contest(_tenures, 3, Budget(iterations=10_000)),
    "choices": Contest(_choices, 3, Budget(seconds=0.5)),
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


def _judged(name: str, recorded: dict[str, Row]) -> Iterator[tuple[object, ...]]:
    """A row of the table for each rival."""
    ours, *others = recorded[f"{name}: {SEVEN[0]}"]["costs"]
    for other in others:
        groups = (
            _changes([recorded[f"{name}: {each}"] for each in names], other) for names in UNSEEN.values()
        )
        means = (f"{statistics.fmean(changes):+.1f}%" for changes in groups)
        yield f"{ours}{CONTESTS[name].remark}, against {other}", *means, _on_all_unseen(recorded, name, other)


def _on_all_unseen(recorded: dict[str, Row], contest: str, side: str) -> Difference:
    rows = [recorded[f"{contest}: {each}"] for each in (*SEVEN, *OTHER_SETS)]
    return mean_difference(np.array(_changes(rows, side)))


def where_it_pays() -> dict[str, str]:
    """What the design gained, by the decision that it steers."""
    recorded = _ledger().rows
    sides = {
        "Constructing a timetable, against `ordering-tuned`": ("constructions", "`ordering-tuned`"),
        "Choosing `hyper`'s heuristics, against the method as printed": ("choices", "`hyper` as printed"),
        "Tabu tenure, against the best fixed tenure": ("tenures", "the best fixed tenure"),
    }
    return {what: str(_on_all_unseen(recorded, *side)) for what, side in sides.items()}


def against_formulas() -> str:
    recorded = _ledger().rows
    findings = [
        _on_all_unseen(recorded, contest, side).finding
        for contest in ("constructions", "tenures", "choices")
        for side in recorded[f"{contest}: {SEVEN[0]}"]["costs"]
        if side.startswith("a formula")
    ]
    better, worse = findings.count("better"), findings.count("worse")
    return f"clearly better in {better} of {len(findings)} decisions, and worse in {worse}"


def headlines() -> list[Headline]:
    gain = _on_all_unseen(_ledger().rows, "constructions", "`ordering-tuned`")
    return [
        Headline(
            "A designed construction against `ordering-tuned`, on 14 unseen instances",
            str(gain),
            in_readme=True,
        ),
        Headline(
            "Designed controllers against plain formulas of the same signals, on those 14",
            against_formulas().capitalize(),
            in_readme=True,
        ),
    ]


def section() -> str:
    recorded = _ledger().rows
    commands = "\n".join(f"fwb {arguments} $TRAIN --study {name}" for name, arguments in STUDIES.items())
    lessons = [
        (f"`{name}`", len(preset(name).rules), _worth_of_signals(recorded[_study_of(name)]["learnt"]))
        for name in DESCRIPTIONS
    ]
    contests = [row for name in CONTESTS for row in _judged(name, recorded)]
    failures = sum(row.get("failures", 0) for row in recorded.values())
    runs = {name: contest.runs for name, contest in CONTESTS.items()}
    return f"""## The designed presets

`python -m benchmarks.designed_presets` made the presets with these commands alone, each from a flat start.
`set1.stu` and the like are the enrolments of the ITC2007 sets, with Carter's cost and without their rooms.

```text
TRAIN="{flags("train", TRAINING)}"
{commands}
```

Every design choice was settled on those ten instances. Seven others from each benchmark were then run once.
A formula is a weighted sum of the same signals, or ten to the power of one, tuned with as many trials. "The
designed pair" is `ordering-designed` with `placement-designed`, and every search starts from its timetable.
Each instance had {runs["constructions"]} constructions, {runs["resamples"]} more on resamples,
{runs["tenures"]} tabu runs of {CONTESTS["tenures"].budget.iterations:,} iterations and {runs["choices"]} runs
of `hyper` for {CONTESTS["choices"].budget.seconds:g} s, of which {failures} failed. The interval is over
instances, so it speaks of instances like these.

{table(["Change in cost", *UNSEEN, "All 14"], contests)}

`fwb design` also says what a design has learnt. On the training instances, the cost rises by this much
without each signal.

{table(["Preset", "Rules", "Signals"], lessons, figures=False)}"""


def _worth_of_signals(lessons: Sequence[str]) -> str:
    """A lesson reads "Tenure falls ... as impact (...) goes from ... the cost is 1.0% higher"."""
    found = (re.search(r" as (\w+) \((?:.* the cost is (\S+) higher)?", line) for line in lessons)
    return ", ".join(f"`{each[1]}` {each[2] or 'not clear'}" for each in found if each)


if __name__ == "__main__":
    run(*sys.argv[1:])
