"""The live rule surface, cut where the search asks or where the edited rule fires."""

import plotly.graph_objects as go
import streamlit as st

from fuzzy import Controller
from workbench.components.chart import chart
from workbench.editor.scales import Scale, gain, scale_of
from workbench.pages.design import conditions, following
from workbench.pages.design.view import View
from workbench.plots.fits import add_observations
from workbench.plots.surfaces import difference_figure, surface_figure
from workbench.shell import state
from workbench.shell.drafts import TAB, draft
from workbench.text import markdown_text
from workbench.widgets.progress import await_engine
from workbench.widgets.sections import SECTION, is_moved, move_point, pick_axes, pick_the_rest

HEIGHT = 322
_MOST_NAMED = 2
_VISITS, _CHANGE = "design.visits", "design.change"
_VISITS_HELP = (
    "Circles show where the controller was really asked, at any value of the other inputs. "
    "A larger circle means more questions. An edit far from all circles changes nothing."
)
_ROWS_HELP = "The table's rows, coloured by the wanted output. A row that fits has the colour around it."
_CHANGE_HELP = "Show only how the draft's answer differs from that of the version last saved or opened."


def show(view: View) -> None:
    controller, section = view.controller, view.section
    if not view.ready:
        await_engine("design.surface", HEIGHT)
        return

    def pick(*place: float) -> None:
        for variable, value in zip(section.axes, place, strict=False):
            move_point(SECTION, variable, value)
        state.remember(TAB, "Inference")

    start = _start(controller)
    picture, controls = st.columns([3, 1], gap="xsmall")
    with controls, st.container(gap="xsmall"):
        look = st.segmented_control(
            "Surface",
            ["Map", "3D"],
            required=True,
            disabled=section.up is None,
            label_visibility="collapsed",
            width="stretch",
            **state.kept("design.look", "Map"),
        )
        if st.toggle("Adjust", **state.kept("design.adjust", False)):
            _adjust(view, start is not None)
    visits, change = bool(view.live) and state.recall(_VISITS, True), state.recall(_CHANGE, False)
    with picture, st.container(gap=None):
        _say_where(view)
        figure = _figure(view, start, look == "3D", visits, change)
        chart(figure, "design-surface", f"Rule surface of {section.output.name}", pick, grows=True)


def _adjust(view: View, has_start: bool) -> None:
    pick_axes(SECTION, view.controller)
    pick_the_rest(SECTION, view.controller)
    if view.live:
        label, about = ("Rows", _ROWS_HELP) if view.observations else ("Visits", _VISITS_HELP)
        st.toggle(label, help=about, **state.kept(_VISITS, True))
    st.toggle("Change", help=_CHANGE_HELP, disabled=not has_start, **state.kept(_CHANGE, False))


def _start(controller: Controller) -> Controller | None:
    """The saved version, or else the draft as opened, if it answers the same question."""
    start = conditions.last_saved(controller.name) or draft().origin
    outputs = ([variable.name for variable in each.outputs] for each in (start, controller))
    return start if next(outputs) == next(outputs) else None


def _figure(view: View, start: Controller | None, solid: bool, visits: bool, change: bool) -> go.Figure:
    controller, section, rule = view.controller, view.section, view.focus.rule
    asked = view.asked if visits and not view.observations else None
    marked = state.recall(TAB, "") == "Inference"
    if change and start:
        return difference_figure(
            start, controller, section, HEIGHT, asked=asked, solid=solid, marked=marked, rule=rule
        )
    # The colours are those of the δ that the draft started from, so that a new δ changes them.
    scale = scale_of(controller, section.output).times(gain(start or controller))
    if view.observations:  # the rows are coloured on a plain scale
        scale = Scale(section.output.low, section.output.high)
    figure = surface_figure(
        controller, section, asked=asked, solid=solid, marked=marked, rule=rule, scale=scale, height=HEIGHT
    )
    return add_observations(figure, controller, section, view.observations) if visits else figure


def _say_where(view: View) -> None:
    section, rule = view.section, view.focus.rule
    hidden = [variable for variable in view.controller.inputs if variable not in section.axes]
    moved = any(is_moved(SECTION, variable) for variable in hidden)
    places = " and ".join(f"{markdown_text(v.name)} {section.value(v):.3g}" for v in hidden)
    places = f"At {places}," if len(hidden) <= _MOST_NAMED else "Other inputs"
    if any(each.region is not None and each.variable == section.output.name for each in view.findings):
        words = ":orange[:material/warning:] No rule fires in some places; see Checks"
    elif not hidden:
        words = "The answer at every point. Click one to see why"
    elif moved:
        words = f"{places} as you chose"
    elif rule is not None and any(v.name in view.focus.inputs(view.controller) for v in hidden):
        words = f"{places} where rule {rule + 1} fires"
    elif section.point:
        words = f"{places} where {view.target.words.asked}"
    else:
        words = f"{places} halfway along"
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="design-where"):
        st.caption(words, width="stretch")
        if moved or rule is not None:
            about = "Cut the surface where the controller is usually asked"
            st.button("Usual cut", type="tertiary", help=about, on_click=following.back_to_usual)
