"""How often a verdict errs and how soon it comes, and what five suggested edits in a row are worth."""

import time
from statistics import mean, median

import numpy as np

from benchmarks.harness import Ledger, Row, table
from benchmarks.solving import TORONTO, instance
from data.presets import load_preset
from fuzzy import Controller
from tuning import Judgement, evaluate, judge, open_executor, suggest
from tuning.judging.sequences import estimate
from tuning.running.executors import Executor

CHOSEN_ON = ("hec-s-92", "sta-f-83", "tre-s-92", "ute-s-92", "yor-f-83")
EDITS = 5
SEEDS = (0, 1)
RACE_RUNS = 18_000
UNSEEN_RUNS = 100
EDIT = {"enrolment.cp": 0.4}  # about 2% worse on hec-s-92
TRUTH_RUNS = 5_000
REPEATS = 21
SEQUENCES = 1_000
LOOKS = sorted({round(2 * 1.25**step) for step in range(36)})
EQUALS = {
    "Normal": lambda random, size: random.normal(0, 7, size),
    "Skewed (log-normal)": lambda random, size: 6 * (random.lognormal(0, 1, size) - np.exp(0.5)),
    "Heavy-tailed (Student, 2.2)": lambda random, size: 4 * random.standard_t(2.2, size),
    "One run in 25 is 40% worse": lambda random, size: (
        40 * (random.random(size) < 0.04) - random.normal(1.6, 1, size)
    ),
    "One run in 50 is 100% worse": lambda random, size: (
        100 * (random.random(size) < 0.02) - random.normal(2, 1, size)
    ),
}


def false_calls(shape: str) -> Row:
    random, called = np.random.default_rng(0), 0
    for _ in range(SEQUENCES):
        reference = random.normal(100, 5, LOOKS[-1])
        costs = reference + EQUALS[shape](random, LOOKS[-1])
        looks = (estimate([costs[:pairs]], [reference[:pairs]]) for pairs in LOOKS)
        called += any(not each.low <= 0 <= each.high for each in looks)
    return {"share": called / SEQUENCES}


def pairs_to_call() -> Row:
    asmuni, hec = load_preset("asmuni"), instance("hec-s-92")
    edited = asmuni.with_parameters(EDIT)
    truth = evaluate(edited, hec, runs=TRUTH_RUNS).versus(evaluate(asmuni, hec, runs=TRUTH_RUNS))
    ends = [judge(edited, asmuni, [hec], seconds=None, seed=seed) for seed in range(REPEATS)]
    return {
        "truth": truth.interval,
        "pairs": [next(look.pairs for look in end.trail if look.settled) for end in ends],
        "right": sum(end.finding == truth.finding for end in ends),
    }


def accepted_in_a_row(seed: int) -> Row:
    asmuni = controller = load_preset("asmuni")
    cases, words, seconds = [instance(name) for name in CHOSEN_ON], [], []
    with open_executor() as executor:
        for _ in range(EDITS):
            began = time.process_time()
            advice = suggest(controller, cases, runs=RACE_RUNS, seed=seed, executor=executor)
            seconds.append(round(time.process_time() - began, 1))
            if not advice.suggestions:
                break
            controller = advice.suggestions[0].controller
            words.append(str(advice.suggestions[0]))
        unseen = on_unseen(controller, asmuni, executor)
    by_case = {name: each.percent for name, each in zip(unseen.cases, unseen.by_case, strict=True)}
    return {"edits": words, "cpu_seconds": seconds, "unseen": unseen.overall.interval, "by_case": by_case}


def on_unseen(controller: Controller, reference: Controller, executor: Executor) -> Judgement:
    cases = [instance(name) for name in TORONTO if name not in CHOSEN_ON]
    pairs = UNSEEN_RUNS * len(cases)
    return judge(
        controller, reference, cases, least_pairs=pairs, most_pairs=pairs, seconds=None, executor=executor
    )


def run() -> None:
    ledger = Ledger("verdicts")
    ledger.measure("call", pairs_to_call)
    for seed in SEEDS:
        ledger.measure(f"suggestions/{seed}", accepted_in_a_row, seed)
    for shape in EQUALS:
        ledger.measure(f"equals/{shape}", false_calls, shape)


def section() -> str:
    ledger = Ledger("verdicts")
    call, rows = ledger.rows["call"], ledger.under("suggestions/")
    errors = [[shape, f"{ledger.rows[f'equals/{shape}']['share']:.1%}"] for shape in EQUALS]
    gains = [
        [
            seed,
            len(row["edits"]),
            row["unseen"],
            f"{sum(each < 0 for each in row['by_case'].values())} of {len(row['by_case'])}",
        ]
        for seed, row in zip(SEEDS, rows, strict=True)
    ]
    seconds = mean(each for row in rows for each in row["cpu_seconds"])
    edits = "\n".join(f"{number}. {words}" for number, words in enumerate(rows[0]["edits"], 1))
    return f"""## Verdicts and suggestions

`python -m benchmarks.verdicts`. Each row below is {SEQUENCES:,} sequences of synthetic differences with a
mean of zero, each looked at {len(LOOKS)} times up to {LOOKS[-1]:,} pairs. The aim is at most 5%. The last row
is beyond what the interval [allows for](comparing.md#a-verdict-that-sharpens), and shows its limit.

{table(["Differences", "Ever called different"], errors)}

Moving `asmuni`'s `enrolment.cp` to {EDIT["enrolment.cp"]} changes its cost on hec-s-92 by {call["truth"]},
over {TRUTH_RUNS:,} runs. Of {REPEATS} verdicts with other seeds, {call["right"]} said so, after a median of
{median(call["pairs"]):.0f} paired runs and at most {max(call["pairs"]):,}.

Starting from `asmuni`, the first suggestion was accepted {EDITS} times in a row. Each was chosen and
confirmed on {", ".join(CHOSEN_ON)} with {RACE_RUNS:,} runs, in {seconds:.1f} s of processor time on average.
The result was then run on {UNSEEN_RUNS} resamples of each other Toronto instance. Those were
looked at twice: edits of several rules at once were added after single rules had shown no clear gain there.

{table(["Seed", "Edits", "Cost on the others", "Lower on"], gains)}

The edits of seed {SEEDS[0]}:

{edits}"""


if __name__ == "__main__":
    run()
