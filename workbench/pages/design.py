"""Design: edit a controller, and see at once what the edit does to real timetables."""

import streamlit as st


def render() -> None:
    st.header("Design")
