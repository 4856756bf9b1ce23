"""Puts a figure on a page."""

from html import unescape

import plotly.graph_objects as go
import streamlit as st

from fuzzy import Controller
from workbench.components.chart import chart
from workbench.plots.terms import terms_figure
from workbench.shell import state


def show(figure: go.Figure, key: str) -> None:
    """A chart with a toolbar, described by its axes."""
    titles = (unescape(axis.title.text or "") for axis in (figure.layout.yaxis, figure.layout.xaxis))
    chart(figure, key, f"Plot of {' by '.join(filter(None, titles)) or 'the results'}", toolbar=True)


def offer_memberships(controller: Controller, key: str) -> None:
    """One variable's membership functions at a time, with the buttons that download them."""
    drawn = {v.name: v for v in controller.variables if any(term.shape != "linear" for term in v.terms)}
    if drawn:
        name = st.selectbox("Membership functions of", drawn, **state.kept(key, next(iter(drawn)), drawn))
        figure = terms_figure(drawn[name], height=240, most_terms=None).update_layout(margin_t=48)
        chart(figure, f"{key}.plot", f"Membership functions of {name}", for_download=True)
