"""A design's cost against its number of rules, where the user picks a size."""

from dataclasses import replace

import streamlit as st

from tuning import Study
from tuning.studies.designing.lessons import lessons, size_table
from tuning.studies.designing.pruning import Pruning
from workbench.pages.tune import running
from workbench.plots.rules import rules_figure
from workbench.plots.study_sizes import sizes_figure
from workbench.shell import state
from workbench.text import markdown_text
from workbench.widgets import charts
from workbench.widgets.text_tables import show_table
from workbench.widgets.workers import pick_workers


def show(study: Study, pruning: Pruning, trials: int) -> None:
    counts, judged = sorted(size.design.rules for size in pruning.sizes), pruning.chosen.design.rules
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kept = state.kept(f"tune.size.{study.name}.{trials}.{judged}", judged, counts)
        rules = st.segmented_control("Rules", counts, required=True, **kept)
        workers = pick_workers("tune.size")
        if st.button(
            "Use this size",
            type="primary",
            disabled=rules == judged,
            help=f"Makes it the study's result, with a verdict of its own. Now it is {judged} rules.",
        ):
            running.start(study, trials or None, workers, rules)
            st.rerun()
    shown = replace(pruning, most_rules=rules)
    left, right = st.columns(2)
    with left:
        charts.show(sizes_figure(shown), "tune.sizes")
    with right:
        st.markdown("\n".join(f"- {markdown_text(line)}" for line in lessons(shown)))
    if table := rules_figure(shown.chosen.design.controller(study.name)):
        charts.show(table, "tune.size.rules")
    with st.expander("Every size"):
        show_table(size_table(pruning))
