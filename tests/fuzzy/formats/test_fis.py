import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from data.presets import load_preset
from fuzzy import InputError, Rule, Term, editing, explain, save_controller
from fuzzy.formats import read_controller, write_controller

FAN = """[System]
Type='mamdani'
NumRules=2
[Input1]
Name='heat'
Range=[0 10]
MF1='quite cool':{}
MF2='warm':{}
[Output1]
Name='speed'
Range=[0 10]
MF1='slow':'trimf',[0 2 4]
MF2='fast':'trimf',[6 8 10]
[Rules]
1, 1 (1) : 1
2, 2 (1) : 1
"""
SHOULDERS = FAN.format("'trimf',[0 0 10]", "'trimf',[0 10 10]")
RAMPS = FAN.format("'rampmf',[10 0]", "'rampmf',[0 10]")
GAP = FAN.format("'trimf',[-4 0 4]", "'trimf',[6 10 14]")
ASMUNI = load_preset("asmuni")
MIXED = replace(
    ASMUNI,
    rules=[
        *ASMUNI.rules[:9],
        Rule.parse(
            "if degree is high and not (saturation is small and enrolment is high) then difficulty is high"
        ),
    ],
)


def quietly(_):
    pass


def read(text):
    return read_controller(text.encode(), "c.fis", quietly)


@pytest.mark.parametrize("text", [SHOULDERS, RAMPS, SHOULDERS.replace("NumRules=2", "NumRules=3")])
def test_ramps_and_stale_counts_give_the_same_fan(text):
    assert read(text).infer([[2.5], [5]])[:, 0] == pytest.approx([43 / 11, 5])


def test_vertical_edges_and_zero_width_terms_come_back_as_they_were():
    fan = read(SHOULDERS.replace("[0 2 4]", "[0 0 0]").replace("[6 8 10]", "[8 8 8]").replace("quite ", ""))
    assert read(write_controller(fan, ".fis", quietly)) == fan


def test_a_file_cut_off_before_its_rules_is_refused():
    with pytest.raises(InputError, match="line 3: NumRules is 2, but the file has 0"):
        read(GAP.partition("[Rules]")[0])


def test_where_no_rule_fires_a_file_does_as_its_tool():
    assert explain(read(GAP), [5]).notes == ("no rule fires for 'speed', so it is its default, 5",)
    lite = read("#Code automatically generated with fuzzylite 6.0.\n" + GAP)
    assert np.isnan(lite.infer([5])).all()
    assert np.isnan(read(write_controller(lite, ".fis", quietly)).infer([5])).all()


def test_brackets_are_multiplied_out_where_that_is_exact(rows_for):
    notes, rows = [], rows_for(MIXED, 200)
    back = read(write_controller(MIXED, ".fis", notes.append))
    np.testing.assert_allclose(back.infer(rows), MIXED.infer(rows), rtol=0, atol=1e-12)
    assert "rule 10 is written as 2" in notes[-1]


@pytest.mark.parametrize(
    ("controller", "cause"),
    [
        (replace(MIXED, aggregation="sum"), "rule 10: .*mixes 'and' with 'or'"),
        (replace(MIXED, conjunction="product"), "rule 10: .*'not' before a bracket"),
        (
            editing.with_term(ASMUNI, "degree", Term.through("high", [(0, 0), (1, 0.5)])),
            "term 'high' of 'degree'",
        ),
    ],
)
def test_what_cannot_be_written_exactly_is_refused(controller, cause):
    with pytest.raises(InputError, match=cause):
        write_controller(controller, ".fis", quietly)


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_octave_evaluates_our_exports(tmp_path, rows_for):
    step = editing.with_term(read(RAMPS), "heat", Term("warm", "trapezoid", (3, 3, 7, 7)))
    spaced = editing.rename_variables(read(SHOULDERS), {"heat": "room heat"})
    controllers = [spaced, step, load_preset("asmuni-ld-le"), load_preset("pais")]
    script = "try pkg load fuzzy-logic-toolkit; catch exit(77); end;"
    for number, controller in enumerate(controllers):
        save_controller(controller, tmp_path / f"{number}.fis", quietly)
        np.savetxt(tmp_path / f"{number}.txt", rows_for(controller, 2))
        script += f"printf('%.9f ', evalfis(load('{number}.txt'), readfis('{number}.fis'), 501));"
    done = subprocess.run(["octave-cli", "--eval", script], cwd=tmp_path, capture_output=True, text=True)
    if done.returncode == 77:
        pytest.skip("Octave has no fuzzy logic toolkit")
    expected = np.concatenate([controller.infer(rows_for(controller, 2))[:, 0] for controller in controllers])
    assert [*map(float, done.stdout.split())] == pytest.approx(expected, abs=2e-3), done.stderr
