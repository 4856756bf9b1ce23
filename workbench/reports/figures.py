"""A controller's terms and its rule surface as PDF, drawn at the size at which a paper prints them."""

import io
import math
import warnings
from dataclasses import replace
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from fuzzy import Controller, Variable
from workbench.editor.scales import Scale, gain, scale_of
from workbench.editor.sections import Section, outline

_INCHES = 4.75  # the text's width in the `article` class
_MOST_VARIABLES = 12
_MOST_NAMED_TERMS = 9
_CUTS = (0, 0.5, 1)  # of the third input's range
_SHADES = 21
_STYLE: Any = {
    "font.size": 7,
    "font.family": "serif",
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "text.parse_math": False,  # a user's $ is a dollar sign
    "axes.prop_cycle": cycler(color=["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00"]),
}


def terms_pdf(controller: Controller) -> tuple[bytes, str] | None:
    """With its caption. None if no variable has a membership function."""
    variables = [each for each in (*controller.inputs, *controller.outputs) if _curves(each)]
    if not variables:
        return None
    shown = variables[:_MOST_VARIABLES]
    rows = math.ceil(len(shown) / 2)
    with mpl.rc_context(_STYLE):
        figure = Figure((_INCHES, 1.15 * rows), layout="constrained")
        for at, variable in enumerate(shown, 1):
            _draw_terms(figure.add_subplot(rows, min(2, len(shown)), at), variable)
        caption = f"The membership functions of {controller.name}"
        caption += f", for the first {len(shown)} of {len(variables)} variables" * (shown != variables)
        return _pdf(figure), caption + "." + " A shaded band is a term's footprint." * controller.is_type2


def surface_pdf(controller: Controller) -> tuple[bytes, str]:
    """With a caption that states the cut. A third input gets three panels, and any further is mid-range."""
    first = Section.first(controller)
    third, *rest = controller.inputs[2:] or [None]
    sections = [first]
    if third:
        values = (third.low + share * (third.high - third.low) for share in _CUTS)
        sections = [replace(first, point={third.name: value}) for value in values]
    quantity = first.output.name + " × δ" * (gain(controller) != 1)
    with mpl.rc_context(_STYLE):
        figure = Figure((_INCHES, 1.7 if third else 2.6), layout="constrained")
        (_draw_maps if first.up else _draw_curve)(figure, controller, sections, quantity)
        picture = _pdf(figure)
    cuts = [f"{third.name} = " + ", ".join(f"{s.value(third):.3g}" for s in sections)] if third else []
    cuts += [f"{each.name} = {first.value(each):.3g}" for each in rest if each]
    caption = (
        f"The rule surface of {controller.name}: {quantity} over {' and '.join(v.name for v in first.axes)}"
    )
    return picture, caption + (f", cut at {'; '.join(cuts)}." if cuts else ".")


def _curves(variable: Variable) -> list[Any]:
    return [term for term in variable.terms if term.shape != "linear"]


def _draw_terms(axes: Any, variable: Variable) -> None:
    terms, lines = _curves(variable), []
    for term in terms:
        x, y = outline(term, variable)
        lines += axes.plot(x, y, linewidth=1)
        if term.lower:
            axes.fill_between(x, term.lower_term.membership(x), y, color=lines[-1].get_color(), alpha=0.25)
    axes.set(xlabel=variable.name, xlim=(variable.low, variable.high), ylim=(0, 1.05), yticks=[0, 0.5, 1])
    if len(terms) <= _MOST_NAMED_TERMS:
        look = {"frameon": False, "fontsize": 6, "handlelength": 1, "columnspacing": 0.8, "borderaxespad": 0}
        legend = axes.legend(
            lines, ["-"] * len(lines), loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, **look
        )
        for text, term in zip(legend.get_texts(), terms, strict=True):
            text.set_text(term.name[:16])  # given as a label, a name that begins with _ would be hidden


def _draw_curve(figure: Figure, controller: Controller, sections: list[Section], quantity: str) -> None:
    grid, axes = sections[0].grid(controller), figure.add_subplot()
    axes.plot(grid[0], sections[0].heights(controller, grid))
    axes.set(xlabel=sections[0].across.name, ylabel=quantity)


def _draw_maps(figure: Figure, controller: Controller, sections: list[Section], quantity: str) -> None:
    """Filled contours, since a heatmap would be pixels. A blank is where no rule fires."""
    grid, (across, up) = sections[0].grid(controller), sections[0].axes
    heights = np.array([section.heights(controller, grid) for section in sections])
    scale = scale_of(controller, sections[0].output).times(gain(controller)).holding(heights)
    levels = (np.geomspace if scale.log else np.linspace)(scale.low, scale.high, _SHADES)
    norm = (LogNorm if scale.log else Normalize)(scale.low, scale.high)
    panels = figure.subplots(1, len(sections), sharey=True, squeeze=False)[0]
    for axes, section, own in zip(panels, sections, heights, strict=True):
        filled = axes.contourf(*grid, np.maximum(own, scale.low), levels, norm=norm)
        filled.set_edgecolor("face")  # or viewers show hairlines between the shades
        axes.set_xlabel(across.name)
        axes.set_title(
            ", ".join(f"{name} = {value:.3g}" for name, value in section.point.items()), fontsize=7
        )
    panels[0].set_ylabel(up.name)
    figure.colorbar(filled, ax=panels, label=quantity, ticks=_ticks(scale), format="%.3g").minorticks_off()


def _ticks(scale: Scale) -> Any:
    return scale.ticks() if scale.log else np.linspace(scale.low, scale.high, 5)


def _pdf(figure: Figure) -> bytes:
    written = io.BytesIO()
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of letters that the font lacks
        figure.savefig(written, format="pdf", metadata={"CreationDate": None})
    return written.getvalue()
