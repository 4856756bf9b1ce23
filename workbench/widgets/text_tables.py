"""Shows a table of `tuning.judging.tables` on a page."""

import streamlit as st

from tuning.judging.tables import Table
from workbench.text import markdown_text

_MOST_STATIC_ROWS = 150


def show_table(table: Table) -> None:
    columns = dict(zip(table.header, zip(*table.rows, strict=True), strict=True))
    if len(table.rows) > _MOST_STATIC_ROWS:
        st.dataframe(columns, hide_index=True)
    else:
        safe = {name: [markdown_text(cell) for cell in cells] for name, cells in columns.items()}
        for row, name in table.best:
            safe[name][row] = f":blue-background[**{safe[name][row]}**]"
        headed = {markdown_text(name): cells for name, cells in safe.items()}
        st.table(headed, border="horizontal", hide_index=True)
    st.caption(markdown_text(table.caption))
