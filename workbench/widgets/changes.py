"""The difference between two controllers, as a table that a person can read."""

import streamlit as st

from fuzzy import Controller, diff
from workbench.text import markdown_text

_MOST_SHOWN = 60


def show_changes(
    before: Controller, after: Controller, titles: tuple[str, str] = ("Before", "After")
) -> None:
    changes = diff(before, after)
    if not changes:
        st.caption("There is no difference.")
        return
    shown = changes[:_MOST_SHOWN]
    first, second = map(markdown_text, titles)
    columns = {
        "What": [markdown_text(change.what) for change in shown],
        first: [markdown_text(change.before or "–") for change in shown],
        second: [f"**{markdown_text(change.after)}**" if change.after else "–" for change in shown],
    }
    st.table(columns, border="horizontal", hide_index=True)
    if len(changes) > len(shown):
        st.download_button(
            f"Download all {len(changes):,} differences",
            lambda: "\n".join(map(str, changes)) + "\n",
            "differences.txt",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )
