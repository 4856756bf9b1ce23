"""A finished study's verdict, and the ways to take its winner away."""

from functools import partial
from pathlib import Path

import streamlit as st

from data.tables.names import counted
from fuzzy import Controller
from tuning import Findings, Study
from tuning.studies import summary
from tuning.studies.designing.lessons import lessons
from tuning.studies.verdict import Verdict
from workbench.pages.compare import open_comparison
from workbench.plots.study_verdict import verdict_figure
from workbench.reports import study_report
from workbench.shell import store
from workbench.shell.drafts import open_in_editor
from workbench.shell.targets import current_target
from workbench.text import markdown_text
from workbench.widgets import charts
from workbench.widgets.failures import show_counted_failures
from workbench.widgets.files import offer_download
from workbench.widgets.fits import show_fit
from workbench.widgets.pickers import name_of
from workbench.widgets.text_tables import show_table


def show(study: Study, findings: Findings, verdict: Verdict) -> None:
    """What the study was for comes first: the training data for a fit, and otherwise the fresh runs."""
    recipe = study.recipe
    if (later := len(study.trials()) - findings.trials) > 0:
        st.info(
            f"This is the result of the first {counted(findings.trials, 'trial')}. "
            f"Resume the study to take in the {later:,} made since.",
            icon=":material/history:",
        )
    show_counted_failures(summary.errors(findings))
    headline = markdown_text(summary.headline(recipe, findings))
    if recipe.goal == "fit":
        st.markdown(f"**What it was for**  \n{markdown_text(summary.purpose(recipe))}")
        best = findings.best_cost
        baseline = findings.non_fuzzy_cost if recipe.is_design else findings.baseline_cost
        gained = findings.feasible and best is not None and (baseline is None or best < baseline)
        (st.success if gained else st.info)(headline)
    _take_away(study, findings)
    _held_out(study, findings, verdict)
    if findings.pruning:
        st.markdown(f"**What it has learnt, in {counted(findings.pruning.chosen.design.rules, 'rule')}**")
        st.markdown("\n".join(f"- {markdown_text(line)}" for line in lessons(findings.pruning)))
    if recipe.goal != "fit":
        st.markdown(f"**On the data it was tuned on**  \n{headline}")
    controller = study.controller(findings)
    if controller and recipe.target.fingerprint == current_target().fingerprint:
        show_fit(controller, "tune.fit")
    with st.expander("Repeat it, or open it in optuna-dashboard"):
        st.code(study.command(findings.trials), language=None, wrap_lines=True)
        st.caption(f"With seed {recipe.seed}. The study's Optuna journal:")
        st.code(str(study.journal), language=None, wrap_lines=True)


def _held_out(study: Study, findings: Findings, verdict: Verdict) -> None:
    recipe = study.recipe
    left, right = st.columns([3, 2])
    with left:
        heading = "Whether it carries over, on" if recipe.goal == "fit" else "On"
        st.markdown(f"**{heading} runs that the tuner never saw**")
        # A fit was never meant to carry over, so that it does not is no warning.
        boxes = {"better": st.success} | ({} if recipe.goal == "fit" else {"worse": st.warning})
        for finding, sentence in summary.conclusions(recipe, verdict):
            boxes.get(finding, st.info)(markdown_text(sentence))
        st.caption(markdown_text(" ".join(summary.caveats(recipe, findings))))
    with right:
        charts.show(verdict_figure(verdict, summary.labels(recipe)), "tune.verdict")
    show_table(summary.verdict_table(recipe, verdict))


def _take_away(study: Study, findings: Findings) -> None:
    controller = study.controller(findings)
    with st.container(horizontal=True):
        if controller is None:
            st.code(study.winner(findings).describe_options(), language=None)
        else:
            if st.button("Open in the editor", type="primary", icon=":material/edit:"):
                open_in_editor(controller)
            if st.button(
                "Save", icon=":material/save:", help="Keep it in the workspace under the study's name."
            ):
                saved = store.workspace().save_controller(controller)
                st.toast(markdown_text(f"Saved as {saved.name}, version {saved.number}."))
            if st.button("Compare", icon=":material/balance:", help="Save it, and set it beside others."):
                _compare(study, controller)
            offer_download("Controller", study.name, ".toml", controller.to_toml)
        offer_download("Report", study.name, ".html", partial(study_report, study))
        if findings.timetables:
            with st.popover("Timetables", icon=":material/download:"):
                for name in findings.timetables:
                    offer_download(
                        markdown_text(name), Path(name).stem, ".sol", partial(study.timetable, name)
                    )


def _compare(study: Study, tuned: Controller) -> None:
    recipe = study.recipe
    untuned = recipe.subject.controller and name_of(recipe.subject.controller)
    saved = store.workspace().save_controller(tuned)
    instances = [problem.name for problem in recipe.validate]
    open_comparison([*([untuned] if untuned else []), saved.name], instances)
