"""A rule table as a picture to look at. The editor draws its own, to edit."""

import plotly.graph_objects as go

from fuzzy import Controller
from workbench.editor.tables import entries, lay_out
from workbench.plots.theme import SEQUENTIAL, new_figure
from workbench.text import plot_text


def rules_figure(controller: Controller, height: int = 220) -> go.Figure | None:
    """The first output's panels side by side; None if the rules do not fit one such picture."""
    layout = lay_out(controller)
    if layout is None or layout.paged:
        return None
    panels = layout.panels()
    rows = [[cell for panel in line for cell in panel] for line in zip(*panels.values(), strict=True)]
    found = entries(controller, controller.outputs[0], [cell for row in rows for cell in row])
    columns = [plot_text(term) for term in layout.across.ordered_terms]
    titles = [plot_text(title) for title in panels for _ in columns]

    def label(value: str | float) -> str:
        return plot_text(value).replace("_", " ") if isinstance(value, str) else f"{value:.3g}"

    figure = new_figure(layout.across.name, layout.down.name if layout.down else "", height)
    figure.add_heatmap(
        x=[titles, columns * len(panels)] if layout.panelled else columns,
        y=[plot_text(term) for term in layout.down.ordered_terms] if layout.down else [""],
        z=[[found[cell].level if cell in found else None for cell in row] for row in rows],
        text=[[label(found[cell].value) if cell in found else "" for cell in row] for row in rows],
        texttemplate="%{text}",
        hoverinfo="skip",
        colorscale=SEQUENTIAL,
        zmin=0,
        zmax=1,
        xgap=2,
        ygap=2,
        showscale=False,
    )
    if layout.panelled:  # Plotly leaves no room for the second row of labels
        figure.update_xaxes(title_standoff=26)
    figure.update_xaxes(showgrid=False, type="multicategory" if layout.panelled else "category")
    return figure.update_yaxes(showgrid=False, type="category", autorange="reversed")
