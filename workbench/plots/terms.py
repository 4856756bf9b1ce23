"""A variable's membership functions, as a picture to look at. The editor draws its own, to drag."""

import plotly.graph_objects as go

from fuzzy import Variable
from workbench.editor.sections import outline
from workbench.plots.theme import colour, new_figure, translucent
from workbench.text import plot_text


def terms_figure(
    variable: Variable, before: Variable | None = None, height: int = 200, most_terms: int | None = 16
) -> go.Figure:
    """`before` is drawn dotted underneath, a term of the same name in the same colour."""
    figure = new_figure(variable.name, "membership", height)
    order = list(dict.fromkeys((*variable.term_names, *(before.term_names if before else ()))))
    for owner, is_earlier in ((before, True), (variable, False)):
        for term in owner.terms[:most_terms] if owner else ():
            if term.shape != "linear":
                x, y = outline(term, variable)
                line = {"color": colour(order.index(term.name)), "dash": "dot" if is_earlier else "solid"}
                name = plot_text(term.name)
                figure.add_scatter(x=x, y=y, mode="lines", line=line, name=name, showlegend=not is_earlier)
                if term.lower:
                    x, y = outline(term.lower_term, variable)
                    band = (
                        {}
                        if is_earlier
                        else {"fill": "tonexty", "fillcolor": translucent(line["color"], 0.25)}
                    )
                    thin = {**line, "width": 1}
                    figure.add_scatter(
                        x=x, y=y, mode="lines", line=thin, name=f"{name}, lower", showlegend=False, **band
                    )
    figure.update_xaxes(range=[variable.low, variable.high])
    return figure.update_yaxes(range=[0, 1.05], tickvals=[0, 0.5, 1])
