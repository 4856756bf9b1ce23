"""What every benchmark shares: a resumable record of its measurements, and Markdown tables.

A benchmark is a module with `run()`, which measures whatever its ledger lacks, and `section()`, which
returns its part of the results page from the ledger alone. Some also give `headlines()` for the summary.
"""

import io
import json
import os
import platform
import statistics
import subprocess
import sys
import tarfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

RESULTS = Path(__file__).parent / "results"
RELEASES = {"1.0.0": "b2b5350", "2.0.0": "7c8d5ca"}  # their commits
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


def first_release() -> Path:
    return release("1.0.0")


def release(version: str) -> Path:
    """A release from git's history, to measure beside today's code."""
    root = RESULTS.parent.parent
    tree = root / "build" / f"release-{version}"
    if not tree.exists():
        packed = subprocess.check_output(["git", "archive", RELEASES[version]], cwd=root)
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            archive.extractall(tree, filter="data")
    return tree


def both_releases() -> dict[str, Path]:
    return {"then": first_release(), "now": RESULTS.parent.parent}


def in_tree(tree: Path) -> dict[str, str]:
    """The environment in which a process runs that tree's code, with its own compiled kernels."""
    kept = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    return {**kept, "PYTHONPATH": str(tree)}


def beside_first_release(program: str, rounds: int, *arguments: str) -> Row:
    """Under "then" and "now", the medians of the JSON object that a program prints for each line of input.

    The two versions take turns, so that a drift in the machine's speed meets both. A first turn compiles.
    """
    trees = both_releases()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command, answers = [sys.executable, "-c", program, *arguments], {when: [] for when in trees}
    with ExitStack() as stack:
        children = {
            when: stack.enter_context(subprocess.Popen(command, cwd=tree, env=in_tree(tree), **pipes))
            for when, tree in trees.items()
        }
        for _ in range(rounds + 1):
            for when, child in children.items():
                print(file=child.stdin, flush=True)
                answers[when].append(json.loads(child.stdout.readline()))
    return {
        when: {key: statistics.median(each[key] for each in turns[1:]) for key in turns[0]}
        for when, turns in answers.items()
    }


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
