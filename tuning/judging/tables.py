"""Comparisons as tables, and tables as CSV and Markdown."""

import re
from collections import Counter
from dataclasses import asdict
from typing import Any

from data.tables.rows import csv_text
from data.yardstick import BEST_KNOWN
from tuning.judging.comparison import Cell, Comparison
from tuning.judging.rank_tests import PairTest
from tuning.targets.outcomes import count_failures
from tuning.targets.target import Table

_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]<>|~$&!#]")
_SMALLEST_P = 1e-12  # the normal approximation means little beyond it, and ends at 0


def figure(value: float | None, beside: float | None = None) -> str:
    """A spread takes the decimals of the mean that it stands `beside`."""
    if value is None:
        return ""
    size = abs(beside or value)
    return format(value, "#.3g" if 0 < size < 0.1 else ".3f" if size < 100 else ".2f")


def cost_records(comparison: Comparison) -> list[dict[str, Any]]:
    return [
        {
            "instance": cell.instance,
            "contender": cell.contender,
            "mean": cell.mean,
            "best": cell.runs.best,
            "spread": cell.spread,
            "gap_percent": cell.gap,
            "best_known": cell.best_known,
            "published": cell.published,
            "failures": cell.runs.failures,
            "repairs": cell.runs.repairs,
            "seconds": cell.runs.typical_seconds,
            "tuned_on": cell.tuned_on,
            "is_total": cell.is_total,
            "best_published_mean": cell.best_published_mean,
        }
        for cell in comparison.cells
    ]


def comparison_record(comparison: Comparison) -> dict[str, Any]:
    """Everything in a comparison, ready for JSON."""
    records = zip(cost_records(comparison), comparison.cells, strict=True)
    return {
        "seeds": comparison.seeds,
        "budget": comparison.budget,
        "resampled": comparison.resampled,
        "results": [{**record, "costs": _costs(cell)} for record, cell in records],
        "tests": [asdict(test) for test in comparison.tests],
        "friedman_p": comparison.friedman_p,
        "notes": list(comparison.notes),
        "held": [
            {"contender": each.name, "socket": socket, "controller": name}
            for each in comparison.entrants
            for socket, name in each.held.items()
        ],
        "errors": [{**each._asdict(), "count": count} for each, count in count_failures(comparison.outcomes)],
    }


def _costs(cell: Cell) -> list[float | None]:
    return [None if outcome.failure else outcome.cost for outcome in cell.runs.outcomes]


def describe_runs(comparison: Comparison) -> str:
    runs = "run" if comparison.seeds == 1 else "runs"
    varied = " on the instance and its resamples" if comparison.resampled else ""
    return f"{comparison.cost_label} over {comparison.seeds} {runs}{varied}, {comparison.budget}."


def is_lowest(cell: Cell, comparison: Comparison) -> bool:
    """On its instance. A mean that leaves out broken runs cannot win, nor can one that is all penalty."""
    rivals = [
        each.mean
        for each in comparison.cells_of(cell.instance)
        if each.mean is not None and each.runs.best is not None and not each.broken
    ]
    return bool(rivals) and not cell.broken and figure(cell.mean) == figure(min(rivals))


def cost_table(comparison: Comparison) -> Table:
    """Columns with nothing to say are left out."""
    cells, is_contest = comparison.cells, len(comparison.contenders) > 1
    columns = {
        comparison.case_noun.capitalize(): [cell.instance for cell in cells],
        "Contender": [cell.contender for cell in cells],
        "Tuned on it": ["yes" * cell.tuned_on for cell in cells],
        "Mean": [figure(cell.mean) for cell in cells],
        "Best": [figure(cell.runs.best) for cell in cells],
        "Spread": [figure(cell.spread, cell.mean) for cell in cells],
        "Gap": ["" if cell.gap is None else f"{cell.gap:.1f}%" for cell in cells],
        "Published": ["" if cell.published is None else f"{cell.published:.2f}" for cell in cells],
        "Failed": [str(cell.runs.failures) for cell in cells],
        "Repaired": [str(cell.runs.repairs or "") for cell in cells],
        "Seconds": [f"{cell.runs.typical_seconds:.4f}" for cell in cells],
    }
    columns = {name: column for name, column in columns.items() if any(column)}
    caption = f"{describe_runs(comparison)} Spread is the standard deviation"
    references = " or the ".join(comparison.reference_names).replace(BEST_KNOWN, f"{BEST_KNOWN} cost")
    caption += f", and gap is from the mean to the {references}." if "Gap" in columns else "."
    return Table(
        caption,
        list(columns),
        [list(row) for row in zip(*columns.values(), strict=True)],
        2 + ("Tuned on it" in columns),
        frozenset(
            (at, "Mean") for at, cell in enumerate(cells) if is_contest and is_lowest(cell, comparison)
        ),
    )


