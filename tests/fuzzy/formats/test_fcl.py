from dataclasses import replace

import numpy as np
import pytest

from data.presets import load_preset
from fuzzy import InputError, Rule, load_controller
from fuzzy.formats import read_controller, write_controller

SINGLETONS = """FUNCTION_BLOCK f
VAR_INPUT x : REAL; END_VAR  VAR_OUTPUT y : REAL; z : REAL; END_VAR
FUZZIFY x TERM low := (0, 1) (1, 0); TERM high := (0, 0), (1, 1); END_FUZZIFY
DEFUZZIFY y TERM off := 0; TERM on := 6; METHOD : {}; END_DEFUZZIFY
DEFUZZIFY z TERM on := 1; METHOD : {}; END_DEFUZZIFY
RULEBLOCK b ACCU : {};
RULE 1 : IF x IS low THEN y IS off;
RULE 2 : IF x IS high THEN y IS on;
RULE 3 : IF x IS high THEN y IS on WITH 0.5, z IS on WITH 0.25;
END_RULEBLOCK END_FUNCTION_BLOCK"""


def read(text):
    return read_controller(text.encode(), "c.fcl", lambda _: None)


def test_the_standards_dialect_means_what_it_says(fixtures):
    fan = load_controller(fixtures / "fan.fcl")
    assert [(v.name, v.low, v.high) for v in fan.variables] == [
        ("heat", 0, 40),
        ("air", 0, 1),
        ("speed", 0, 12),
    ]
    assert [term.shape for term in fan.inputs[0].terms] == ["piecewise", "triangle", "piecewise"]
    stale = np.exp(-0.5)
    expected = [0.5 * (1 - stale) * 0.5, 0.5 * (1 - (1 - 0.8 / 3) * (1 - 0.5 * stale))]
    assert fan.firing([15, 0.25])[0] == pytest.approx(expected)
    assert fan.infer([[-99, 1], [99, 1], [0, 0]])[:, 0] == pytest.approx([2, 10, 6])


@pytest.mark.parametrize(
    ("method", "accumulation", "expected"),
    [("COGS", "MAX", 1.5), ("COGS", "NSUM", 2), ("COG", "NSUM", 2), ("RM", "MAX", 0)],
)
def test_rules_that_share_a_singleton_are_accumulated_as_the_file_says(method, accumulation, expected):
    controller = read(SINGLETONS.format(method, method, accumulation))
    assert [rule.weight for rule in controller.rules] == [1, 1, 0.5, 0.25]
    assert controller.infer([0.25])[0] == pytest.approx([expected, 1])


def test_fuzzylites_exports_reproduce_their_tables(reference_data):
    paths = [*(reference_data / "fcl").glob("mamdani-*"), *(reference_data / "fcl").glob("sugeno-*")]
    assert len(paths) == 10
    for path in paths:
        controller = load_controller(path)
        table = np.loadtxt(reference_data / "fis" / f"{path.stem}.fld", skiprows=1)
        inputs, expected = np.hsplit(table, [len(controller.inputs)])
        np.testing.assert_allclose(
            controller.infer(inputs, 200), expected, rtol=0, atol=3e-7, err_msg=path.name
        )


def test_real_files_in_the_standards_dialect(reference_data):
    tipper = load_controller(reference_data / "fcl/jfuzzylogic-tipper.fcl")
    assert tipper.infer([5, 40]).item() == pytest.approx(5)
    crane = reference_data / "fcl/container_crane.fcl"
    with pytest.raises(InputError, match="line 43: 'power' has no term 'pos_big'"):
        load_controller(crane)
    assert (
        read(crane.read_text().replace("power IS pos_big", "power IS pos_high")).infer([22, -5]).item() == 27
    )


@pytest.mark.parametrize(("name", "tolerance"), [("asmuni", 1e-12), ("fan", 1e-12), ("pais", 1e-3)])
def test_the_standards_dialect_is_written_with_points_alone(fixtures, rows_for, name, tolerance):
    controller = load_controller(fixtures / "fan-format-2.toml") if name == "fan" else load_preset(name)
    notes, rows = [], rows_for(controller)
    text = write_controller(controller, ".fcl", notes.append, "standard")
    assert text.index("ACCU") > text.index("RULEBLOCK")
    assert all(line.split(":= ")[1][0] in "(0" for line in text.splitlines() if "TERM" in line)
    assert any("no curves" in note for note in notes) == (name == "pais")
    np.testing.assert_allclose(read(text).infer(rows), controller.infer(rows), rtol=0, atol=tolerance)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"conjunction": "einstein_product"}, "einstein_product as the conjunction"),
        ({"rules": [Rule.parse("if degree is very high then difficulty is high")]}, "rule 1: .*a hedge"),
    ],
)
def test_what_the_standard_lacks_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        write_controller(replace(load_preset("asmuni"), **change), ".fcl", lambda _: None, "standard")
