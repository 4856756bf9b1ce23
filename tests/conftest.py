import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_folders(tmp_path_factory, monkeypatch):
    """No test touches the user's workspace or benchmark folder."""
    monkeypatch.setenv("FWB_HOME", str(tmp_path_factory.mktemp("home")))
    monkeypatch.setenv("FWB_DATA", str(tmp_path_factory.mktemp("data")))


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
