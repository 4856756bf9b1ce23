"""The list of instances, and a close look at one."""

from functools import lru_cache, partial

import numpy as np
import streamlit as st

from data import Instance, competition_sets, published
from data.enrolments.conflicts import ORDERS, conflict_matrix
from data.enrolments.writing import enrolments_csv
from workbench.pages.instances import fetching
from workbench.pages.instances.listing import hall_rows, instance_rows, published_rows, rule_rows
from workbench.plots.conflicts import conflict_figure, histogram_figure
from workbench.shell import in_hand, state, store
from workbench.shell.guard import guard, guarded_callback
from workbench.shell.navigation import go_to
from workbench.text import markdown_text
from workbench.widgets import charts
from workbench.widgets.files import offer_download
from workbench.widgets.layout import show_figures, show_notes, show_rows, show_tabs

TAB_KEY, TAB = "instances.tab", "Browse"
_CHOSEN = "instances.chosen"
_DENSITY = "The share of pairs of exams that have a student in common."
_COLUMNS = {
    "Exams": st.column_config.NumberColumn(format="%,d"),
    "Students": st.column_config.NumberColumn(format="%,d"),
    "Density": st.column_config.NumberColumn(format="%.3f", help=_DENSITY),
    "Best known": st.column_config.NumberColumn(format="%.4f", help="The lowest known cost per student."),
    "Best published mean": st.column_config.NumberColumn(
        format="%,.1f", help="A total penalty, for ITC2007."
    ),
}
_matrix = lru_cache(maxsize=6)(conflict_matrix)


def browse(name: str) -> None:
    """Show this instance, the next time that the page is drawn."""
    state.remember(_CHOSEN, name)
    state.remember(TAB_KEY, TAB)


def render() -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        with guard():
            fetching.show_fetch("instances.browse", "toronto", only_if_missing=True)
        rows = instance_rows()
        names = [row["Name"] for row in rows]
        st.dataframe(
            rows,
            column_config=_COLUMNS,
            placeholder="",
            row_height=29,
            height=32 + 29 * min(len(rows), 18),
            key="instances.list",
            selection_mode="single-cell",
            on_select=guarded_callback(partial(_choose_clicked, names)),
        )
    with right:
        _show_chosen(names)


def _choose_clicked(names: list[str]) -> None:
    for row, _ in state.widget_value("instances.list").selection.cells:
        browse(names[row])


def _show_chosen(names: list[str]) -> None:
    bar = st.container(horizontal=True, gap="xsmall")
    name = bar.selectbox(
        "Instance", names, label_visibility="collapsed", **state.kept(_CHOSEN, in_hand.instance_name(), names)
    )
    if name not in store.instance_names():
        st.info("This benchmark is not on this computer yet. Fetch its set first.", icon=":material/info:")
        if name in competition_sets():
            fetching.show_fetch("instances.chosen", "itc2007")
        return
    actions = bar.container(horizontal=True, gap="xsmall", width="content")
    if is_saved := bool(store.workspace().instances.versions(name)):
        with bar.popover("Delete", key=f"instances.delete.{name}"):
            st.markdown(f"Delete **{markdown_text(name)}**? Its stored runs can then no longer be opened.")
            st.button(
                "Delete for good", on_click=guarded_callback(store.workspace().instances.delete), args=(name,)
            )
    instance = store.instance(name)
    with actions:
        dates_next = is_saved and instance.problem.rooms is None
        if st.button("Solve", type="secondary" if dates_next else "primary", icon=":material/play_arrow:"):
            in_hand.take_instance(name)
            state.remember("solve.view", "run")
            go_to("solve")
        if st.button(
            "Set dates and rooms",
            type="primary" if dates_next else "secondary",
            icon=":material/calendar_month:",
        ):
            in_hand.take_instance(name)
            go_to("calendar")
    _show_instance(instance)


def _show_instance(instance: Instance) -> None:
    problem, enrolments = instance.problem, instance.problem.enrolments
    counts = {
        "Exams": problem.exam_count,
        "Students": problem.student_count,
        "Enrolments": len(enrolments.taken),
        "Periods": problem.periods,
        **({"Rooms": len(problem.rooms)} if problem.rooms else {}),
    }
    figures = {label: f"{count:,}" for label, count in counts.items()}
    show_figures({**figures, "Density": f"{enrolments.graph.density:.3g}"}, {"Density": _DENSITY})
    views = {"Conflicts": partial(_show_conflicts, instance), "Sizes": partial(_show_sizes, instance)}
    if problem.rooms is not None:
        views["Rooms and rules"] = partial(_show_rooms, instance)
    if published(instance):
        views["Published costs"] = partial(_show_published, instance)
    show_tabs("instances.view", views)
    show_notes(instance.notes)


def _show_conflicts(instance: Instance) -> None:
    enrolments = instance.problem.enrolments
    order = st.segmented_control(
        "Order of exams",
        list(ORDERS),
        format_func=ORDERS.__getitem__,
        required=True,
        label_visibility="collapsed",
        **state.kept("instances.order", "file"),
    )
    if not len(enrolments.graph.neighbours):
        st.markdown("No two exams have a student in common.")
        return
    matrix = _matrix(enrolments, order)
    charts.show(conflict_figure(matrix, instance.exam_labels, 350), "instances.conflicts")
    if matrix.pooled:
        st.caption(f"Each row and column stands for up to {len(matrix.groups[0])} exams.")


def _show_sizes(instance: Instance) -> None:
    enrolments = instance.problem.enrolments
    for values, what, of in (
        (enrolments.sizes, "Students in an exam", "Exams"),
        (enrolments.graph.degree, "Other exams that an exam conflicts with", "Exams"),
        (np.diff(enrolments.offsets), "Exams that a student sits", "Students"),
    ):
        summary = f"{what}: {values.mean():,.1f} on average, at most {values.max():,}"
        charts.show(histogram_figure(values, summary, of, 120), f"instances.{what}")
    offer_download(
        "Enrolments (.csv)",
        instance.name,
        ".csv",
        lambda: enrolments_csv(enrolments, titles=instance.titles).encode("utf-8-sig"),
    )


def _show_rooms(instance: Instance) -> None:
    if instance.best_published_mean is not None:
        st.caption(f"The best published mean is a total penalty of {instance.yardstick.reference_text}.")
    left, right = st.columns(2)
    with left:
        show_rows(rule_rows(instance.problem))
    with right, st.container(height=380, border=False):
        show_rows(hall_rows(instance.problem))


def _show_published(instance: Instance) -> None:
    st.caption(
        f"Costs per student, as the papers print them. The best known is {instance.best_known:.4f}; "
        "a lower figure comes without a timetable that could be verified."
    )
    show_rows(published_rows(instance))
