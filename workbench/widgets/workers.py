"""Where the runs of a study, a comparison or a landscape happen."""

from typing import NamedTuple

import streamlit as st

from tuning import open_executor
from tuning.running.executors import Executor
from tuning.running.opening import available_cores
from workbench.shell import state


class Workers(NamedTuple):
    cores: int
    scheduler: str | None

    def open(self) -> Executor:
        """Call it in the job, since reaching a scheduler can take seconds."""
        return open_executor(None if self.scheduler else self.cores, self.scheduler)


def pick_workers(key: str) -> Workers:
    cores = available_cores()
    with st.popover("Where to run"), st.container(horizontal=True):
        jobs = st.number_input("Cores", 1, cores, width=140, **state.kept(f"{key}.jobs", cores))
        scheduler = st.text_input(
            "Dask scheduler",
            placeholder="none: use this computer",
            help="The address of a Dask scheduler on a trusted network. Its workers then do the runs.",
            width=280,
            **state.kept(f"{key}.scheduler", ""),
        ).strip()
    return Workers(jobs, scheduler or None)
