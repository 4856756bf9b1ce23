"""Turns every failure into a message, so that no traceback reaches a page."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec

import streamlit as st

from fuzzy.support.errors import InputError
from workbench.text import markdown_text, sentence

Arguments = ParamSpec("Arguments")
_log = logging.getLogger("workbench")


def describe(error: Exception) -> str:
    """What to tell the user. The traceback of a fault of ours goes to the terminal."""
    if isinstance(error, InputError):
        return sentence(error)
    if isinstance(error, OSError) and error.strerror:
        return sentence(f"{error.filename}: {error.strerror}" if error.filename else error.strerror)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this."
    _log.error("Unexpected error", exc_info=error)
    return "Something went wrong here. Your work is kept, and the details are in the app's terminal."


@contextmanager
def guard() -> Iterator[None]:
    """Show a failure inside the block as a message, and carry on after it. Also works as `@guard()`."""
    try:
        yield
    except Exception as error:
        st.error(markdown_text(describe(error)), icon=":material/error:")


def guarded_callback(callback: Callable[Arguments, object]) -> Callable[Arguments, None]:
    """For `on_click` and `on_change`, which run before the page and so have no place on it."""

    @wraps(callback)
    def call(*arguments: Arguments.args, **named: Arguments.kwargs) -> None:
        try:
            callback(*arguments, **named)
        except Exception as error:
            st.toast(markdown_text(describe(error)), icon=":material/error:", duration="long")

    return call
