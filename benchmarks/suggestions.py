"""How soon Suggest confirms an edit, how often what it says is false, and what five edits are worth."""

import math
import os
import random
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.harness import Headline, Ledger, Row, table
from benchmarks.solving import TORONTO, instance
from data import load_instance
from data.presets import load_preset
from fuzzy import Controller, editing
from tuning import Advice, Contender, evaluate, judge, open_executor, suggest, tunable
from tuning.exploring.nudges import nudges
from tuning.targets.target import Case, Outcome, Target, Task

SAMPLES = ("sample-small", "sample-medium")
# The preset, its instances, and how many other processes keep each core busy.
ASKED = (("pais", SAMPLES, 0), ("pais", ("hec-s-92",), 0), ("asmuni", SAMPLES, 0), ("asmuni", SAMPLES, 2))
SEEDS = range(1, 4)
AIM_SECONDS = 30
CHECKING_PAIRS = {"pais": 100, "asmuni": 4_000}

RACES = 100
NOISE, BEST_GAIN = 3.0, 1.1  # percent

CHOSEN_ON = ("hec-s-92", "sta-f-83", "tre-s-92", "ute-s-92", "yor-f-83")
EDITS, RACE_RUNS, UNSEEN_RUNS = 5, 18_000, 100


@contextmanager
def kept_busy(per_core: int) -> Iterator[None]:
    with ExitStack() as stack:
        for _ in range(per_core * (os.cpu_count() or 1)):
            process = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
            stack.callback(process.kill)
        yield


def until_confirmed(preset: str, names: Sequence[str], busy: int, seed: int) -> Row:
    controller, cases = load_preset(preset), list(map(load_instance, names))
    evaluate(controller, cases[0], runs=2, observe=True)  # loads the kernels
    with kept_busy(busy), open_executor() as executor:
        began = time.perf_counter()
        advice = suggest(controller, cases, seconds=math.inf, seed=seed, executor=executor)
        seconds = time.perf_counter() - began
    best = advice.suggestions[0]
    edit = {"edit": best.words, "values": dict(best.values), "said": best.estimate.interval}
    return {"seconds": round(seconds, 1), "runs": advice.runs, **edit}


def checked(controller: Controller, reference: Controller, cases: Sequence[Any], pairs: int) -> Row:
    """On runs that no race has seen."""
    with open_executor() as executor:
        limits = {"least_pairs": pairs, "most_pairs": pairs, "seconds": None}
        found = judge(controller, reference, cases, executor=executor, **limits)
    lower = sum(each.percent < 0 for each in found.by_case)
    return {"interval": found.overall.interval, "lower_on": f"{lower} of {len(cases)}"}


class Synthetic(Target, Case):
    """Every run costs 100 with normal noise, less `gain` for the edit that sets `values`."""

    name = fingerprint = "synthetic"

    def __init__(self, values: Mapping[str, float], gain: float) -> None:
        self.target, self.values, self.gain, self._random = self, values, gain, random.Random(0)

    def contender(self, subject: Any, options: Any = None) -> Contender:
        return Contender(subject.name, "", subject)

    def perform(self, tasks: Sequence[Task], stop: threading.Event | None) -> list[Outcome]:
        means = (100 - self.gain * (task.contender.changes == self.values) for task in tasks)
        return [Outcome(self._random.gauss(mean, NOISE), True, False, 0) for mean in means]

    def surprise(self, contenders: Sequence[Contender]) -> float:
        return 10.0  # the least that any real target allows for

    def is_quick(self, contender: Contender) -> bool:
        return True

    def store(self, folder: Path) -> dict[str, Any]:
        return {}


def false_claims(controller: Controller, gain: float, runs: int) -> Row:
    """The shares of races that at any look offer an edit with no gain, or put the bound below the truth."""
    edits = nudges(controller, tunable(controller))
    case, offered, understated, found = Synthetic(edits[0].values, gain), 0, 0, 0
    for seed in range(RACES):
        looks: list[Advice] = []
        suggest(controller, [case], count=10, runs=runs, seed=seed, on_look=looks.append)
        gains = {gain * (each.values == case.values) for look in looks for each in look.suggestions}
        offered += 0 in gains
        found += any(gains)
        understated += min(look.most_gain for look in looks) < gain
    shares = {"offered": offered / RACES, "understated": understated / RACES, "found": found / RACES}
    return {"edits": looks[-1].edits, "gain": gain, "runs": runs, **shares}


