"""What there is to see in a study."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import streamlit as st

from data.tables.names import counted
from fuzzy import Controller
from tuning import Study
from tuning.studies import insight
from tuning.studies.conduct import interim_findings
from tuning.studies.journal import Trial
from tuning.studies.summary import cost_text, effort, held_fixed
from workbench.editor.labels import parameter_labels
from workbench.editor.sections import Section
from workbench.pages.tune import sizes, verdict
from workbench.plots.rules import rules_figure
from workbench.plots.study_coordinates import coordinates_figure
from workbench.plots.study_history import MOST_POINTS, history_figure
from workbench.plots.study_importance import importance_figure
from workbench.plots.surfaces import surface_figure
from workbench.plots.terms import terms_figure
from workbench.shell import state
from workbench.shell.drafts import open_in_editor
from workbench.shell.guard import guard
from workbench.text import markdown_text
from workbench.widgets import charts, sections
from workbench.widgets.changes import show_changes
from workbench.widgets.surfaces import show_surfaces

_GALLERY_COLUMNS, _GALLERY_SIZE = 5, 10
_MOST_AXES = 6


def show(study: Study, is_running: bool) -> None:
    recipe, findings, done = study.recipe, study.last_findings(), len(study.trials())
    is_finished = findings is not None and findings.trials == done
    views: dict[str, Callable[[Study, Sequence[Trial]], None]] = {
        "History": _history,
        "Parameters": _parameters,
    }
    if not (has_trials := recipe.limit_of(recipe.space) > 0):
        views.clear()
    if findings and (judged := findings.verdict) and not is_running:
        finished = {"Verdict": lambda *_: verdict.show(study, findings, judged)}
        if is_finished and (pruning := findings.pruning):
            finished["Pick a size"] = lambda *_: sizes.show(study, pruning, findings.trials)
        views = {**finished, **views}
    if recipe.subject.controller and has_trials:
        views["Gallery"] = _gallery
    if recipe.subject.controller and not recipe.is_design:
        views["Before and after"] = _before_and_after
    if not (names := list(views)):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        kept = state.kept(f"tune.view.{names[0]}", names[0], names)
        chosen = st.segmented_control("View", names, required=True, label_visibility="collapsed", **kept)
        trained = ", ".join(problem.name for problem in recipe.train)
        # The count of trials would go stale here; the bar above keeps it while the study runs.
        about = f"{recipe.title} on {trained}" + ("" if is_running else f"; {effort(recipe, done)}")
        stage = "" if is_running or is_finished else ", stopped"
        st.caption(markdown_text(f"{about}{stage}. {held_fixed(recipe) or ''}"))

    @st.fragment(run_every=1.5 if is_running and chosen == "History" else None)
    def view() -> None:
        with guard():
            if (trials := study.trials()) or not has_trials:
                views[chosen](study, trials)
            else:
                st.caption("No trial has finished yet.")

    view()


def _history(study: Study, trials: Sequence[Trial]) -> None:
    fits = study.recipe.goal == "fit"
    charts.show(
        history_figure(
            trials, "mean cost" if fits else f"mean cost, scaled per {study.recipe.target.case_noun}"
        ),
        "tune.history",
    )
    broken = sum(trial.broke for trial in trials)
    remarks = {
        f"The points are a sample of the {len(trials):,} trials.": len(trials) > MOST_POINTS,
        "Double-click to see the trials above the picture.": any(
            trial.failures and not trial.broke for trial in trials
        ),
        f"Not drawn: {counted(broken, 'trial')} in which the function failed.": broken,
        "The best trial had lucky draws, so the winner is chosen afresh at the end.": not fits,
    }
    st.caption(" ".join(remark for remark, applies in remarks.items() if applies))


def _parameters(study: Study, trials: Sequence[Trial]) -> None:
    space, importances = study.recipe.space, _importances(study, len(trials))
    labels = parameter_labels(space.subject.controller) if space.subject.controller else {}
    left, right = st.columns([1, 2])
    with left:
        if importances:
            charts.show(importance_figure(importances, labels), "tune.importance")
            st.caption(
                "How strongly the best tenth of the trials agree on each parameter (PED-ANOVA). "
                "Point at a bar to read its rule."
            )
        else:
            st.caption(f"Importance needs {insight.FEWEST_FOR_IMPORTANCE} trials, and costs that differ.")
    with right:
        ranked = list(importances or space.names)
        kept = state.kept(f"tune.axes.{study.name}", ranked[:_MOST_AXES], ranked)
        axes = st.multiselect("Axes", ranked, label_visibility="collapsed", placeholder="Axes", **kept)
        charts.show(coordinates_figure(space, trials, axes), "tune.coordinates")


@lru_cache(maxsize=4)
def _importances(study: Study, count: int) -> dict[str, float]:
    return insight.importances(study.recipe.space, study.trials()[:count])


def _gallery(study: Study, trials: Sequence[Trial]) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        order = st.segmented_control(
            "Trials",
            ["The best", "From best to worst"],
            required=True,
            **state.kept("tune.gallery", "The best"),
        )
        section = _pick_section(_controller_of(study, trials[0]))
    ranked = insight.leaders(trials, _GALLERY_SIZE if order == "The best" else len(trials))
    count = min(_GALLERY_SIZE, len(ranked))
    shown = [ranked[round(place * (len(ranked) - 1) / max(count - 1, 1))] for place in range(count)]
    columns = st.columns(_GALLERY_COLUMNS)
    for place, trial in enumerate(shown):
        controller = _controller_of(study, trial)
        with columns[place % _GALLERY_COLUMNS]:
            picture = surface_figure(controller, section, height=150)
            picture.update_traces(showscale=False, selector={"type": "heatmap"})
            charts.show(picture, f"tune.gallery.{place}")
            mark = " (failed)" if trial.failures else " (dropped)" if trial.dropped else ""
            delta = f", δ {controller.delta:.3g}" if "delta" in study.recipe.space.names else ""
            label = f"Trial {trial.number}: {cost_text(trial.score)}{mark}{delta}"
            if st.button(label, f"tune.open.{place}", icon=":material/edit:", width="stretch"):
                open_in_editor(controller)
    st.caption("Colours run from dark (low) to bright (high). A button opens its trial in the editor.")


def _before_and_after(study: Study, trials: Sequence[Trial]) -> None:
    before = study.recipe.subject.controller or _controller_of(study, trials[0])
    after = study.controller(study.findings() or interim_findings(study)) or before
    names = ("the start", "the winner" if study.findings() else "the leader so far")
    show_surfaces("tune.surface", before, after, names, _pick_section(before))
    if after.delta != before.delta:
        st.caption(
            f"δ, which multiplies the whole surface, went from {before.delta:.3g} to {after.delta:.3g}."
        )

    pairs = [(new, old) for new, old in zip(after.variables, before.variables, strict=True) if new.terms]
    st.markdown("**Terms** (dotted: before)")
    columns = st.columns(min(4, len(pairs)))
    for place, (new, old) in enumerate(pairs):
        with columns[place % len(columns)]:
            charts.show(terms_figure(new, old), f"tune.terms.{place}")
    for title, controller in (("Rules before", before), ("Rules after", after)):
        if table := rules_figure(controller):
            st.markdown(f"**{title}**")
            charts.show(table, f"tune.{title}")
    with st.expander("Every change"):
        show_changes(before, after)


def _pick_section(controller: Controller) -> Section:
    if len(controller.inputs) > 2:
        with st.popover("Inputs shown"):
            sections.pick_axes("tune.section", controller)
            sections.pick_the_rest("tune.section", controller)
    return sections.chosen_section("tune.section", controller)


def _controller_of(study: Study, trial: Trial) -> Controller:
    controller = study.contender(study.recipe.space.named(trial.values)).controller
    assert controller is not None
    return controller
