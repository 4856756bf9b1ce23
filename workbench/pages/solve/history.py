"""The stored runs, from the app and from the command line."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import streamlit as st

from data.yardstick import BEST_PUBLISHED_MEAN, Yardstick
from fuzzy.support.errors import InputError
from tuning.run_files import run_summary
from tuning.run_sources import Origin
from workbench.pages.solve import running
from workbench.shell import store
from workbench.widgets.layout import show_notes
from workbench.workspace import Workspace
from workbench.workspace.dated import time_of
from workbench.workspace.provenance import changes

_MOST_LISTED = 200
_HEADINGS = ("Finished", "Instance", "Periods", "Method", "Controller", "Seed", "Seconds", "Cost", "Penalty")
_COLUMNS = {
    "Finished": st.column_config.DatetimeColumn(format="D MMM, HH:mm:ss"),
    "Cost": st.column_config.NumberColumn(format="%.4f"),
    "Seconds": st.column_config.NumberColumn(format="%.2f"),
}


def render() -> None:
    workspace = store.workspace()
    paths = workspace.run_paths()
    summaries, unreadable = {}, []
    for path in paths[:_MOST_LISTED]:
        try:
            summary, origin = _stored(workspace, path, path.stat().st_mtime)
            summaries[path] = {**summary, "changed": changes(workspace, origin)}
        except InputError as error:
            unreadable.append(str(error))
    if summaries:
        _show_list(summaries)
    else:
        st.markdown("No run is stored yet. Every run that you make here or with `fwb solve` will be listed.")
    if len(paths) > _MOST_LISTED:
        st.caption(f"These are the latest {_MOST_LISTED} of {len(paths):,}. `fwb runs` lists the others.")
    show_notes(unreadable)


def timetables_of(instance: str) -> dict[str, str]:
    """The files of the runs that found a timetable for it, the newest first, and what to call each."""
    workspace, found = store.workspace(), {}
    for path in workspace.run_paths()[:_MOST_LISTED]:
        with suppress(InputError):
            summary = _stored(workspace, path, path.stat().st_mtime)[0]
            if summary["instance"] == instance and summary["cost"] is not None:
                found[str(path)] = f"Run {path.stem} by {summary['method']}"
    return found


def _yardstick(summary: dict[str, Any]) -> Yardstick:
    if summary.get("figure") == "penalty":
        return Yardstick(summary["students"], summary["best_published_mean"], BEST_PUBLISHED_MEAN)
    return Yardstick(reference=summary["best_known"])


def _show_list(summaries: dict[Path, dict[str, Any]]) -> None:
    actions, paths = st.container(horizontal=True, vertical_alignment="center"), list(summaries)
    table = st.dataframe(
        list(map(_row, summaries.values())),
        column_config=_COLUMNS,
        placeholder="",
        height=min(500, 38 + 35 * len(paths)),
        key=f"solve.history.{paths[0].stem}",  # a new run moves every row, so it also clears the choice
        on_select="rerun",
        selection_mode="single-row-required",
    )
    path, busy = paths[next(iter(table.selection.rows), 0)], running.is_running()
    with actions:
        st.button(
            "Open the run",
            icon=":material/folder_open:",
            disabled=busy,
            on_click=running.open_run,
            args=(path,),
        )
        st.button(
            "Repeat it",
            icon=":material/replay:",
            help="Run the stored recipe again.",
            disabled=busy,
            on_click=running.repeat_run,
            args=(path, _yardstick(summaries[path])),
        )
        st.caption("Wait for the search, or stop it first." if busy else "Tick a run to choose it.")


def _row(summary: dict[str, Any]) -> dict[str, Any]:
    notes = {
        "out of date": summary["changed"],
        "no timetable": summary["cost"] is None,
        "breaks rules": summary.get("violations"),
        "stopped early": summary.get("stopped"),
    }
    cells = {heading: summary.get(heading.lower()) for heading in _HEADINGS}
    return cells | {"Note": ", ".join(note for note, applies in notes.items() if applies)}


@lru_cache(maxsize=2 * _MOST_LISTED)
def _stored(workspace: Workspace, path: Path, _modified: float) -> tuple[dict[str, Any], Origin]:
    return {**run_summary(path), "finished": time_of(path)}, workspace.run_origin(path)
