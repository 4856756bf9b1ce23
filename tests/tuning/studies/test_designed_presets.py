import pytest

from benchmarks.designed_presets import DESCRIPTIONS, TRAINING, UNSEEN, preset
from data.presets import TUNED_ON, load_preset, preset_names


@pytest.mark.parametrize("name", [name for name in preset_names() if name.endswith("-designed")])
def test_a_designed_preset_is_what_its_recorded_command_made(name):
    assert load_preset(name) == preset(name)
    assert load_preset(name).description == DESCRIPTIONS[name]
    assert set(TUNED_ON[name]) >= {each.removesuffix(".stu") for each in TRAINING}
    assert not set(TUNED_ON[name]) & {
        each.removesuffix(".stu") for group in UNSEEN.values() for each in group
    }
