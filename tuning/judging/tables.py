"""Comparisons as tables, and tables as CSV, Markdown and LaTeX."""

import re
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, NamedTuple

from data.tables.rows import csv_text
from tuning.judging.comparison import Comparison

_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]<>|~$&!#]")
_LATEX_SPECIAL = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        **{character: f"{{{character}}}" for character in "[]*"},  # a row's \\ would take them as arguments
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


class Table(NamedTuple):
    """`text_columns` columns of names, then figures already formatted."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    text_columns: int


def figure(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}" if abs(value) < 100 else f"{value:.2f}"


def cost_records(comparison: Comparison) -> list[dict[str, Any]]:
    return [
        {
            "instance": cell.instance,
            "contender": cell.contender,
            "mean": cell.runs.mean,
            "best": cell.runs.best,
            "spread": cell.runs.spread,
            "gap_percent": cell.gap,
            "best_known": cell.best_known,
            "published": cell.published,
            "failures": cell.runs.failures,
            "repairs": cell.runs.repairs,
            "seconds": cell.runs.typical_seconds,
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
        "results": [{**record, "costs": cell.runs.costs.tolist()} for record, cell in records],
        "tests": [asdict(test) for test in comparison.tests],
        "friedman_p": comparison.friedman_p,
        "notes": list(comparison.notes),
    }


def cost_table(comparison: Comparison) -> Table:
    """Columns with nothing to say are left out."""
    cells = comparison.cells
    columns = {
        "Instance": [cell.instance for cell in cells],
        "Contender": [cell.contender for cell in cells],
        "Mean": [figure(cell.runs.mean) for cell in cells],
        "Best": [figure(cell.runs.best) for cell in cells],
        "Spread": [figure(cell.runs.spread) for cell in cells],
        "Gap": ["" if cell.gap is None else f"{cell.gap:.1f}%" for cell in cells],
        "Published": ["" if cell.published is None else f"{cell.published:.2f}" for cell in cells],
        "Failed": [str(cell.runs.failures) for cell in cells],
        "Repaired": [str(cell.runs.repairs or "") for cell in cells],
        "Seconds": [f"{cell.runs.typical_seconds:.4f}" for cell in cells],
    }
    columns = {name: column for name, column in columns.items() if any(column)}
    runs = "runs on the instance and its resamples" if comparison.resampled else "seeds"
    caption = f"Cost per student over {comparison.seeds} {runs}, {comparison.budget}."
    caption += " Spread is the standard deviation"
    caption += ", and gap is from the mean to the best known cost." if "Gap" in columns else "."
    return Table(caption, list(columns), [list(row) for row in zip(*columns.values(), strict=True)], 2)


def significance_table(comparison: Comparison) -> Table:
    rows = [
        [
            "all instances" if test.instance is None else test.instance,
            test.contender,
            test.reference,
            test.finding,
            f"{test.percent:+.1f}%",
            str(test.pairs),
            f"{test.p_value:.2g}",
        ]
        for test in comparison.tests
    ]
    caption = "Wilcoxon's signed-rank test on paired runs, with Holm's correction."
    if comparison.friedman_p is not None:
        caption += f" Friedman's test that all contenders are alike: p = {comparison.friedman_p:.2g}."
    return Table(caption, ["On", "Contender", "Against", "Finding", "Cost", "Pairs", "p"], rows, 4)


def as_csv(comparison: Comparison) -> str:
    """The costs at full precision, with a column for each run."""
    records = cost_records(comparison)
    header = [*records[0], *(f"run_{run + 1}" for run in range(comparison.seeds))]
    paired = zip(records, comparison.cells, strict=True)
    return csv_text([header, *([*record.values(), *cell.runs.costs.tolist()] for record, cell in paired)])


def as_markdown(comparison: Comparison) -> str:
    return "\n\n".join([*map(markdown_table, comparison_tables(comparison)), *comparison.notes]) + "\n"


def as_latex(comparison: Comparison) -> str:
    notes = "".join(f"% {note}\n" for note in comparison.notes)
    return (
        "% Needs \\usepackage{booktabs}.\n"
        + notes
        + "\n".join(map(_latex_table, comparison_tables(comparison)))
    )


EXPORTS: dict[str, Callable[[Comparison], str]] = {".csv": as_csv, ".md": as_markdown, ".tex": as_latex}


def comparison_tables(comparison: Comparison) -> list[Table]:
    return [table for table in (cost_table(comparison), significance_table(comparison)) if table.rows]


def markdown_table(table: Table) -> str:
    def escaped(text: str) -> str:
        return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", " ".join(text.split()))

    rule = ["---" if at < table.text_columns else "---:" for at in range(len(table.header))]
    lines = [f"| {' | '.join(map(escaped, row))} |" for row in (table.header, rule, *table.rows)]
    return "\n".join([escaped(table.caption), "", *lines])


def _latex_table(table: Table) -> str:
    def escaped(text: str) -> str:
        return " ".join(text.split()).translate(_LATEX_SPECIAL)

    header, *rows = (" & ".join(map(escaped, row)) + r" \\" for row in (table.header, *table.rows))
    alignment = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
    opening = [r"\begin{table}", r"\centering", rf"\caption{{{escaped(table.caption)}}}"]
    body = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", *rows, r"\bottomrule"]
    return "\n".join([*opening, *body, r"\end{tabular}", r"\end{table}", ""])
