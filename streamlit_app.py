"""`streamlit run streamlit_app.py` starts Fuzzy Workbench from a checkout, as `fwb app` does anywhere."""

from workbench.pages import frame
from workbench.shell import warmup
from workbench.shell.navigation import navigate

warmup.start()
navigate(frame.render)
