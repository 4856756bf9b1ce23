import numpy as np
import pytest

from data.presets import load_preset
from fuzzy import InputError, editing
from tuning.targets.timetabling.target import TIMETABLING
from workbench.editor.edits import mapped, term_edit
from workbench.editor.sections import Section

ASMUNI, PAIS = load_preset("asmuni"), load_preset("pais")


def test_a_surface_holds_the_controllers_answers_with_the_other_inputs_at_their_sliders():
    degree, _, enrolment = ASMUNI.inputs
    section = Section(enrolment, degree, ASMUNI.outputs[0], {"saturation": 0.2, "degree": 0.9})
    across, up = grid = section.grid(ASMUNI)
    assert section.heights(ASMUNI, grid)[7, 40] == ASMUNI.infer([up[7], 0.2, across[40]])[0, 0]


def test_visits_are_counted_where_they_fall_on_the_chosen_axes():
    section = Section(ASMUNI.inputs[2], ASMUNI.inputs[0], ASMUNI.outputs[0])
    asked = np.array([[0.0, 0.1, 1.0], [0.02, 0.9, 0.98], [0.04, 0.5, 0.96], [1.0, 0.5, 0.5]])
    (across, up), shares = section.visits(ASMUNI, asked)
    assert np.allclose([across, up, shares], [[0.5, 0.98], [1.0, 0.02], [0.25, 0.75]])


def test_freed_terms_go_back_to_the_same_partition():
    start = ASMUNI.with_parameters({"degree.cp": 0.3})
    freed = term_edit(start, "free", "degree", "small", None)
    assert freed.variable("degree").cp is None
    assert term_edit(freed, "partition", "degree", "small", None) == start


@pytest.mark.parametrize(
    ("action", "value", "cause"),
    [
        ("cp", None, "needs a number"),
        ("parameters", [0.9, 0.5, 1, 1], "must not exceed"),
        ("lower", [-0.1, 0.5, 1, 1], "rises above"),
        ("rename", " high", "two"),
    ],
)
def test_a_half_made_term_is_refused_with_its_cause(action, value, cause):
    with pytest.raises(InputError, match=cause):
        term_edit(ASMUNI, action, "degree", "medium", value)


def test_mapping_needs_a_signal_of_its_own_for_each_input_that_stays():
    foreign = editing.blank("tip", ["service", "food"])
    assert TIMETABLING.socket_for(foreign) is None
    with pytest.raises(InputError, match="same signal"):
        mapped(foreign, {"service": "degree", "food": "degree"}, "difficulty", "tip")
    fitted = mapped(foreign, {"service": None, "food": "impact"}, "tenure", "tip")
    assert (TIMETABLING.socket_for(fitted).name, [variable.name for variable in fitted.inputs]) == (
        "tenure",
        ["impact"],
    )
