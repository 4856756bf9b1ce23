"""The choice of how much of a calendar has been sat. The Solve and Amend pages share it."""

import datetime as dt
from typing import Any

import streamlit as st

from data import Instance
from data.timetables.sat import moment_name, usual_sat_until
from workbench.shell import state

_TODAY, _NOTHING = "today", "nothing"


def pick_sat_until(instance: Instance, **look: Any) -> dt.datetime | None:
    """Without dates there is nothing to ask."""
    if instance.starts is not None:
        usual = usual_sat_until(instance)
        choices = {
            _TODAY: "Sat until now" if usual else "Nothing sat by today",
            _NOTHING: "Nothing has been sat",
            **{start.isoformat(): f"Sat until {moment_name(start)}" for start in instance.starts[1:]},
        }
        st.selectbox(
            "Sat until",
            list(choices),
            format_func=choices.__getitem__,
            help="Periods that begin before this keep their exams, and take no others.",
            **state.kept(_key(instance), _TODAY, choices),
            **look,
        )
    return chosen_sat_until(instance)


def chosen_sat_until(instance: Instance) -> dt.datetime | None:
    choice = state.recall(_key(instance), _TODAY)
    if choice == _TODAY:
        return usual_sat_until(instance)
    return None if choice == _NOTHING else dt.datetime.fromisoformat(choice)


def _key(instance: Instance) -> str:
    """A choice says nothing of a calendar with other periods."""
    return f"sat_until.{hash(instance.starts)}"
