"""Measure whatever the ledgers lack, then rewrite docs/results.md. Stop it at any time, and run it again.

`--page-only` measures nothing, and leaves out the benchmarks that have no ledger.
"""

import sys
from importlib import import_module
from pathlib import Path

from benchmarks.harness import RESULTS, Ledger

BENCHMARKS = (
    "anneal",
    "records",
    "anneal_rivals",
    "itc2007",
    "move_mixes",
    "rooms_at_scale",
    "ordering",
    "tabu",
    "papers",
    "replanning",
    "nottingham",
    "designed_presets",
    "tuned_presets",
    "verdicts",
    "inference",
    "search_speed",
    "batches",
    "tuning_speed",
    "latency",
    "startup",
    "loading",
)
PAGE = Path(__file__).parent.parent / "docs" / "results.md"


def main() -> None:
    if "--page-only" not in sys.argv:
        for name in ("anneal_rivals", *BENCHMARKS):  # first, so that our runs are made beside the rivals'
            import_module(f"benchmarks.{name}").run()
    modules = [import_module(f"benchmarks.{name}") for name in BENCHMARKS if Ledger(name).rows]
    machines = {
        row["hardware"] for path in RESULTS.glob("*.jsonl") for row in Ledger(path.stem).rows.values()
    }
    introduction = f"""# Results

`make results` writes this page from the measurements in `benchmarks/results/`, and first takes any that are
missing. Delete a file there to measure it again. It needs the Toronto set (`fwb data fetch`), and about three
hours for everything. Costs are Carter's, per student; a gap is the distance above the best known cost.

Hardware: {"; ".join(sorted(machines))}."""
    PAGE.write_text(
        "\n\n".join([introduction, *(module.section().strip() for module in modules)]) + "\n", "utf-8"
    )


if __name__ == "__main__":
    main()
