"""Puts a figure on a page."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

TOOLBAR = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "sendChartToCloud"]}


def show(figure: go.Figure, key: str, **options: Any) -> Any:
    """`st.plotly_chart` in the page's theme, with a toolbar that leads nowhere outside."""
    return st.plotly_chart(figure, key=key, config=TOOLBAR, **options)
