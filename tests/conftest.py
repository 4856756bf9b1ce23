import gc
import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
os.environ["FWB_NOW"] = "2000-01-01"  # before every calendar, also for the servers that tests start
gc.set_threshold(20_000, 5, 5)  # as `fwb` sets it


@pytest.fixture(scope="session")
def homes(tmp_path_factory):
    return tmp_path_factory.mktemp("homes")


@pytest.fixture(autouse=True)
def own_folders(homes, monkeypatch):
    """No test touches the user's workspace or benchmark folder."""
    # Not pytest's numbered folders: for each new one it lists all that there are.
    monkeypatch.setenv("FWB_HOME", tempfile.mkdtemp(prefix="home", dir=homes))
    monkeypatch.setenv("FWB_DATA", tempfile.mkdtemp(prefix="data", dir=homes))


@pytest.fixture(autouse=True)
def no_search_for_components(monkeypatch):
    """Each `AppTest` would read every installed package's metadata, though our components are in none."""
    if module := sys.modules.get("streamlit.components.v2.component_manager"):
        monkeypatch.setattr(
            module.BidiComponentManager, "discover_and_register_components", lambda *_, **__: None
        )


@pytest.fixture(scope="session")
def reference_data():
    """The public benchmark files, which the project may not hold."""
    folder = os.environ.get("FWB_REFERENCE_DATA")
    if not folder:
        pytest.skip("FWB_REFERENCE_DATA does not name a folder of reference data")
    return Path(folder)


@pytest.fixture
def toronto(reference_data, monkeypatch):
    """Makes the Toronto instances loadable by name."""
    monkeypatch.setenv("FWB_DATA", str(reference_data / "toronto"))
    return reference_data / "toronto"
