import runpy
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import skfuzzy
from skfuzzy import control

from data.presets import load_preset
from fuzzy import InputError, Rule, editing, load_controller, save_controller
from fuzzy.editing.reshaping import through_corners
from fuzzy.formats.script.standalone import membership
from fuzzy.scikit import from_scikit, to_scikit
from fuzzy.shapes import MEMBERSHIP_SHAPES

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def simulated(system, controller, row):
    simulation = control.ControlSystemSimulation(system, cache=False)
    used = {antecedent.label for antecedent in system.antecedents}
    simulation.inputs({v.name: x for v, x in zip(controller.inputs, row, strict=True) if v.name in used})
    simulation.compute()
    return [simulation.output.get(output.name, np.nan) for output in controller.outputs]


def one_term_system(samples):
    x, y = control.Antecedent(np.linspace(0, 10, len(samples)), "x"), control.Consequent(np.arange(11), "y")
    x["t"], y["t"] = samples, skfuzzy.trimf(y.universe, [0, 5, 10])
    return control.ControlSystem(control.Rule(x["t"], y["t"]))


@pytest.mark.parametrize("seed", range(12))
def test_scikit_fuzzys_control_system_agrees_with_the_kernel(random_controller, rows_for, seed):
    controller = random_controller(
        seed, "mamdani", implication="min", aggregation="max", defuzzifier="centroid"
    )
    system = to_scikit(controller, 2001, warn=lambda _: None)
    for row in rows_for(controller, 2):
        assert simulated(system, controller, row) == pytest.approx(
            controller.infer(row)[0], abs=5e-3, nan_ok=True
        )


def test_a_preset_comes_back_with_the_same_triangles():
    preset, losses = load_preset("asmuni-ld-le").with_parameters({"degree.cp": 0.3}), []
    back = from_scikit(to_scikit(preset, warn=losses.append))
    assert back.variables == tuple(variable.freed() for variable in preset.variables)
    assert back.rules == preset.rules
    assert "cp of 'degree'" in losses[0]


def test_a_system_built_in_scikit_fuzzy_gives_its_answers_here(rows_for):
    heat, air = control.Antecedent(np.arange(41), "heat"), control.Antecedent(np.arange(11), "air")
    speed = control.Consequent(np.linspace(0, 12, 601), "speed")
    for variable in (heat, air, speed):
        variable.automf(names=["low", "middle", "high"])
    system = control.ControlSystem(
        [
            control.Rule(heat["low"] & ~air["high"], speed["low"] % 0.5, and_func=np.multiply),
            control.Rule(heat["high"] | air["middle"], speed["high"], and_func=np.multiply),
        ]
    )
    controller = from_scikit(system)
    for row in rows_for(controller, 5):
        assert controller.infer(row)[0] == pytest.approx(simulated(system, controller, row), abs=1e-4)


@pytest.mark.parametrize(
    "shape", [name for name, shape in MEMBERSHIP_SHAPES.items() if shape.file_format == 1]
)
def test_every_shape_is_recognised_from_its_samples(shape):
    term, points = through_corners("t", shape, (1.23, 3.61, 5.17, 8.42)), np.linspace(0, 10, 1001)
    samples = membership({"terms": {"t": (shape, term.parameters)}}, points, "t")
    found = from_scikit(one_term_system(samples)).inputs[0].terms[0]
    assert found.shape == shape
    assert found.parameters == pytest.approx(term.parameters)


@pytest.mark.parametrize("shape", MEMBERSHIP_SHAPES)
def test_the_scripts_shapes_are_the_declared_ones(shape):
    term, points = through_corners("t", shape, (1.23, 3.61, 5.17, 8.42)), np.linspace(0, 10, 101)
    degrees = membership({"terms": {"t": (shape, term.parameters)}}, points, "t")
    assert degrees == pytest.approx(term.membership(points), abs=1e-12)


def test_a_chain_and_two_defuzzifiers_cross_in_both_directions(fixtures):
    kiln = load_controller(fixtures / "two-methods.fcl")
    kiln = replace(kiln, rules=(*kiln.rules, Rule.parse("if heat is not high then vent is open with 0.9")))
    system = to_scikit(kiln, warn=print)
    assert simulated(system, kiln, [0.4]) == pytest.approx(kiln.infer([0.4])[0], abs=5e-3)
    assert from_scikit(system).infer([0.4]) == pytest.approx(kiln.infer([0.4]))


def test_a_term_is_the_line_through_its_samples():
    rng, coarse, fine = np.random.default_rng(0), np.arange(11), np.linspace(0, 10, 401)
    drawn = [skfuzzy.trapmf(coarse, np.sort(rng.uniform(-1, 11, 4))) for _ in range(30)]
    drawn += [skfuzzy.trimf(coarse, corners) for corners in ([11, 12, 13], [0, 1.5, 3], [0, 1.5, 10])]
    for samples in (*drawn, skfuzzy.gaussmf(coarse, 5, 2), rng.random(11), np.ones(11)):
        term = from_scikit(one_term_system(samples)).inputs[0].terms[0]
        assert term.membership(fine) == pytest.approx(np.interp(fine, coarse, samples), abs=1e-9)


def test_brackets_and_seven_automatic_terms_cross_in_both_directions(rows_for):
    x, y = control.Antecedent(np.arange(11), "x"), control.Consequent(np.linspace(0, 1, 401), "y")
    x.automf(7)
    y.automf(3)
    either = (x["poor"] & x["mediocre"]) | (x["average"] & x["decent"])
    system = control.ControlSystem([control.Rule(either, y["good"]), control.Rule(~either, y["poor"])])
    controller = from_scikit(system)
    assert from_scikit(to_scikit(controller)).rules == controller.rules
    for row in rows_for(controller, 8):
        assert controller.infer(row)[0] == pytest.approx(simulated(system, controller, row), abs=1e-4)


def test_what_cannot_be_converted_is_refused_by_name():
    with pytest.raises(InputError, match="Sugeno"):
        to_scikit(load_preset("pais"))
    with pytest.raises(InputError, match="product implication"):
        to_scikit(replace(load_preset("asmuni"), implication="product"))


@pytest.mark.parametrize("name", ["asmuni", "pais"])
def test_the_exported_script_runs_alone_and_agrees(tmp_path, rows_for, name):
    controller = load_preset(name)
    save_controller(controller, tmp_path / "made.py")
    rows = rows_for(controller, 4)
    lines = [[variable.name for variable in controller.inputs], *rows.tolist()]
    table = "".join(",".join(map(str, line)) + "\n" for line in lines)
    done = subprocess.run(
        [sys.executable, "-I", "made.py"],
        input=table,
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    header, *answers = done.stdout.split()
    assert header == controller.outputs[0].name
    assert list(map(float, answers)) == pytest.approx(controller.infer(rows)[:, 0], abs=1e-6)
    assert "from fuzzy" not in (tmp_path / "made.py").read_text()


@pytest.mark.parametrize("name", ["'''\nraise SystemExit\n'''", '"""; 1/0 #', "\\", "{1/0}\u2028é"])
def test_names_stay_text_in_the_script(tmp_path, name):
    controller = editing.rename_terms(load_preset("pais"), "frequency", {"low": name})
    controller = replace(
        editing.rename_variables(controller, {"frequency": name}), name=name, description=name
    )
    save_controller(controller, tmp_path / "made.py")
    script = runpy.run_path(str(tmp_path / "made.py"))
    assert name in script["CONTROLLER"]["inputs"][name]["terms"]
    assert script["infer"](script["CONTROLLER"], [0.2, 0.6]) == pytest.approx(controller.infer([0.2, 0.6])[0])
