"""The live rule surface, with where the search asked."""

import streamlit as st

from workbench.components.chart import chart
from workbench.pages.design.view import SECTION, TAB, View
from workbench.plots.surfaces import surface_figure
from workbench.shell import state
from workbench.widgets.sections import move_point, pick_axes, pick_the_rest

HEIGHT = 345
_VISITS_HELP = (
    "Circles show where the search really asked the controller, at any value of the other inputs. "
    "A larger circle means more questions. An edit far from all circles changes nothing."
)


def show(view: View) -> None:
    controller, section = view.controller, view.section

    def pick(*place: float) -> None:
        for variable, value in zip(section.axes, place, strict=False):
            move_point(SECTION, variable, value)
        state.remember(TAB, "Inference")

    picture, controls = st.columns([3, 1], gap="xsmall")
    with controls, st.container(gap="xsmall"):
        kept = state.kept("design.look", "Map")
        flat = section.up is None
        look = st.segmented_control(
            "Surface",
            ["Map", "3D"],
            required=True,
            disabled=flat,
            label_visibility="collapsed",
            width="stretch",
            **kept,
        )
        pick_axes(SECTION, controller)
        pick_the_rest(SECTION, controller)
        visits = view.live and st.toggle("Visits", help=_VISITS_HELP, **state.kept("design.visits", True))
        if any(
            finding.region is not None and finding.variable == section.output.name
            for finding in view.findings
        ):
            st.caption(":orange[:material/warning:] No rule fires in some places; see Checks.")
    with picture:
        figure = surface_figure(
            controller,
            section,
            asked=view.live.asked if view.live and visits else None,
            solid=look == "3D" and not flat,
            marked=state.recall(TAB, "") == "Inference",
            height=HEIGHT,
        )
        chart(figure, "design-surface", f"Rule surface of {section.output.name}", pick, grows=True)
