"""A finished comparison: its findings, tables, plots and exports."""

from functools import partial

import streamlit as st

from tuning import Comparison
from tuning.judging.comparison_files import EXPORTS
from tuning.judging.conclusions import conclusion, findings
from tuning.judging.tables import cost_table, significance_table
from workbench.plots.comparison_boxes import boxes_figure
from workbench.plots.comparison_differences import MOST_DIFFERENCES, differences_figure
from workbench.reports.paper import paper_archive
from workbench.text import markdown_text
from workbench.widgets import charts
from workbench.widgets.failures import show_failures
from workbench.widgets.files import offer_download
from workbench.widgets.layout import show_tabs
from workbench.widgets.text_tables import show_table

_FORMATS = {".csv": "CSV", ".md": "Markdown", ".tex": "LaTeX"}
_PAPER_HELP = (
    "The tables, each controller's terms, rules and surface for LaTeX, and the command that repeats this."
)
_MOST_FINDINGS = 3


def show(comparison: Comparison) -> None:
    _conclude(comparison)
    show_failures(comparison.outcomes)
    views = {"Costs": _costs, "Box plots": _boxes, "Significance": _tests}
    show_tabs("compare.tab", {label: partial(view, comparison) for label, view in views.items()})
    if comparison.notes:
        st.caption("  \n".join(map(markdown_text, comparison.notes)))
    with st.container(horizontal=True):
        for suffix, label in _FORMATS.items():
            offer_download(label, "comparison", suffix, partial(EXPORTS[suffix], comparison))
        offer_download("For a paper", "paper", ".zip", partial(paper_archive, comparison), help=_PAPER_HELP)


def _conclude(comparison: Comparison) -> None:
    if not (sentences := findings(comparison)):
        return
    lines = [f"**{markdown_text(conclusion(comparison))}**", *map(markdown_text, sentences[:_MOST_FINDINGS])]
    if len(sentences) > _MOST_FINDINGS:
        lines.append(f"See Significance for {len(sentences) - _MOST_FINDINGS} more.")
    st.info("  \n".join(lines))


def _costs(comparison: Comparison) -> None:
    show_table(cost_table(comparison))


def _boxes(comparison: Comparison) -> None:
    columns = st.columns(min(2, len(comparison.instances)))
    for place, instance in enumerate(comparison.instances):
        with columns[place % len(columns)]:
            charts.show(
                boxes_figure(comparison.cells_of(instance), comparison.cost_label), f"compare.boxes.{place}"
            )


def _tests(comparison: Comparison) -> None:
    if not comparison.tests:
        st.caption("A test needs two contenders, and runs that gave a cost.")
        return
    show_table(significance_table(comparison))
    if drawn := [test for test in comparison.tests if not test.broken]:
        charts.show(differences_figure(drawn, comparison.case_noun), "compare.differences")
    if len(drawn) > MOST_DIFFERENCES:
        st.caption(f"The plot shows the first {MOST_DIFFERENCES} rows.")
