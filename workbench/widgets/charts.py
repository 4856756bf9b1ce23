"""Puts a figure on a page."""

from collections.abc import Callable, Mapping
from html import unescape

import plotly.graph_objects as go
import streamlit as st

from workbench.components.chart import chart
from workbench.shell import state


def show(figure: go.Figure, key: str) -> None:
    """A chart with a toolbar, described by its axes."""
    titles = (unescape(axis.title.text or "") for axis in (figure.layout.yaxis, figure.layout.xaxis))
    chart(figure, key, f"Plot of {' by '.join(filter(None, titles)) or 'the results'}", toolbar=True)


def offer_figures(label: str, key: str, figures: Callable[[], Mapping[str, go.Figure]]) -> None:
    """A menu of plots to download, by description, for pictures that the page draws in another way."""
    menu = st.popover(label, icon=":material/download:", type="tertiary", **state.menu(key))
    if menu.open:
        with menu, st.container(width=560, gap="xsmall"):
            for place, (description, figure) in enumerate(figures().items()):
                chart(figure, f"{key}.{place}", description, for_download=True)
