"""A comparison as LaTeX tables, laid out as papers print them."""

from collections.abc import Sequence

from tuning.judging.comparison import Cell, Comparison
from tuning.judging.tables import Table, describe_runs, figure, significance_table

_SPECIAL = str.maketrans(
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
_TUNED, _FAILED = r"\dagger", r"\ddagger"


def as_latex(comparison: Comparison) -> str:
    comments = [r"Needs \usepackage{booktabs}.", *comparison.notes]
    tables = [_means(comparison), *([_tests(comparison)] if comparison.tests else [])]
    return "".join(f"% {' '.join(line.split())}\n" for line in comments) + "\n".join(map(_typeset, tables))


def _means(comparison: Comparison) -> Table:
    """A row for each instance, and a column for each contender."""
    cells, noun = comparison.cells, comparison.case_noun
    references = comparison.reference_names
    header = [noun.capitalize(), *comparison.contenders, *map(str.capitalize, references)]
    rows = []
    for instance in comparison.instances:
        own = comparison.cells_of(instance)
        beside = [
            figure(own[0].reference if name == own[0].reference_name else None) or "--" for name in references
        ]
        rows.append([_escaped(instance), *(_entry(cell, own) for cell in own), *beside])
    remarks = {
        _escaped(describe_runs(comparison)): True,
        r"Each entry is the mean $\pm$ one standard deviation.": comparison.seeds > 1,
        f"The lowest mean on each {noun} is in bold.": True,
        f"${_TUNED}$: tuned on this {noun}.": any(cell.tuned_on for cell in cells),
        f"${_FAILED}$: some runs failed.": any(cell.runs.failures for cell in cells),
        **dict.fromkeys(map(_escaped, comparison.held_remarks), True),
    }
    caption = " ".join(remark for remark, applies in remarks.items() if applies)
    return Table(caption, list(map(_escaped, header)), rows, 1)


def _entry(cell: Cell, row: Sequence[Cell]) -> str:
    # A mean that leaves out broken runs cannot win, nor can one that is all penalty.
    rivals = [
        each.mean for each in row if each.mean is not None and each.runs.best is not None and not each.broken
    ]
    is_best = bool(rivals) and not cell.broken and figure(cell.mean) == figure(min(rivals))
    text = figure(cell.mean).replace("-", "$-$") or "--"
    text = rf"\textbf{{{text}}}" if is_best else text
    if cell.spread is not None and len(cell.runs.outcomes) > 1:
        text += rf" $\pm$ {figure(cell.spread, cell.mean)}"
    marks = _TUNED * cell.tuned_on + _FAILED * bool(cell.runs.failures)
    return f"{text}$^{{{marks}}}$" if marks else text


def _tests(comparison: Comparison) -> Table:
    table = significance_table(comparison)
    rows = [
        [_escaped(text) if at < table.text_columns else _signed(text) for at, text in enumerate(row)]
        for row in table.rows
    ]
    return Table(_escaped(table.caption), list(map(_escaped, table.header)), rows, table.text_columns)


def _signed(figures: str) -> str:
    return _escaped(figures).replace("-", "$-$")


def _escaped(text: str) -> str:
    return " ".join(text.split()).translate(_SPECIAL)


def _typeset(table: Table) -> str:
    header, *rows = (" & ".join(row) + r" \\" for row in (table.header, *table.rows))
    alignment = "l" * table.text_columns + "r" * (len(table.header) - table.text_columns)
    opening = [r"\begin{table}", r"\centering", r"\small", rf"\caption{{{table.caption}}}"]
    body = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", *rows, r"\bottomrule"]
    return "\n".join([*opening, *body, r"\end{tabular}", r"\end{table}", ""])
