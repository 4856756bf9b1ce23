"""Keeps each comparison that ends, and offers the earlier ones."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import streamlit as st

from fuzzy import InputError
from tuning import Comparison, load_comparison
from workbench.shell import jobs, state, store
from workbench.text import markdown_text
from workbench.workspace.comparisons import comparison_paths, keep_comparison

SLOT = "compare"
_SHOWN = "compare.shown"
_NONE = ""


@dataclass(frozen=True)
class Finished:
    comparison: Comparison
    trouble: str = ""  # why it could not be stored


def keep(comparison: Comparison) -> Finished:
    """A job calls this, so that its comparison is stored even if no tab is open."""
    try:
        state.remember(_SHOWN, keep_comparison(store.workspace(), comparison).stem)
    except InputError as error:
        return Finished(comparison, str(error))
    return Finished(comparison)


def close() -> None:
    jobs.forget(SLOT)
    state.remember(_SHOWN, _NONE)


def pick(latest: Finished | None) -> Comparison | None:
    if latest and latest.trouble:
        st.warning(markdown_text(f"This comparison was not stored: {latest.trouble}"))
        return latest.comparison
    paths = {path.stem: path for path in comparison_paths(store.workspace())}
    if not paths:
        return None
    names = [*paths, _NONE]
    labels = {name: _label(path, path.stat().st_mtime) for name, path in paths.items()} | {_NONE: "None"}
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        kept = state.kept(_SHOWN, names[0], names)
        name = st.selectbox("Stored comparison", names, format_func=labels.__getitem__, **kept)
        if name == _NONE:
            return None
        with st.popover("Delete", icon=":material/delete:", key=f"compare.delete.{name}"):
            st.button("Delete it for good", on_click=paths[name].unlink, kwargs={"missing_ok": True})
    return _read(paths[name], paths[name].stat().st_mtime)


@lru_cache(maxsize=4096)
def _label(path: Path, modified: float) -> str:
    try:
        title = _read(path, modified).title
    except InputError:  # choosing it says why
        title = "cannot be opened"
    return f"{dt.datetime.fromtimestamp(modified):%d %b %H:%M:%S} · {title}"


@lru_cache(maxsize=4)
def _read(path: Path, _modified: float) -> Comparison:
    return load_comparison(path)
