"""Measure whatever the ledgers lack, then rewrite docs/results.md and the README's figures.

Stop it at any time, and run it again. `--page-only` measures nothing.
"""

import re
import sys
from importlib import import_module
from types import ModuleType

from benchmarks import designed_presets, move_mixes
from benchmarks.harness import RESULTS, Headline, Ledger, table
from benchmarks.studies import ROOT

PARTS = {
    "Timetables": (
        "itc2007",
        "anneal",
        "records",
        "anneal_rivals",
        "rooms_at_scale",
        "replanning",
        "nottingham",
    ),
    "Controllers": ("designed_presets", "tuned_presets", "move_mixes", "footprints", "tables", "plants"),
    "The five papers": ("ordering", "tabu", "papers"),
    "Verdicts": ("verdicts", "verdict_speed", "suggestions"),
    "Speed": ("latency", "replay", "inference", "c_export", "batches", "tuning_speed", "startup", "loading"),
}
PAGE, README = ROOT / "docs" / "results.md", ROOT / "README.md"


def _benchmark(name: str) -> ModuleType:
    return import_module(f"benchmarks.{name}")


def _headlines() -> list[tuple[Headline, ModuleType]]:
    modules = (_benchmark(name) for names in PARTS.values() for name in names)
    return [(line, module) for module in modules for line in getattr(module, "headlines", list)()]


def _link(module: ModuleType) -> str:
    heading = module.section().strip().partition("\n")[0].removeprefix("## ")
    return "#" + re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _introduction() -> str:
    ledgers = (Ledger(path.stem) for path in RESULTS.glob("*.jsonl"))
    machines = {row["hardware"] for ledger in ledgers for row in ledger.rows.values()}
    outcomes = {True: ": met", False: ": **missed**", None: ""}
    summary = [
        (f"[{line.what}]({_link(module)})", line.measured, line.aim + outcomes[line.met])
        for line, module in _headlines()
    ]
    gains = designed_presets.where_it_pays() | move_mixes.where_it_pays()
    return f"""# Results

These figures were measured on {"; ".join(sorted(machines))}. A change is a change in cost, so less is
better, and brackets hold its 95% interval. A *gap* is the distance above the best known cost. The
[glossary](reference/glossary.md) has the other words.

## Where a designed controller pays

A designed controller gains much when it builds a timetable, little when it sets tabu tenure, and nothing in
the annealer, which is our strongest search. A plain formula of the same signals, tuned as hard, does as well:
the controller is {designed_presets.against_formulas()}. What the fuzzy form adds is
rules that you can read and edit.

{table(["The decision, on unseen instances", "Change in cost"], gains.items(), figures=False)}

## Summary

{table(["What", "Measured", "Aim"], summary, figures=False)}

`make results` takes any measurement that `benchmarks/results/` lacks, and writes this page. Those files
also hold the figures for single instances; delete one to measure it again. All of it takes several hours, and
needs `fwb data fetch all`. Nottingham, the tables and the sets' enrolments are read from the folder that
`FWB_REFERENCE_DATA` names. The machine's speed drifts, and other work often had the second core, so compare
times within a table."""


def page() -> str:
    parts = [_introduction()]
    for title, names in PARTS.items():
        parts += [f"## {title}", *(f"#{_benchmark(name).section().strip()}" for name in names)]
    return "\n\n".join(parts) + "\n"


def readme() -> str:
    figures = table(["What", "Measured"], (line[:2] for line, _ in _headlines() if line.in_readme), False)
    before, _, rest = README.read_text("utf-8").partition("| What | Measured |")
    return before + figures + rest[rest.index("\n\n") :]


def main() -> None:
    if "--page-only" not in sys.argv:
        # The rivals come first, so that our runs are made beside theirs.
        for name in ("anneal_rivals", *(name for names in PARTS.values() for name in names)):
            _benchmark(name).run()
    PAGE.write_text(page(), "utf-8")
    README.write_text(readme(), "utf-8")


if __name__ == "__main__":
    main()
