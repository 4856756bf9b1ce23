"""What every benchmark shares: a resumable record of its measurements, and Markdown tables.

A benchmark is a module with `run()`, which measures whatever its ledger lacks, and `section()`, which
returns its part of the results page from the ledger alone. Some also give `headlines()` for the summary.
"""

import json
import os
import platform
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

RESULTS = Path(__file__).parent / "results"
Row = dict[str, Any]


class Headline(NamedTuple):
    what: str
    measured: str
    aim: str = ""
    met: bool | None = None
    in_readme: bool = False


class Ledger:
    """Measurements by key, appended to one file as they come."""

    def __init__(self, name: str) -> None:
        self.path = RESULTS / f"{name}.jsonl"
        lines = self.path.read_text("utf-8").splitlines() if self.path.exists() else []
        self.rows: dict[str, Row] = {row["key"]: row for row in map(json.loads, lines)}

    def measure(self, key: str, measurement: Callable[..., Row], *arguments: Any, **named: Any) -> Row:
        """The stored row for `key`, or else a new one from `measurement(*arguments, **named)`."""
        if key not in self.rows:
            self.rows[key] = {"key": key, **measurement(*arguments, **named), "hardware": hardware()}
            with self.path.open("a", encoding="utf-8") as file:
                file.write(json.dumps(self.rows[key]) + "\n")
            print(self.path.stem, key, file=sys.stderr, flush=True)
        return self.rows[key]

    def under(self, prefix: str) -> list[Row]:
        return [row for key, row in self.rows.items() if key.startswith(prefix)]


def in_turns(measurements: Mapping[str, Callable[[], Row]], repeats: int) -> Row:
    """Medians, after a turn to warm up. Taking turns lets a drift in the machine's speed meet them all."""
    _, *turns = ({name: measure() for name, measure in measurements.items()} for _ in range(1 + repeats))
    return {
        name: {key: statistics.median(turn[name][key] for turn in turns) for key in first}
        for name, first in turns[0].items()
    }


def median_seconds(works: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    def timed(work: Callable[[], object]) -> Row:
        began = time.perf_counter()
        work()
        return {"seconds": time.perf_counter() - began}

    medians = in_turns({name: partial(timed, work) for name, work in works.items()}, rounds)
    return {name: round(row["seconds"], 4) for name, row in medians.items()}


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    cpuinfo = Path("/proc/cpuinfo")
    if cpuinfo.exists():
        models = (line for line in cpuinfo.read_text().splitlines() if line.startswith("model name"))
        processor = next(models, f":{processor}").partition(":")[2].strip()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]], figures: bool = True) -> str:
    """A Markdown table whose first column is text and whose others are figures, unless told otherwise."""
    lines = [header, ["---", *["---:" if figures else "---"] * (len(header) - 1)], *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
