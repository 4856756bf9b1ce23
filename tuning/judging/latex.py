"""A comparison as LaTeX tables, laid out as papers print them."""

from tuning.judging.comparison import Cell, Comparison
from tuning.judging.tables import describe_runs, describe_tests, figure, is_lowest, p_text
from tuning.judging.typesetting import Entry, Row, label_for, typeset

_TUNED, _FAILED = "†", "‡"


def as_latex(comparison: Comparison) -> str:
    comments = [r"Needs \usepackage{booktabs}.", *comparison.notes]
    tables = [_means(comparison), *([_tests(comparison)] if comparison.tests else [])]
    return "".join(f"% {' '.join(line.split())}\n" for line in comments) + "\n".join(tables)


def _means(comparison: Comparison) -> str:
    """A row for each instance, and a column for each contender."""
    cells, noun, references = comparison.cells, comparison.case_noun, comparison.reference_names
    header = [noun.capitalize(), *comparison.contenders, *map(str.capitalize, references)]
    rows = []
    for instance in comparison.instances:
        own = comparison.cells_of(instance)
        beside = (figure(own[0].reference if name == own[0].reference_name else None) for name in references)
        rows.append([Entry(instance), *(_mean(cell, comparison) for cell in own), *map(_number, beside)])
    remarks = {
        describe_runs(comparison): True,
        "Each entry is the mean ± one standard deviation.": comparison.seeds > 1,
        f"The lowest mean on each {noun} is in bold.": True,
        f"{_TUNED}: tuned on this {noun}.": any(cell.tuned_on for cell in cells),
        f"{_FAILED}: some runs failed.": any(cell.runs.failures for cell in cells),
        **dict.fromkeys(comparison.held_remarks, True),
    }
    caption = " ".join(remark for remark, applies in remarks.items() if applies)
    return typeset(caption, f"tab:costs-{label_for(*comparison.contenders)}", header, rows, 1)


def _mean(cell: Cell, comparison: Comparison) -> Entry:
    text = mean = _number(figure(cell.mean)).text
    if cell.spread is not None and len(cell.runs.outcomes) > 1:
        text += f" ± {figure(cell.spread, cell.mean)}"
    marks = _TUNED * cell.tuned_on + _FAILED * bool(cell.runs.failures)
    return Entry(text + marks, bold=len(mean) * is_lowest(cell, comparison))


def _tests(comparison: Comparison) -> str:
    """The two names head their rows, since as columns they would leave the figures no room."""
    noun, any_tuned = comparison.case_noun, False
    groups: dict[str, list[Row]] = {}
    for test in comparison.tests:
        is_tuned = any(comparison.was_tuned(name, test.instance) for name in (test.contender, test.reference))
        any_tuned |= is_tuned
        place = (f"all {noun}s" if test.instance is None else test.instance) + _TUNED * is_tuned
        figures = (test.change, test.interval.strip("()"), str(test.pairs), p_text(test))
        row = [Entry(place), Entry(test.finding), *map(_number, figures)]
        groups.setdefault(f"{test.contender} against {test.reference}", []).append(row)
    rows = [row for heading, own in groups.items() for row in (heading, *own)]
    caption = describe_tests(comparison) + f" {_TUNED}: one of the two was tuned there." * any_tuned
    header = ["On", "Finding", "Cost", "95% interval", "Pairs", "p"]
    return typeset(caption, f"tab:tests-{label_for(*comparison.contenders)}", header, rows, 2)


def _number(text: str) -> Entry:
    return Entry(text.replace("-", "−") or "--")
