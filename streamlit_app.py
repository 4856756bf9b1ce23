"""`streamlit run streamlit_app.py` starts Fuzzy Workbench from a checkout, as `fwb app` does anywhere."""

from workbench.shell.navigation import navigate

navigate()
