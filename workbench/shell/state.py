"""Everything that the app remembers between two runs of a page. No other module touches session state.

The app serves one person, so most of it belongs to the server rather than to a browser tab: a refresh, a
page switch or a second tab then finds the same draft, the same choices and the same running jobs.
"""

import os
import threading
from collections import Counter
from collections.abc import Callable, Collection, Container
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import streamlit as st

from workbench.shell.guard import guarded_callback

Value = TypeVar("Value")

_shared: dict[tuple[str | None, object], Any] = {}
_creating = threading.RLock()


def shared(kind: Callable[[], Value]) -> Value:
    """The server's one `kind()` for this workspace. Background jobs may use it too."""
    key = (os.environ.get("FWB_HOME"), kind)
    with _creating:
        if key not in _shared:
            _shared[key] = kind()
        return cast(Value, _shared[key])


def session(kind: type[Value]) -> Value:
    """This tab's one `kind()`, which a refresh forgets."""
    key = f"{kind.__module__}.{kind.__qualname__}"
    if key not in st.session_state:
        st.session_state[key] = kind()
    return cast(Value, st.session_state[key])


def widget_value(key: str) -> Any:
    """What a widget holds now, for use in a callback; None if it is not on the page."""
    return st.session_state.get(key)


def controlled(key: str, value: Value, on_change: Callable[[Value], object]) -> dict[str, Any]:
    """Arguments for a widget that always shows `value`, and hands the user's changes to `on_change`.

    A browser sends every widget's value with each action, even one that it has not yet been told to replace,
    and that would pass for an edit. So when `value` changes from elsewhere, the widget gets a new key.
    """
    shown = session(_Shown).widgets
    renewals, last = shown.get(key, (0, value))
    if st.session_state.get(_renewed(key, renewals), last) != value:
        renewals += 1
    shown[key] = renewals, value
    return _bound(_renewed(key, renewals), value, on_change)


def kept(key: str, default: object, among: Container[Any] | None = None) -> dict[str, Any]:
    """Arguments for a widget whose value outlives the tab: `st.slider("Seeds", 1, 9, **kept("seeds", 3))`.

    `among` holds the values now on offer. A remembered choice that is no longer one gives way to `default`.
    """
    value = recall(key, default)
    if among is not None and isinstance(value, list):
        value = [item for item in value if item in among]
    elif among is not None and value not in among:
        value = default
    return _bound(key, value, lambda chosen: remember(key, chosen))


def kept_tabs(key: str, labels: Collection[str]) -> dict[str, Any]:
    """Arguments for `st.tabs` that remember the open tab. Draw only the tab whose `.open` is true."""
    label = recall(key, "")
    label = label if label in labels else next(iter(labels))
    arguments = controlled(key, label, lambda chosen: remember(key, chosen))
    return {"key": arguments["key"], "on_change": arguments["on_change"], "default": label}


def recall(key: str, default: Value) -> Value:
    """The value of a `kept` widget, on whichever page it stands."""
    return cast(Value, shared(_Choices).values.get(key, default))


def remember(key: str, value: object) -> None:
    """Set a `kept` widget, for the next time that it is drawn."""
    shared(_Choices).values[key] = value


def forget(key: str) -> None:
    """Let a `kept` widget follow its default again."""
    shared(_Choices).values.pop(key, None)


def menu(key: str) -> dict[str, Any]:
    """Arguments for a popover that `close_menu` can close."""
    return {"key": _renewed(key, session(_Shown).closings[key]), "on_change": "rerun"}


def close_menu(key: str) -> None:
    """By a new key, as in `controlled`: a page that polls a job would otherwise send "open" again."""
    session(_Shown).closings[key] += 1


def _bound(key: str, value: Value, on_change: Callable[[Value], object]) -> dict[str, Any]:
    def changed() -> None:
        # Streamlit also calls back for a widget that has just left the page, with nothing changed.
        if (held := st.session_state.get(key, value)) != value:
            on_change(held)

    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    # Persistence makes Streamlit repeat the value until the browser has drawn the widget, in a menu say.
    return {"key": key, "on_change": guarded_callback(changed), "persist_state": "session"}


def _renewed(key: str, renewals: int) -> str:
    return f"{key} {renewals}" if renewals else key


@dataclass
class Place:
    """The page that a tab is on."""

    address: str = ""


@dataclass
class _Shown:
    widgets: dict[str, tuple[int, object]] = field(default_factory=dict)
    closings: Counter[str] = field(default_factory=Counter)


@dataclass
class _Choices:
    values: dict[str, object] = field(default_factory=dict)
