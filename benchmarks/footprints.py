"""Whether tuned footprints help the papers' controllers more than tuning them as type 1 does."""

from dataclasses import asdict, dataclass, replace

import numpy as np

from benchmarks.harness import Headline, Ledger, Row, table
from benchmarks.studies import flags, fwb_tune, worded
from benchmarks.tuned_presets import FIVE, SEVEN
from data import load_instance
from data.presets import load_preset
from fuzzy import editing
from search import Budget
from tuning import compare, open_executor
from tuning.judging.differences import paired_difference

STUDIES = 3  # of each kind, with seeds from 0
KINDS = ("type 1", "type 2")


@dataclass(frozen=True)
class Experiment:
    tuned: tuple[str, str]  # for each of KINDS
    settings: str
    runs: int  # of each tuned controller on each unseen instance
    iterations: int | None = None  # of a run in a study
    judged_iterations: int | None = None

    def arguments(self, preset: str, tuned: str) -> str:
        budget = f" --iterations {self.iterations}" if self.iterations else ""
        return f"{preset} {flags('train', FIVE)} --tune {tuned} {self.settings}{budget} --verdict-runs 5"


EXPERIMENTS = {
    "asmuni": Experiment(("cp", "footprint"), "--draws 2 --population 24 --trials 601", runs=30),
    "pais": Experiment(
        ("terms,delta", "footprint,delta"),
        "--draws 1 --population 10 --trials 101",
        runs=6,
        iterations=2000,
        judged_iterations=10_000,
    ),
}


def _study(name: str, arguments: str) -> Row:
    record = fwb_tune(name, f"{arguments} --jobs 1")
    return {"trials": record["trials"], "parameters": record["parameters"]}


def _judge(preset: str, found: list[dict[str, float]]) -> Row:
    """The sides share their seeds. `found` has the type-1 studies' values, and then those of type 2."""
    experiment, paper = EXPERIMENTS[preset], load_preset(preset)
    sides = [paper, editing.with_footprints(paper, 0), *map(paper.with_parameters, found)]
    sides = [replace(side, name=f"side {at}") for at, side in enumerate(sides)]
    budget = Budget(iterations=experiment.judged_iterations) if experiment.judged_iterations else None
    with open_executor(1) as executor:
        instances = [load_instance(name) for name in SEVEN]
        comparison = compare(sides, instances, seeds=experiment.runs, budget=budget, executor=executor)
    assert comparison is not None
    costs = np.array([cell.runs.costs for cell in comparison.cells]).reshape(len(SEVEN), len(sides), -1)
    untuned, no_width, *tuned = costs.swapaxes(0, 1)
    first, second = np.reshape(tuned, (2, STUDIES, *untuned.shape))
    return {
        "no width": asdict(paired_difference(no_width, untuned)),
        "type 1": [paired_difference(each, untuned).percent for each in first],
        "type 2": [paired_difference(each, untuned).percent for each in second],
        "type 2 against 1": asdict(paired_difference(second.mean(axis=0), first.mean(axis=0))),
        "failures": sum(cell.runs.failures for cell in comparison.cells),
    }


def run() -> None:
    ledger = Ledger("footprints")
    for preset, experiment in EXPERIMENTS.items():
        found = []
        for kind, tuned in zip(KINDS, experiment.tuned, strict=True):
            for seed in range(STUDIES):
                name = f"{preset}-{kind.replace(' ', '')}-{seed}"
                arguments = f"{experiment.arguments(preset, tuned)} --seed {seed}"
                found.append(ledger.measure(name, _study, name, arguments)["parameters"])
        ledger.measure(preset, _judge, preset, found)


def headlines() -> list[Headline]:
    rows = Ledger("footprints").rows
    what = "`{}` with tuned footprints, against its tuned type-1 form on unseen instances"
    return [Headline(what.format(name), worded(rows[name]["type 2 against 1"])) for name in EXPERIMENTS]


def section() -> str:
    rows = Ledger("footprints").rows
    lines = [
        (
            f"`{name}`",
            f"{rows[name]['no width']['percent']:+.1f}%",
            *(", ".join(f"{percent:+.1f}%" for percent in rows[name][kind]) for kind in KINDS),
            worded(rows[name]["type 2 against 1"]),
        )
        for name in EXPERIMENTS
    ]
    header = [
        "Cost against the paper's",
        "Type 2 of no width",
        "Tuned type 1",
        "Tuned type 2",
        "Type 2 against 1",
    ]
    failures = sum(rows[name]["failures"] for name in EXPERIMENTS)
    return f"""## Type 2 against type 1

`python -m benchmarks.footprints` lists its `fwb tune` commands in `EXPERIMENTS`.
Each controller is tuned on five Toronto instances, {STUDIES} times as
type 1 and as often as type 2, with equal trials. Each result is then run on the seven that no study saw:
{EXPERIMENTS["asmuni"].runs} times for `asmuni`, and {EXPERIMENTS["pais"].runs} for `pais`, with
{EXPERIMENTS["pais"].judged_iterations:,} iterations. {failures} runs failed.

{table(header, lines)}

The middle columns give each study's result. The last compares their means. Its 95% interval covers the chance
in the runs, but not that in the tuner, which the middle columns show. A type-2 Mamdani controller weighs its
terms' centroids, so it differs from the paper's even where its footprints have no width. These are small
studies. The tuned forms of `pais` were judged twice: at first with their studies' short runs, in which all
came within 0.3% of the paper's.
"""


if __name__ == "__main__":
    run()
