"""The part of fuzzylite's language that MATLAB lacks, held to fuzzylite itself."""

import os
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from fuzzy import Controller, InputError, Rule, load_controller, save_controller
from fuzzy.formats import read_controller, write_controller
from fuzzy.shapes import MEMBERSHIP_SHAPES

needs_fuzzylite = pytest.mark.skipif(
    not (shutil.which("fuzzylite") or os.environ.get("FWB_REQUIRE_TOOLS")),
    reason="fuzzylite is not installed",
)
IN_VERSION_6 = [shape for shape in MEMBERSHIP_SHAPES if shape not in ("arc", "semi_ellipse")]
ENGINE = """Engine: e
InputVariable: x
  range: 0 1
  term: t {term}
  term: u Ramp 1 0
OutputVariable: y
  range: 0 1
  defuzzifier: WeightedSum TakagiSugeno
  term: one Constant 1
OutputVariable: z
  range: 0 1
  defuzzifier: WeightedSum TakagiSugeno
  term: one Constant 1
RuleBlock: r
  conjunction: BoundedDifference
  disjunction: NormalizedSum
  activation: General
  rule: {rule}
"""


@pytest.fixture
def fuzzylite(tmp_path):
    def answers(path, rows):
        np.savetxt(tmp_path / "in.fld", rows)
        command = [
            "fuzzylite",
            "-i",
            path,
            "-if",
            path.suffix[1:],
            "-o",
            "out.fld",
            "-of",
            "fld",
            "-d",
            "in.fld",
        ]
        options = ["-decimals", "9", "-dheader", "false", "-dinputs", "false"]
        subprocess.run(command + options, cwd=tmp_path, check=True)
        return np.loadtxt(tmp_path / "out.fld", ndmin=2)

    return answers


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("two-methods.fcl", 0, [1, 1]),
        ("extremely.fll", 0.25, [0.125]),
        ("cosine.fll", 0.5, [1]),
        ("cosine.fll", 0.25, [0.5]),
    ],
)
def test_files_that_were_once_refused(fixtures, name, value, expected):
    assert load_controller(fixtures / name).infer([value])[0] == pytest.approx(expected)


def test_each_output_has_its_own_defuzzifier(fixtures):
    kiln = load_controller(fixtures / "two-methods.fcl")
    assert list(map(kiln.defuzzifier_of, kiln.outputs)) == ["centroid", "mom"]
    assert kiln.infer([0.25])[0] == pytest.approx([(0.9375 + 0.4375 * 9) / 1.375, 1])
    assert (
        replace(kiln, outputs=kiln.outputs[::-1]).infer([0.25])[0].tolist()
        == kiln.infer([0.25])[0, ::-1].tolist()
    )
    with pytest.raises(InputError, match="a second defuzzifier, as 'vent' has"):
        write_controller(kiln, ".fis", print)


@pytest.mark.parametrize(("extent", "expected"), [("0 4", 4), ("-inf inf", 7), ("0 inf", 7)])
def test_a_locked_output_is_cut_only_to_a_range_that_the_file_gives(fixtures, extent, expected):
    text, notes = (fixtures / "cosine.fll").read_text().replace("Constant 1", "Constant 7"), []
    text = text.replace("heat\n  range: 0 1", f"heat\n  range: {extent}\n  lock-range: true")
    assert read_controller(text.encode(), "c.fll", notes.append).infer([0.5]).item() == expected
    assert any("lock-range" in note for note in notes) == ("inf" in extent)


def test_format_3_opens_and_is_written_as_it_was(fixtures):
    text = (fixtures / "kiln-format-3.toml").read_text("utf-8")
    assert Controller.from_toml(text).to_toml() == text
    assert Controller.from_toml(text).infer([1])[0, 0] == pytest.approx(8)


def test_the_new_hedges_are_still_names_of_terms():
    rule = Rule.parse("if (a is seldom or b is very indeed) and c is seldom seldom then d is indeed with 0.5")
    found = [(each.term, each.hedges) for each in (*rule.conditions, *rule.conclusions)]
    assert found == [("seldom", ()), ("indeed", ()), ("seldom", ("seldom",)), ("indeed", ())]
    assert Rule.parse(str(rule)) == rule


@needs_fuzzylite
@pytest.mark.parametrize("suffix", [".fll", ".fis", ".fcl"])
@pytest.mark.parametrize(
    ("term", "rule"),
    [
        ("Cosine 0.4 0.7", "if x is extremely t then y is one"),
        ("Spike 0.4 0.7", "if x is seldom t or x is u then y is one"),
        ("Concave 0.2 0.6", "if x is not t then y is very one and z is one with 0.5"),
        ("Concave 0.7 0.3", "if x is t then y is not one and z is extremely one with 0.9"),
        ("Binary 0.4 inf", "if x is t then y is one"),
        ("Binary 0.4 -inf", "if x is t then y is one"),
        ("Triangle 0 0.3 1 0.6", "if x is very not seldom t and x is somewhat u then y is one"),
        ("Discrete 0 0.2 0.5 1 1 0 0.5", "if x is not extremely very t then y is one"),
    ],
)
def test_fuzzylites_own_files_mean_the_same(fuzzylite, tmp_path, term, rule, suffix):
    path, rows = tmp_path / "e.fll", np.linspace(0.013, 0.987, 30)[:, None]
    if suffix == ".fis":  # it has one condition for each input, and one hedge for each condition
        rule = (
            rule.replace(" or x is u", "").replace("very not seldom t and x is ", "").replace("ly very", "ly")
        )
        term = term.replace("1 0 0.5", "1 0")
    path.write_text(ENGINE.format(term=term, rule=rule))
    if suffix != ".fll":
        command = f"fuzzylite -i e.fll -if fll -o e{suffix} -of {suffix[1:]} -decimals 6"
        subprocess.run(command.split(), cwd=tmp_path, check=True)
    path = path.with_suffix(suffix)
    np.testing.assert_allclose(load_controller(path, print).infer(rows), fuzzylite(path, rows), atol=1e-8)


@needs_fuzzylite
@pytest.mark.parametrize(("suffix", "resolution"), [(".fll", 1000), (".fcl", 100)])
def test_fuzzylite_reads_our_exports_and_agrees(
    fuzzylite, extended_controller, rows_for, tmp_path, suffix, resolution
):
    for seed in range(40):
        controller = extended_controller(seed, None, IN_VERSION_6, ["centroid"], for_fuzzylite=True)
        rows, path = rows_for(controller, 10), tmp_path / f"c{suffix}"
        save_controller(controller, path, print)
        ours, theirs = controller.infer(rows, resolution), fuzzylite(path, rows)
        if controller.implication == "bounded_difference":  # it may leave a tip that fuzzylite's samples miss
            ours[np.isnan(theirs)] = np.nan
        np.testing.assert_allclose(theirs, ours, rtol=0, atol=2e-4, err_msg=str(seed))


@pytest.mark.parametrize("suffix", [".fll", ".fcl"])
def test_a_round_trip_changes_no_answer(extended_controller, rows_for, suffix):
    for seed in range(40):
        controller = extended_controller(seed, for_fuzzylite=True)
        back = read_controller(write_controller(controller, suffix, print).encode(), f"c{suffix}", print)
        rows = rows_for(controller, 3)
        np.testing.assert_allclose(
            back.infer(rows), controller.infer(rows), rtol=0, atol=1e-9, err_msg=str(seed)
        )
