"""Measure whatever the ledgers lack, then rewrite docs/results.md and the README's figures.

Stop it at any time, and run it again. `--page-only` measures nothing, and leaves out the benchmarks that
have no ledger.
"""

import re
import sys
from importlib import import_module
from types import ModuleType

from benchmarks.harness import RESULTS, Ledger, table
from benchmarks.studies import ROOT

BENCHMARKS = (
    "itc2007",
    "anneal",
    "records",
    "anneal_rivals",
    "move_mixes",
    "rooms_at_scale",
    "replanning",
    "nottingham",
    "ordering",
    "tabu",
    "papers",
    "designed_presets",
    "tuned_presets",
    "footprints",
    "tables",
    "plants",
    "verdicts",
    "verdict_speed",
    "suggestions",
    "latency",
    "first_screen",
    "replay",
    "inference",
    "c_export",
    "search_speed",
    "batches",
    "tuning_speed",
    "startup",
    "loading",
)
PAGE, README = ROOT / "docs" / "results.md", ROOT / "README.md"


def _link(module: ModuleType) -> str:
    heading = module.section().strip().partition("\n")[0].removeprefix("## ")
    return "#" + re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _write_page(modules: list[ModuleType]) -> None:
    machines = {
        row["hardware"] for path in RESULTS.glob("*.jsonl") for row in Ledger(path.stem).rows.values()
    }
    outcomes = {True: ": met", False: ": **missed**", None: ""}
    summary = [
        (f"[{line.what}]({_link(module)})", line.measured, line.aim + outcomes[line.met])
        for module in modules
        for line in getattr(module, "headlines", list)()
    ]
    introduction = f"""# Results

Measured on {"; ".join(sorted(machines))}. Each line leads to its command and its full table.

{table(["What", "Measured", "Aim"], summary, figures=False)}

`make results` writes this page from the measurements in `benchmarks/results/`, and first takes any that are
missing. Delete a file there to measure it again. It needs both benchmarks (`fwb data fetch all`), and several
hours for everything. Unless a section says otherwise, costs are Carter's, per student. A gap is the distance
above the best known cost. The machine's speed drifts, so compare times within a table. While the searches
that last seconds or more had one core, other work had the second."""
    sections = (module.section().strip() for module in modules)
    PAGE.write_text("\n\n".join([introduction, *sections]) + "\n", "utf-8")


def _write_readme(modules: list[ModuleType]) -> None:
    lines = [line for module in modules for line in getattr(module, "headlines", list)() if line.in_readme]
    figures = table(["What", "Measured"], (line[:2] for line in lines), figures=False)
    before, _, rest = README.read_text("utf-8").partition("| What | Measured |")
    README.write_text(before + figures + rest[rest.index("\n\n") :], "utf-8")


def main() -> None:
    if "--page-only" not in sys.argv:
        for name in ("anneal_rivals", *BENCHMARKS):  # first, so that our runs are made beside the rivals'
            import_module(f"benchmarks.{name}").run()
    modules = [import_module(f"benchmarks.{name}") for name in BENCHMARKS if Ledger(name).rows]
    _write_page(modules)
    _write_readme(modules)


if __name__ == "__main__":
    main()
