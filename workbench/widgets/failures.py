"""Runs of a user's function that gave no cost."""

from collections.abc import Sequence

import streamlit as st

from tuning.targets.outcomes import count_failures
from tuning.targets.target import Failure, Outcome
from workbench.text import markdown_text

_MOST_SHOWN = 3


def show_failures(outcomes: Sequence[Outcome]) -> None:
    """Each distinct failure with its count and traceback, and what the function printed. Often nothing."""
    show_counted_failures(count_failures(outcomes), len(outcomes))
    printing = [each for each in outcomes if each.printed]
    if printing:
        with st.expander("What the function printed"):
            st.code(next((each for each in printing if each.failure), printing[0]).printed, language=None)


def show_counted_failures(failures: Sequence[tuple[Failure, int]], runs: int | None = None) -> None:
    for failure, count in failures[:_MOST_SHOWN]:
        share = f"{count:,} of {runs:,} runs" if runs else f"{count:,} of the runs"
        show_failure(f"{share} failed", failure)
    if rest := sum(count for _, count in failures[_MOST_SHOWN:]):
        st.caption(f"{rest:,} more failed in other ways.")


def show_failure(heading: str, failure: Failure) -> None:
    st.error(markdown_text(f"{heading}: {failure.summary}"), icon=":material/error:")
    if failure.traceback:
        st.code(failure.traceback, language=None, wrap_lines=True)
