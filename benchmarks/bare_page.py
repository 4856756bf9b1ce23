"""The least that a Streamlit app with a plot can be: the yardstick for our own start."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

waves = np.sin(st.slider("Waves", 1, 10, 3) * np.linspace(0, np.pi, 40))
st.plotly_chart(go.Figure(go.Heatmap(z=np.outer(waves, waves))))  # noqa: TID251
