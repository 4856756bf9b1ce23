"""Mounts a component from its script and style sheet, and delivers what the user does in it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from workbench.shell import state
from workbench.shell.guard import guarded_callback

Event = dict[str, Any]
_HERE = Path(__file__).parent


def mount(
    scripts: tuple[str, ...],
    key: str,
    data: dict[str, Any],
    on_event: Callable[[Event], object] | None = None,
    generated: str = "",
) -> None:
    """The last of `scripts` is the component, and `generated` is code that goes before them all.

    The component's events each reach `on_event` once, and in order.
    """
    delivered = state.session(_Delivered).latest

    def deliver() -> None:
        for event in state.widget_value(key)["events"] or ():
            if on_event is not None and event["id"] > delivered.get(key, 0):
                delivered[key] = event["id"]
                guarded_callback(on_event)(event)

    data = {**data, "delivered": delivered.get(key, 0)}
    _component(scripts, generated)(key=key, data=data, on_events_change=deliver)


@cache
def _component(scripts: tuple[str, ...], generated: str) -> Any:
    def joined(suffix: str) -> str:
        files = (_HERE / f"{name}{suffix}" for name in ("common", *scripts))
        return "\n".join(file.read_text("utf-8") for file in files if file.exists())

    name = scripts[-1]
    # Plotly writes its styles into the document's head, where a shadow root would not see them.
    return st.components.v2.component(
        f"fwb_{name}", js=generated + joined(".js"), css=joined(".css"), isolate_styles=name != "chart"
    )


@dataclass
class _Delivered:
    latest: dict[str, int] = field(default_factory=dict)
