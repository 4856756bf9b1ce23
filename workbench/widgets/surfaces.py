"""Two controllers' surfaces in the same colours, and their difference."""

import streamlit as st

from fuzzy import Controller
from workbench.components.chart import chart
from workbench.editor.sections import Section
from workbench.plots.surfaces import difference_figure, shared_scale, surface_figure
from workbench.text import markdown_text

_HEIGHT = 245


def show_surfaces(
    key: str, old: Controller, new: Controller, names: tuple[str, str], section: Section
) -> None:
    scale = shared_scale(section, old, new)
    figures = [surface_figure(each, section, scale=scale, height=_HEIGHT) for each in (old, new)]
    figures.append(difference_figure(old, new, section, _HEIGHT))
    titles = (*names, f"{names[1]} less {names[0]}")
    for place, column in enumerate(st.columns(3)):
        with column, st.container(gap=None):
            st.markdown(f"**{markdown_text(titles[place])}**")
            chart(figures[place], f"{key}-{place}", f"Rule surface of {titles[place]}")
