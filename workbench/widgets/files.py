"""Files going in and out through the browser."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from workbench.shell import state
from workbench.shell.guard import guarded_callback

Files = tuple[tuple[str, bytes], ...]


def ask_for_files(key: str, label: str, on_upload: Callable[[Files], object], **look: Any) -> None:
    """An upload field that hands its files over and is empty again, so that a refresh changes nothing."""
    uploads = state.recall(f"{key}.uploads", 0)
    widget = f"{key}.{uploads}"

    def hand_over() -> None:
        given = state.widget_value(widget)
        if given:
            state.remember(f"{key}.uploads", uploads + 1)
            files = given if isinstance(given, list) else [given]
            on_upload(tuple((file.name, file.getvalue()) for file in files))

    st.file_uploader(label, key=widget, on_change=guarded_callback(hand_over), **look)


def offer_download(
    label: str, name: str, suffix: str, content: Callable[[], bytes | str], **look: Any
) -> None:
    """`content` is called only on a click."""
    st.download_button(
        label, content, file_name(name, suffix), on_click="ignore", icon=":material/download:", **look
    )


def file_name(name: str, suffix: str) -> str:
    """A user's name as a file name that is harmless on every system."""
    return ("-".join(re.findall(r"\w+", name))[:60] or "download") + suffix
