"""The user's workspace, and the instances that the server has loaded from it."""

from functools import lru_cache
from pathlib import Path

from data import Instance, samples
from data.catalogue.toronto import data_folder
from data.instances import all_benchmarks
from workbench.shell import state
from workbench.workspace import Workspace


def workspace() -> Workspace:
    return state.shared(Workspace)


def instance_names() -> list[str]:
    """The samples, the user's own instances, and the benchmarks that are on this computer."""
    present = [name for name, benchmark in all_benchmarks().items() if benchmark.available]
    return list(dict.fromkeys([*samples(), *workspace().instances.names(), *present]))


def instance(name: str, periods: int | None = None, calendar: str | None = None) -> Instance:
    """An instance by name, with a saved calendar by name. It is read again only after a new save."""
    saved = workspace().instances.find(name), workspace().calendars.find(calendar) if calendar else None
    files = tuple((version.path, version.saved) for version in saved if version is not None)
    return _load(workspace().home, name, periods, calendar, (data_folder(), files))


@lru_cache(maxsize=24)
def _load(home: Path, name: str, periods: int | None, calendar: str | None, _stamp: object) -> Instance:
    return Workspace(home).resolve_instance(name, periods, calendar)
