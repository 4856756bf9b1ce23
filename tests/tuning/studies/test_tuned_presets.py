import pytest

from benchmarks.tuned_presets import EXPERIMENTS, PURPOSES, preset
from data.presets import TUNED_ON, load_preset


@pytest.mark.parametrize("name", PURPOSES)
def test_a_tuned_preset_is_what_its_recorded_study_found(name):
    assert load_preset(name) == preset(name)
    assert not set(EXPERIMENTS[name].train) & set(EXPERIMENTS[name].unseen)
    assert TUNED_ON[name] == tuple(EXPERIMENTS[name].train)
