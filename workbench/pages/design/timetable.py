"""The timetable behind the cost, which follows every edit."""

from typing import cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from data.timetables.edition import Edition
from data.timetables.listing import listing_of
from tuning.targets.target import Case, Outcome
from tuning.targets.timetabling.target import InstanceCase
from workbench.amending.starts import Start
from workbench.pages.solve.timetable import views
from workbench.shell import state


def show(chosen: Case, outcome: Outcome, bar: DeltaGenerator) -> None:
    case = cast(InstanceCase, chosen)
    if outcome.timetable is None or not outcome.feasible:
        st.warning("The draft found no timetable for this instance.", icon=":material/warning:")
        return
    edition = Edition(case.instance, outcome.timetable, outcome.rooms)
    listing = listing_of(case.instance, outcome.timetable, outcome.rooms)
    sides = views(edition, Start(listing, "a timetable of the Design page"))
    kept = state.kept("design.timetable.side", next(iter(sides)), sides)
    side = bar.segmented_control("Show", list(sides), required=True, label_visibility="collapsed", **kept)
    stick = case.yardstick
    cost = f"{outcome.cost:.2f}" if stick.students is None else f"{stick.text(outcome.cost)} in total"
    best = "" if stick.reference is None else f" The {stick.reference_name} is {stick.reference:,.2f}."
    st.caption(f"The draft's timetable for all the students of this instance costs **{cost}**.{best}")
    with st.container(height=470, border=False, gap="xsmall"):
        sides[side]()
