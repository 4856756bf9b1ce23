"""The script that `fwb app` serves.

It has a folder to itself because Streamlit puts a script's folder on the import path, and takes any
`pages` folder beside it for a second navigation.
"""

from workbench.pages import frame
from workbench.shell.navigation import navigate

navigate(frame.render)
