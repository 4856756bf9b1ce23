"""The studies that made the tuned presets, and what they are worth on instances that they never saw."""

from dataclasses import asdict, dataclass, replace

from benchmarks.harness import Ledger, Row, table
from benchmarks.studies import ROOT, flags, fwb_tune, worded
from data import load_instance
from data.presets import load_preset, preset_names
from fuzzy import Controller, load_controller
from search import Budget
from tuning import Difference, compare, open_executor, read_contender
from tuning.judging.differences import paired_difference

FIVE = ("hec-s-92", "sta-f-83", "tre-s-92", "ute-s-92", "yor-f-83")
SEVEN = ("car-f-92", "car-s-91", "ear-f-83", "kfu-s-93", "lse-f-91", "rye-s-93", "uta-s-92")
LONGER_SEEDS = 2


@dataclass(frozen=True)
class Experiment:
    start: str
    train: tuple[str, ...]
    unseen: tuple[str, ...]
    settings: str
    reference: str
    seeds: int
    iterations: int | None = None
    longer: int | None = None  # a second budget, to see whether the gain lasts

    def controller(self, found: dict[str, float]) -> Controller:
        start = (
            load_preset(self.start) if self.start in preset_names() else load_controller(ROOT / self.start)
        )
        return start.with_parameters(found)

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
        "--goal generalise --tune cp,delta=0.3:3 --iterations 50000 "
        "--draws 1 --population 8 --trials 97 --verdict-runs 28",
        "pais",
        seeds=4,
        iterations=50_000,
        longer=500_000,
    ),
    "attention-tuned": Experiment(
        "attention",
        ("hec-s-92", "lse-f-91", "tre-s-92", "ute-s-92", "yor-f-83"),
        ("car-f-92", "car-s-91", "ear-f-83", "kfu-s-93", "rye-s-93", "sta-f-83", "uta-s-92"),
        "--goal generalise --iterations 2000000 --draws 1 --trials 61 --verdict-runs 28",
        "attention",
        seeds=4,
        iterations=2_000_000,
    ),
    "asmuni-generalised": Experiment("asmuni", FIVE, SEVEN, "--goal generalise", "asmuni", seeds=30),
    "asmuni-fitted": Experiment("asmuni", FIVE, SEVEN, "--goal fit", "asmuni", seeds=30),
}
PURPOSES = {
    "ordering-tuned": "Orders exams by a sum of five signals, each with a tuned curve of its own.",
    "tenure-tuned": "Forbids a move by its effect, its exam's weight and how stuck the search is.",
}


def run(*names: str) -> None:
    ledger = Ledger("tuned_presets")
    for name in names or EXPERIMENTS:
        experiment = EXPERIMENTS[name]
        found = ledger.measure(name, _measure, name, experiment)["parameters"]
        ledger.measure(f"{name}, judged", _against_reference, experiment, found)
        if experiment.longer:
            longer = replace(experiment, iterations=experiment.longer, seeds=LONGER_SEEDS)
            ledger.measure(f"{name}, longer", _against_reference, longer, found)


def _measure(name: str, experiment: Experiment) -> Row:
    record = fwb_tune(name, experiment.arguments)
    verdict = record["verdict"]
    return {
        "trials": record["trials"],
        "parameters": record["parameters"],
        "training": [record["baseline_cost"], record["best_cost"]],
        "against_start": verdict["untuned"]["difference"],
        "against_plain": verdict["non_fuzzy"]["difference"],
        "plain": verdict["non_fuzzy"]["name"],
    }


def _against_reference(experiment: Experiment, found: dict[str, float]) -> Row:
    sides = [experiment.controller(found), read_contender(experiment.reference)]
    budget = Budget(iterations=experiment.iterations) if experiment.iterations else None
    instances = [load_instance(each) for each in experiment.unseen]
    with open_executor() as executor:
        comparison = compare(sides, instances, seeds=experiment.seeds, budget=budget, executor=executor)
    assert comparison is not None
    new, old = ([cell.runs for cell in comparison.cells[side::2]] for side in (0, 1))
    return {
        "costs": [[each.mean, other.mean] for each, other in zip(new, old, strict=True)],
        "by_instance": [asdict(each.versus(other)) for each, other in zip(new, old, strict=True)],
        "overall": asdict(paired_difference([each.costs for each in new], [each.costs for each in old])),
        "failures": sum(each.failures for each in (*new, *old)),
    }


def preset(name: str) -> Controller:
    """The controller that an experiment found, as it is shipped."""
    experiment, found = EXPERIMENTS[name], Ledger("tuned_presets").rows[name]["parameters"]
    tuned = experiment.controller(found)
    return replace(tuned, name=name, description=PURPOSES[name])


def section() -> str:
    rows = Ledger("tuned_presets").rows
    lines = [
        (
            f"`{name}`",
            f"`{experiment.reference}`",
            experiment.seeds,
            worded(rows[f"{name}, judged"]["overall"]),
            *(Difference(**rows[name][side]).interval for side in ("against_start", "against_plain")),
        )
        for name, experiment in EXPERIMENTS.items()
    ]
    header = [
        "Study",
        "Baseline",
        "Runs each",
        "Against it",
        "Against its start",
        "Against the non-fuzzy rule",
    ]
    failures = sum(row.get("failures", 0) for row in rows.values())
    tenure = EXPERIMENTS["tenure-tuned"]
    return f"""## The tuned presets

`python -m benchmarks.tuned_presets` lists its `fwb tune` commands in `EXPERIMENTS`. Each study trains on five
Toronto instances, and is judged on seven that it never saw; {failures} runs failed. The last two columns are
the study's own verdict, in which a non-fuzzy rule had as many trials. Only the first two are shipped.

{table(header, lines)}

`tenure-tuned` is judged at {tenure.iterations:,} iterations. With {LONGER_SEEDS} runs of {tenure.longer:,}
it stands at {worded(rows["tenure-tuned, longer"]["overall"])}.

These figures have limits. The starts in `benchmarks/starts/` were chosen from a few tries on the training
instances and the samples, and the non-fuzzy rules had no such head start. The engine and its `effect` signal
were developed on the whole Toronto set. `tenure-tuned` is the second of two designs that were judged on its
seven instances; the first, without `stagnation`, missed the aim of 3%. The three `-tuned` studies ran with
release 1.0.0's CMA-ES driver, so their commands give other trials today."""


if __name__ == "__main__":
    run()
