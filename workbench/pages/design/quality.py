"""The draft's cost beside its rivals', with enough of the spread to tell progress from noise."""

import streamlit as st

from search.sockets.socket import Socket
from workbench.components.chart import chart
from workbench.pages.design import live
from workbench.pages.design.view import View
from workbench.plots.quality import quality_figure
from workbench.shell import jobs, state
from workbench.widgets.pickers import pick_calendar, pick_instance, pick_iterations
from workbench.widgets.progress import watch
from workbench.widgets.verdicts import RUNS_HELP, failures, verdict


def show(view: View) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        headline = st.container(key="design-cost")
        if view.socket:
            _settings(view.socket)
        pick_instance(live.INSTANCE, with_calendar=False, label_visibility="collapsed", width=165)
    if view.live is None:
        return
    job, measured = view.live.job, view.live.measured
    evaluations = measured.evaluations if measured else dict(job.partial or {})
    cost = f"{evaluations[live.DRAFT].mean:.2f}" if measured else "…"
    headline.markdown(f"### Timetable cost: {cost}", help=RUNS_HELP, anchors=False)
    rows = {label: evaluations.get(label) for label in view.live.labels}
    chart(quality_figure(rows, 44 + 25 * len(rows)), "design-quality", "Cost of each run, by controller")
    with st.container(gap=None):
        if measured:
            _verdicts(view.live, measured)
        elif watch(job, "design.quality", every=0.3):
            st.rerun()  # it ended while this page was being drawn
        elif not job.running and job.cancelled:
            st.button(
                "Stopped. Run again", icon=":material/play_arrow:", on_click=jobs.forget, args=[live.SLOT]
            )


def _verdicts(shown: live.Live, measured: live.Measured) -> None:
    draft = measured.evaluations[live.DRAFT]
    for label in shown.labels[1:]:
        st.markdown(verdict(draft, measured.evaluations[label], _AGAINST[label]))
    notes = failures(draft)
    if shown.instance.best_known is not None and draft.cost is not None:
        notes.append(f"On the whole instance: {draft.cost:.2f}; best known {shown.instance.best_known:.2f}.")
    if notes:
        st.caption(" ".join(notes))


_AGAINST = {
    "Last saved": "the last saved",
    "As opened": "the draft as opened",
    "Paper's": "the paper's",
    "No controller": "no controller",
}


def _settings(socket: Socket) -> None:
    with st.popover(f"{state.recall(live.RUNS, live.USUAL_RUNS)} runs", key="design.effort"):
        st.number_input("Runs", 2, 200, help=RUNS_HELP, **state.kept(live.RUNS, live.USUAL_RUNS))
        pick_calendar(f"{live.INSTANCE}.calendar")
        pick_iterations("design", socket)
