"""Every plot of the app. It downloads as SVG and as CSV, reports clicks, and keeps its 3D camera.

The CSV is read from the drawn traces. Where those are not the numbers that a reader wants, a figure gives
its own through `plots.theme.with_numbers`.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import plotly
import plotly.graph_objects as go
from streamlit.components.v1 import declare_component

from workbench.components.mount import mount

_TOOLBAR = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "sendChartToCloud"]}
_USUAL_HEIGHT = 320


def chart(
    figure: go.Figure,
    key: str,
    description: str,
    on_click: Callable[[Any, Any], object] | None = None,
    toolbar: bool = False,
    grows: bool = False,
    for_download: bool = False,
) -> None:
    """`description` is read out in place of the picture; `on_click` gets the x and y of a clicked point.

    If the figure has handles to drag, `on_click` also gets a moved one's value and name.

    A figure that `grows` takes up some of the height that a large screen has to spare. One that is
    there `for_download` shows its download buttons even when the pointer is elsewhere.
    """
    # Declaring a folder makes Streamlit serve it, so the browser fetches Plotly's own script once, from us.
    folder = declare_component("plotly", path=Path(plotly.__file__).parent / "package_data")
    data = {
        "figure": figure.to_json(validate=False),
        "height": figure.layout.height or _USUAL_HEIGHT,
        "grows": grows,
        "forDownload": for_download,
        "description": description,
        "library": f"component/{folder.name}/plotly.min.js",
        "toolbar": {**_TOOLBAR, "displayModeBar": "hover" if toolbar else False},
        "clickable": on_click is not None,
    }
    mount(
        ("chart_handles", "chart_files", "chart"),
        key,
        data,
        lambda event: on_click(event["x"], event["y"]) if on_click else None,
    )