def accepted_in_a_row() -> Row:
    asmuni = controller = load_preset("asmuni")
    cases, words, runs = [instance(name) for name in CHOSEN_ON], [], []
    with open_executor() as executor:
        for _ in range(EDITS):
            advice = suggest(controller, cases, runs=RACE_RUNS, executor=executor)
            if not advice.suggestions:
                advice = suggest(controller, cases, earlier=advice, seconds=math.inf, executor=executor)
            if not advice.suggestions:
                break
            controller = advice.suggestions[0].controller
            words.append(str(advice.suggestions[0]))
            runs.append(advice.runs)
    others = [instance(name) for name in TORONTO if name not in CHOSEN_ON]
    return {"edits": words, "runs": runs, **checked(controller, asmuni, others, UNSEEN_RUNS * len(others))}


def _key(preset: str, names: Sequence[str], busy: int) -> str:
    return f"{preset}/{'+'.join(names)}/{busy}"


def run_timed() -> None:
    for asked in ASKED:
        for seed in SEEDS:
            Ledger("suggestions").measure(f"time/{_key(*asked)}/{seed}", until_confirmed, *asked, seed)


def run() -> None:
    run_timed()
    ledger = Ledger("suggestions")
    for preset, names, busy in ASKED:
        key, stock = _key(preset, names, busy), load_preset(preset)
        edited = stock.with_parameters(ledger.under(f"time/{key}/")[0]["values"])
        cases = list(map(load_instance, names))
        ledger.measure(f"check/{key}", checked, edited, stock, cases, CHECKING_PAIRS[preset])
    small = editing.blank("difficulty", ["degree"], "sugeno", "small")
    ledger.measure("claims/many", false_claims, load_preset("asmuni"), 0.0, 8_000)
    ledger.measure("claims/few", false_claims, small, BEST_GAIN, 8_000)
    ledger.measure("in a row", accepted_in_a_row)


def headlines() -> list[Headline]:
    seconds = [row["seconds"] for row in Ledger("suggestions").under("time/pais/")]
    measured = f"{median(seconds):.0f} s, at most {max(seconds):.0f} s"
    met = max(seconds) <= AIM_SECONDS
    return [Headline("Suggest confirms an edit of `pais`", measured, f"{AIM_SECONDS} s", met)]


def section() -> str:
    ledger, times = Ledger("suggestions"), []
    for preset, names, busy in ASKED:
        key = _key(preset, names, busy)
        rows = ledger.under(f"time/{key}/")
        where = f"`{preset}` on {' and '.join(names)}" + f", with {busy} busy processes a core" * bool(busy)
        seconds = ", ".join(f"{row['seconds']:.1f}" for row in rows)
        times.append(
            [where, seconds, rows[0]["edit"], rows[0]["said"], ledger.rows[f"check/{key}"]["interval"]]
        )
    claims = [
        [
            f"{row['edits']}, of which " + (f"one gains {row['gain']}%" if row["gain"] else "none gains"),
            f"{row['offered']:.0%}",
            *(f"{row[name]:.0%}" if row["gain"] else "–" for name in ("understated", "found")),
        ]
        for row in ledger.under("claims/")
    ]
    chain, runs = ledger.rows["in a row"], ledger.rows["claims/few"]["runs"]
    asked = ["Asked of", "Seconds", "The first seed's edit", "Its stated change", "Checked"]
    claimed = ["Edits", "Ever offered one that gains nothing", "Ever put the bound too low", "Found the gain"]
    return f"""## Suggestions

`python -m benchmarks.suggestions`. Each stock preset was asked with {len(SEEDS)} seeds, on both cores. The
first seed's edit was then checked on other runs.

{table(asked, times, figures=False)}

Each row below is {RACES} races of up to {runs:,} synthetic runs with {NOISE:g}% of noise, looked at after
every round. The aim for either false claim is at most 5%.

{table(claimed, claims)}

Starting from `asmuni`, the first suggestion was accepted {len(chain["edits"])} times in a row, after
{RACE_RUNS:,} to {max(chain["runs"]):,} runs each on {", ".join(CHOSEN_ON)}.
On {UNSEEN_RUNS} resamples of each other Toronto instance the cost changed by {chain["interval"]}, and was
lower on {chain["lower_on"]}. Those instances have been looked at several times. Luck matters too: one other
try, which never went past {RACE_RUNS:,} runs, confirmed three edits that gave -1.7%."""


if __name__ == "__main__":
    run()
