"""How a controller fits the rows of a table."""

from fuzzy import Controller
from workbench.components.chart import chart
from workbench.plots.fits import residual_figure
from workbench.shell.targets import current_target


def show_fit(controller: Controller, key: str) -> None:
    """The residuals. Nothing is drawn unless the current target is a table."""
    if observations := current_target().observations(controller):
        chart(residual_figure(controller, observations), key, "Residuals of the training and held-out rows")
