"""The user's folder of saved controllers, calendars, instances, runs and studies."""

from workbench.workspace.shelf import Version
from workbench.workspace.workspace import Workspace

__all__ = ["Version", "Workspace"]
