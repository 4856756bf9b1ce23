"""The studies that made the tuned presets, and what they are worth on instances that they never saw."""

from dataclasses import asdict, dataclass, replace

from benchmarks.harness import Ledger, Row
from benchmarks.studies import ROOT, flags, fwb_tune, study_named
from data import load_instance
from fuzzy import Controller, load_controller
from search import Budget
from tuning import compare, open_executor, read_contender
from tuning.differences import paired_difference

FIVE = ("hec-s-92", "sta-f-83", "tre-s-92", "ute-s-92", "yor-f-83")
SEVEN = ("car-f-92", "car-s-91", "ear-f-83", "kfu-s-93", "lse-f-91", "rye-s-93", "uta-s-92")


@dataclass(frozen=True)
class Experiment:
    start: str
    train: tuple[str, ...]
    unseen: tuple[str, ...]
    settings: str
    reference: str
    seeds: int
    iterations: int | None = None

    @property
    def arguments(self) -> str:
        return f"{self.start} {flags('train', self.train)} {flags('validate', self.unseen)} {self.settings}"


EXPERIMENTS = {
    "ordering-tuned": Experiment(
        "benchmarks/starts/ordering-start.toml",
        FIVE,
        SEVEN,
        "--goal generalise --population 60 --trials 4801 --verdict-runs 140",
        "asmuni",
        seeds=30,
    ),
    "tenure-tuned": Experiment(
        "benchmarks/starts/tenure-start.toml",
        ("hec-s-92", "lse-f-91", "tre-s-92", "ute-s-92", "yor-f-83"),
        ("car-f-92", "car-s-91", "ear-f-83", "kfu-s-93", "rye-s-93", "sta-f-83", "uta-s-92"),
        "--goal generalise --tune cp,rules,delta=0.3:3 --iterations 50000 "
        "--draws 1 --trials 85 --verdict-runs 28",
        "pais",
        seeds=4,
        iterations=50_000,
    ),
    "asmuni-generalised": Experiment("asmuni", FIVE, SEVEN, "--goal generalise", "asmuni", seeds=30),
    "asmuni-fitted": Experiment("asmuni", FIVE, SEVEN, "--goal fit", "asmuni", seeds=30),
}
PURPOSES = {
    "ordering-tuned": "Orders exams by a sum of five signals, each with a curve of its own.",
    "tenure-tuned": "Sets tabu tenure from a move's effect and its exam's impact.",
}


def run(*names: str) -> None:
    ledger = Ledger("tuned_presets")
    for name in names or EXPERIMENTS:
        ledger.measure(name, _measure, name, EXPERIMENTS[name])


def _measure(name: str, experiment: Experiment) -> Row:
    record = fwb_tune(name, experiment.arguments)
    study = study_named(name)
    tuned = study.contender(record["parameters"])
    reference = replace(read_contender(experiment.reference), ordering=tuned.ordering)
    budget = Budget(iterations=experiment.iterations) if experiment.iterations else None
    instances = [load_instance(each) for each in experiment.unseen]
    with open_executor() as executor:
        sides = [tuned, reference]
        comparison = compare(sides, instances, seeds=experiment.seeds, budget=budget, executor=executor)
    assert comparison is not None
    new, old = ([cell.runs for cell in comparison.cells[side::2]] for side in (0, 1))
    verdict = record["verdict"]
    return {
        "trials": record["trials"],
        "parameters": record["parameters"],
        "training": [record["baseline_cost"], record["best_cost"]],
        "costs": [[each.mean, other.mean] for each, other in zip(new, old, strict=True)],
        "by_instance": [asdict(each.versus(other)) for each, other in zip(new, old, strict=True)],
        "overall": asdict(paired_difference([each.costs for each in new], [each.costs for each in old])),
        "failures": sum(each.failures for each in (*new, *old)),
        "against_start": verdict["untuned"]["difference"],
        "against_plain": verdict["non_fuzzy"]["difference"],
        "plain": verdict["non_fuzzy"]["name"],
    }


def preset(name: str) -> Controller:
    """The controller that an experiment found, as it is shipped."""
    experiment, found = EXPERIMENTS[name], Ledger("tuned_presets").rows[name]["parameters"]
    tuned = load_controller(ROOT / experiment.start).with_parameters(found)
    origin = f"Tuned on {', '.join(experiment.train)}, by: fwb tune {experiment.arguments}"
    return replace(tuned, name=name, description=f"{PURPOSES[name]} {origin}")


if __name__ == "__main__":
    run()
