"""Where the runs of a study or a comparison happen."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from tuning import open_executor
from tuning.executors import Executor, available_cores
from workbench.shell import state


def pick_executor(key: str) -> Callable[[], Executor]:
    """The job opens it, since reaching a scheduler can take seconds."""
    cores = available_cores()
    with st.container(horizontal=True):
        jobs = st.number_input("Cores", 1, cores, width=140, **state.kept(f"{key}.jobs", cores))
        scheduler = st.text_input(
            "Dask scheduler",
            placeholder="none: use this computer",
            help="The address of a Dask scheduler on a trusted network. Its workers then do the runs.",
            width=280,
            **state.kept(f"{key}.scheduler", ""),
        ).strip()
    return partial(open_executor, None if scheduler else jobs, scheduler or None)
