import optuna
import pytest


@pytest.fixture
def in_optuna():
    """Opens a study's journal with nothing but Optuna."""

    def load(study):
        backend = optuna.storages.journal.JournalFileBackend(str(study.journal))
        return optuna.load_study(study_name=None, storage=optuna.storages.JournalStorage(backend))

    return load
