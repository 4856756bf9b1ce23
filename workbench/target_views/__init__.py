"""What only Streamlit can draw of a target: one view for each kind."""

from workbench.shell.targets import current_target
from workbench.target_views.function import FunctionView
from workbench.target_views.table import TableView
from workbench.target_views.timetabling import TimetablingView
from workbench.target_views.view import TargetView

VIEWS: tuple[type[TargetView], ...] = (TimetablingView, TableView, FunctionView)


def current_target_view() -> TargetView:
    """A kind with no view of its own gets the plain one."""
    target = current_target()
    return next((view for view in VIEWS if isinstance(target, view.kind)), TargetView)(target)
