"""Where the runs of a study or a comparison happen, and under which calendar."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from data import Instance
from tuning import open_executor
from tuning.executors import Executor, available_cores
from workbench.shell import state, store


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


def pick_calendar(key: str) -> str | None:
    """None, with nothing drawn, until a calendar has been saved."""
    names = ["", *store.workspace().calendars.names()]
    if len(names) == 1:
        return None
    kept = state.kept(key, "", names)
    return st.selectbox("Calendar", names, format_func=lambda name: name or "None", width=280, **kept) or None


def under_calendar(key: str, instances: Sequence[Instance], calendar: str | None) -> Sequence[Instance]:
    """The instances that were picked under `key`, with the calendar's periods and constraints."""
    if calendar is None:
        return instances
    names = state.recall(key, [instance.name for instance in instances])
    return [store.instance(name, calendar=calendar) for name in names]
