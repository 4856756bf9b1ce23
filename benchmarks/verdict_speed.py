"""How soon an edit is called in each socket, and how often real runs of equal controllers mislead."""

import time
from functools import cache
from statistics import median
from typing import NamedTuple

import numpy as np

from benchmarks.harness import Headline, Ledger, Row, table
from benchmarks.solving import instance
from benchmarks.verdicts import ever_called
from data.presets import load_preset
from fuzzy import Controller
from tuning import evaluate, open_executor, sharpen
from tuning.judging.differences import BETTER, WORSE, Difference, paired_difference
from tuning.judging.series import forget_runs
from tuning.targets.timetabling.target import TIMETABLING

SETTINGS = {"hec-s-92": ("hec-s-92",), "both samples": ("sample-small", "sample-medium")}
FIRST_SECONDS, CALLED_SECONDS = 0.5, 3.0
SEQUENCES = 500
NUDGE = 1.02


class Contest(NamedTuple):
    preset: str
    edits: tuple[dict[str, float], dict[str, float]]  # on each setting, as near to 3% as a short scan found
    nudged: str  # a parameter, for a controller that is as good but runs differently
    verdicts: int
    true_pairs: int  # for the edit's true size
    equal_pairs: int


def _conclusions(*values: float) -> dict[str, float]:
    return {f"rule[{number}].then": value for number, value in enumerate(values, 1)}


_HEAVY_EXAMS_ONLY = _conclusions(*[0, 0, 1] * 3)
CONTESTS = {
    "tenure": Contest("pais", ({"delta": 4},) * 2, "delta", 9, 120, 1000),
    "difficulty": Contest(
        "asmuni", ({"enrolment.cp": 0.65}, {"enrolment.cp": 0.15}), "degree.cp", 9, 2000, 3000
    ),
    "placement": Contest(
        "placement-designed", ({"rule[4].then": 0.1}, {"rule[1].then": 0.5}), "cost.cp", 9, 1000, 3000
    ),
    "choice": Contest("choice-designed", (_conclusions(1, 1),) * 2, "rule[1].then", 3, 30, 200),
    "attention": Contest("attention", (_HEAVY_EXAMS_ONLY,) * 2, "rule[1].then", 3, 40, 200),
}


@cache
def _sides(socket: str, setting: str) -> tuple[Controller, Controller]:
    preset = load_preset(CONTESTS[socket].preset)
    return preset.with_parameters(CONTESTS[socket].edits[list(SETTINGS).index(setting)]), preset