def significance_table(comparison: Comparison) -> Table:
    rows = [
        [
            f"all {comparison.case_noun}s" if test.instance is None else test.instance,
            comparison.label(test.contender, test.instance),
            comparison.label(test.reference, test.instance),
            test.finding,
            test.change,
            test.interval.strip("()"),
            str(test.pairs),
            p_text(test),
        ]
        for test in comparison.tests
    ]
    header = ["On", "Contender", "Against", "Finding", "Cost", "95% interval", "Pairs", "p"]
    return Table(describe_tests(comparison), header, rows, 4)


def describe_tests(comparison: Comparison) -> str:
    """It claims a correction only where one was made."""
    noun, friedman_p = comparison.case_noun, comparison.friedman_p
    families = Counter(test.is_overall for test in comparison.tests if test.is_corrected)
    corrections = [
        f"the {count} tests {f'over all {noun}s' if is_overall else f'on single {noun}s'}"
        for is_overall, count in families.items()
        if count > 1
    ]
    caption = "Wilcoxon's signed-rank test on paired runs"
    caption += f", with Holm's correction among {' and among '.join(corrections)}." if corrections else "."
    if families.total() < len(comparison.tests):
        caption += " A test with under six pairs has no p."
    caption += " Each interval is for that mean alone, so it may exclude 0 without a finding."
    if friedman_p is not None:
        p_value = _probability(friedman_p)
        caption += f" Friedman's test that all contenders are alike, by itself, has a p of {p_value}."
    return caption


def p_text(test: PairTest) -> str:
    return _probability(test.p_value) if test.is_corrected else ""


def _probability(p_value: float) -> str:
    return f"{p_value:.2g}" if p_value >= _SMALLEST_P else f"under {_SMALLEST_P:g}"


def as_csv(comparison: Comparison) -> str:
    """The costs at full precision, with a column for each run."""
    records = cost_records(comparison)
    last = (
        "tuned_on",
        "is_total",
        "best_published_mean",
    )  # after the runs, so other columns keep their places
    keys = [key for key in records[0] if key not in last]
    rows: list[list[Any]] = [[*keys, *(f"run_{run + 1}" for run in range(comparison.seeds)), *last]]
    for record, cell in zip(records, comparison.cells, strict=True):
        costs = (_costs(cell) + [None] * comparison.seeds)[: comparison.seeds]
        rows.append([*(record[key] for key in keys), *costs, *(record[key] for key in last)])
    return csv_text(rows)


def as_markdown(comparison: Comparison) -> str:
    return "\n\n".join([*map(markdown_table, comparison_tables(comparison)), *comparison.notes]) + "\n"


def comparison_tables(comparison: Comparison) -> list[Table]:
    return [table for table in (cost_table(comparison), significance_table(comparison)) if table.rows]


def markdown_table(table: Table) -> str:
    def escaped(text: str) -> str:
        return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", " ".join(text.split()))

    rule = ["---" if at < table.text_columns else "---:" for at in range(len(table.header))]
    lines = [f"| {' | '.join(map(escaped, row))} |" for row in (table.header, rule, *table.rows)]
    return "\n".join([escaped(table.caption), "", *lines])