def _costs(controller: Controller, setting: str, pairs: int, iterations: int | None = None) -> np.ndarray:
    """By instance, on resamples that no verdict meets."""
    names, settings = SETTINGS[setting], {"iterations": iterations, "seed": 1}
    return np.array(
        [evaluate(controller, instance(name), runs=pairs // len(names), **settings).costs for name in names]
    )


def true_size(socket: str, setting: str) -> Row:
    found = paired_difference(
        *(_costs(side, setting, CONTESTS[socket].true_pairs) for side in _sides(socket, setting))
    )
    return {"difference": vars(found)}


def equals(socket: str) -> Row:
    """Sequences are drawn from a pool of real pairs, whose two sides are scaled to exactly the same mean."""
    contest, preset = CONTESTS[socket], load_preset(CONTESTS[socket].preset)
    value = next(each.value for each in preset.parameters() if each.name == contest.nudged)
    sides = [
        TIMETABLING.contender(each)
        for each in (preset.with_parameters({contest.nudged: NUDGE * value}), preset)
    ]
    short, surprise = TIMETABLING.stand_in(sides[0], None), TIMETABLING.surprise(sides)
    new, old = (_costs(side.controller, "hec-s-92", contest.equal_pairs, short)[0] for side in sides)
    new *= old.mean() / new.mean()
    changes, random = 100 * (new - old) / old.mean(), np.random.default_rng(0)
    picks = (random.integers(len(new), size=len(new)) for _ in range(SEQUENCES))
    return {
        "spread": float(changes.std()),
        "largest": float(np.abs(changes).max()),
        "surprise": surprise,
        "share": sum(ever_called(new[each], old[each], surprise) for each in picks) / SEQUENCES,
    }


def _timed_verdict(socket: str, setting: str, seed: int) -> Row:
    """As the Design page asks for it, but with no run of either side remembered."""
    forget_runs()
    edited, preset = _sides(socket, setting)
    cases, lap, began = list(map(instance, SETTINGS[setting])), {}, time.perf_counter()
    with open_executor() as executor:
        for look in sharpen(edited, {"": preset}, cases, seed=seed, executor=executor, stand_ins=True):
            latest, seconds = look[""], round(time.perf_counter() - began, 3)
            lap.setdefault("first", seconds)
            if latest.settled:
                lap.setdefault("called", seconds)
                lap.setdefault("finding", latest.finding)
            if latest.settled and not latest.stand_in:
                return lap | {"checked": seconds, "pairs": latest.pairs, "last_finding": latest.finding}
    return lap


def verdicts(socket: str, setting: str) -> Row:
    for side in _sides(socket, setting):  # loads the kernels
        _costs(side, setting, 2, iterations=1000)
    return {"laps": [_timed_verdict(socket, setting, seed) for seed in range(CONTESTS[socket].verdicts)]}


def run() -> None:
    ledger = Ledger("verdict_speed")
    for socket in CONTESTS:
        ledger.measure(f"equals/{socket}", equals, socket)
        for setting in SETTINGS:
            ledger.measure(f"truth/{socket}/{setting}", true_size, socket, setting)
            ledger.measure(f"verdicts/{socket}/{setting}", verdicts, socket, setting)


def _median(row: Row, key: str) -> float:
    """A verdict that never got so far counts as endless."""
    return median(lap.get(key, np.inf) for lap in row["laps"])


def _seconds(row: Row, key: str) -> str:
    return f"{_median(row, key):.2f}" if np.isfinite(_median(row, key)) else "over 20"


def headlines() -> list[Headline]:
    rows = Ledger("verdict_speed").under("verdicts/tenure/")
    first, called = (max(_median(row, key) for row in rows) for key in ("first", "called"))
    return [
        Headline(
            "A first estimate of a 3% tenure edit; and its verdict, on hec-s-92 or the samples",
            f"{first:.2f} s; {called:.2f} s",
            f"{FIRST_SECONDS:g} s and {CALLED_SECONDS:g} s",
            first < FIRST_SECONDS and called < CALLED_SECONDS,
        )
    ]


def _line(rows: dict[str, Row], socket: str, setting: str) -> list[object]:
    truth, timed = (
        Difference(**rows[f"truth/{socket}/{setting}"]["difference"]),
        rows[f"verdicts/{socket}/{setting}"],
    )
    right = BETTER if truth.percent < 0 else WORSE
    agreeing = (sum(lap.get(key) == right for lap in timed["laps"]) for key in ("finding", "last_finding"))
    times = (_seconds(timed, key) for key in ("first", "called", "checked"))
    return [
        f"`{socket}`, {setting}",
        truth.interval,
        *times,
        "{} and {} of {}".format(*agreeing, len(timed["laps"])),
    ]


def section() -> str:
    rows = Ledger("verdict_speed").rows
    times = [_line(rows, socket, setting) for socket in CONTESTS for setting in SETTINGS]
    errors = [
        [
            f"`{socket}`",
            f"{contest.equal_pairs:,}",
            *(f"{row[key]:.1f}%" for key in ("spread", "largest")),
            f"{row['surprise']:g}%",
            f"{row['share']:.1%}",
        ]
        for socket, contest in CONTESTS.items()
        for row in [rows[f"equals/{socket}"]]
    ]
    timed = ["Socket", "True change", "First estimate", "Called", "Checked", "Right when called, and checked"]
    equal = ["Socket", "Pairs", "Spread", "Largest change", "Surprise allowed for", "Ever called different"]
    return f"""## Verdicts in each socket

`python -m benchmarks.verdict_speed` edits a preset of each socket, and times the verdict that the Design
page would give, on two cores and without a browser. No run is remembered, so both sides are run. Times are
medians in seconds. A search is first called on short runs and then checked at full length; a construction
has one length. The true change comes from other runs, at full length. No edit of `attention` that was tried
reaches 3%.

{table(timed, times)}

For the error rate, each preset meets a copy with one parameter {NUDGE - 1:.0%} higher on hec-s-92, on short
runs where it has them. The copy's costs are scaled to the same mean, and {SEQUENCES} sequences as long as the
pool are drawn from these real pairs. The aim is at most 5%. A construction's largest change is beyond its
surprise, but too rare to move the mean.

{table(equal, errors)}"""


if __name__ == "__main__":
    run()
