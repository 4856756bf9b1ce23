import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.presets import load_preset, preset_names
from fuzzy import Controller, InputError, LowerCurve, Rule, Term, Variable, diff, editing, explain, lint
from fuzzy.editing.reshaping import through_corners
from fuzzy.footprints import reshaped, with_footprint
from fuzzy.formats import write_controller
from fuzzy.scikit import to_scikit
from fuzzy.shapes import MEMBERSHIP_SHAPES
from search import Budget, solve

seeds = st.integers(0, 10**6)
ASMUNI, PAIS = load_preset("asmuni"), load_preset("pais")
WET = Term("wet", "gaussian", (0.3, 1), lower=LowerCurve((0.2, 1), 0.9))


def sugeno(terms, *sentences, defuzzifier="weighted_average"):
    rules = [*map(Rule.parse, sentences)]
    return Controller("c", [Variable("x", terms)], [Variable("y")], rules, defuzzifier=defuzzifier)


@given(seed=seeds)
def test_the_interval_is_that_of_every_choice_of_firing(extended_controller, rows_for, seed):
    controller = extended_controller(seed, type2=True, most_rules=9)
    story = explain(controller, rows_for(controller, 1, seed)[0])
    for at, output in enumerate(controller.outputs):
        values = np.array(story.rule_values(at))
        ends = np.array(story.firing_intervals)[np.isfinite(values)]
        weights = np.array([each for each in product(*ends) if any(each)])
        if not len(weights):
            assert np.isnan(story.outputs[output.name])
            continue
        sums = weights @ values[np.isfinite(values)]
        if controller.defuzzifier_of(output) != "weighted_sum":
            sums /= weights.sum(axis=1)
            assert story.intervals[output.name] == pytest.approx((sums.min(), sums.max()), abs=1e-9)
        else:
            sums = np.append(sums, [] if ends[:, 0].any() else 0)
        assert story.outputs[output.name] == pytest.approx((sums.min() + sums.max()) / 2, abs=1e-9)


@pytest.mark.parametrize("kind", ["mamdani", "sugeno"])
@pytest.mark.parametrize("conjunction", ["min", "product"])
def test_pyit2fls_agrees(rows_for, kind, conjunction):
    import pyit2fls as peer

    ours = replace(editing.with_footprints(editing.with_kind(PAIS, kind), 0.3), conjunction=conjunction)
    domain, output = np.linspace(0, output_high := ours.outputs[0].high, 20001), ours.outputs[0]
    norm = {"min": peer.min_t_norm, "product": peer.product_t_norm}[conjunction]

    def their_set(variable, name):
        term, lower = variable.term(name), variable.term(name).lower_term
        if term.shape == "gaussian":
            curves = ([each.parameters[1], each.parameters[0], each.height] for each in (term, lower))
            return peer.IT2FS(
                np.linspace(0, 1, 11), peer.gaussian_mf, next(curves), peer.gaussian_mf, next(curves)
            )
        left, peak, right = term.parameters
        corners = [left - 1e-9 * output_high, peak, right + 1e-9 * output_high, 1]
        return peer.IT2FS(domain, peer.tri_mf, corners, peer.tri_mf, corners)

    if kind == "sugeno":
        system = peer.IT2TSK(norm, peer.max_s_norm)
    else:
        system = peer.IT2Mamdani(norm, peer.max_s_norm, method="CoSet", algorithm="EIASC")
    for variable in ours.inputs:
        system.add_input_variable(variable.name)
    system.add_output_variable(output.name)
    for rule in ours.rules:
        said = rule.conclusions[0].term
        flat = {"const": said, "frequency": 0, "inactivity": 0}
        system.add_rule(
            [(each.variable, their_set(ours.variable(each.variable), each.term)) for each in rule.conditions],
            [(output.name, flat if kind == "sugeno" else their_set(output, said))],
        )
    for row in rows_for(ours, 3):
        answer = system.evaluate({"frequency": row[0], "inactivity": row[1]})[output.name]
        assert ours.infer(row).item() == pytest.approx(
            np.mean(answer), abs=1e-9 if kind == "sugeno" else 1e-5
        )


def test_a_negation_fires_from_one_less_the_upper_degree():
    controller = sugeno([WET], "if x is not wet then y is 0", "if not (x is wet and x is wet) then y is 1")
    least, most = controller.firing_intervals([0.7])
    assert least[0] == pytest.approx([1 - np.exp(-0.5)] * 2)
    assert most[0] == pytest.approx([1 - 0.9 * np.exp(-1.125)] * 2)


def test_a_rule_that_dwarfs_the_others_does_not_hide_them():
    unsure = Term("unsure", "gaussian", (1, 0), lower=LowerCurve((1, 0), 0))
    sentences = [f"if x is unsure then y is {y} with {w}" for y, w in ((0.1, 1e-30), (0.3, 1), (0.9, 1e-30))]
    assert explain(sugeno([unsure], *sentences), [0]).intervals["y"] == pytest.approx((0.1, 0.9))


def test_a_mamdani_conclusion_stands_at_its_centroid_within_the_range():
    terms = [Term("half", "triangle", (-6, 0, 6)), Term("spike", "triangle", (7, 7, 7))]
    outputs = [Variable("y", [*terms, Term("gone", "triangle", (20, 21, 22))], 0, 10)]
    for name, place in (("half", 2), ("spike", 7), ("gone", np.nan)):
        controller = Controller(
            "c", [Variable("x", [WET])], outputs, [Rule.parse(f"if x is wet then y is {name}")]
        )
        assert controller.infer([0.5]).item() == pytest.approx(place, nan_ok=True)
    assert "unused-defuzzifier" in [finding.code for finding in lint(replace(controller, defuzzifier="mom"))]


def test_a_footprint_of_no_width_leaves_a_sugeno_controller_as_it_was(rows_for):
    rows = rows_for(PAIS)
    np.testing.assert_allclose(editing.with_footprints(PAIS, 0).infer(rows), PAIS.infer(rows), atol=1e-15)
    assert editing.with_footprints(editing.with_footprints(PAIS), None) == PAIS


@pytest.mark.parametrize(
    ("lower", "cause"),
    [
        ("{ sigma = 0.4 }", "lower curve of term 'wet' rises above its upper curve"),
        ("{ centre = 0.9 }", "rises above"),
        ("{ height = 1.5 }", "between 0 and 1, in its lower curve"),
        ("{ left = 0 }", "unknown key in the lower curve of term 'wet'"),
    ],
)
def test_a_faulty_lower_curve_is_refused(fixtures, lower, cause):
    text = (fixtures / "kiln-format-3.toml").read_text().replace("{ sigma = 0.2, height = 0.9 }", lower)
    with pytest.raises(InputError, match=f"input 'damp': .*{cause}"):
        Controller.from_toml(text)


@pytest.mark.parametrize("shape", MEMBERSHIP_SHAPES)
def test_a_lower_curve_stays_under_the_upper_whatever_is_tuned_or_dragged(shape):
    term, rng = with_footprint(through_corners("t", shape, (0.1, 0.4, 0.5, 0.9)), 0.3), random.Random(0)
    controller, x = sugeno([term], "if x is t then y is 1"), np.linspace(-2, 3, 1001)
    moved = reshaped(term, through_corners("t", shape, (0.3, 0.35, 0.5, 0.6)).parameters, 0.5)
    tuned = [
        controller.with_parameters(
            {p.name: rng.uniform(p.low - 0.1, p.high + 0.1) for p in controller.parameters()}
        )
        for _ in range(30)
    ]
    assert moved.lower.height == 0.35
    for each in (term, moved, *(other.inputs[0].terms[0] for other in tuned)):
        assert (each.lower_term.membership(x) <= each.membership(x) + 1e-12).all(), each


def test_footprints_are_tuned_by_name_also_where_there_are_none_yet():
    values = {"degree.small.lower.right": 0.25, "degree.small.lower.height": 0.5}
    assert values.keys() <= {each.name for each in ASMUNI.footprint_parameters()}
    tuned = ASMUNI.with_parameters({**values, "saturation.cp": 0.25})
    assert tuned.inputs[0].terms[0].lower == ((0, 0, 0.25), 0.5)
    assert tuned.inputs[1].terms[1].peak == 0.25
    changes = diff(tuned, tuned.with_parameters({"degree.small.lower.height": 0.75}))
    assert list(map(str, changes)) == ["degree.small.lower.height: 0.5 → 0.75"]


def test_mapping_to_signals_stretches_the_lower_curves(extended_controller, rows_for):
    controller = extended_controller(3, "sugeno", type2=True)
    mapped = editing.map_inputs(controller, {})
    np.testing.assert_allclose(
        mapped.infer(rows_for(mapped)), controller.infer(rows_for(controller)), atol=1e-9
    )


@pytest.mark.parametrize(
    ("suffix", "dialect"), [(".fis", None), (".fll", None), (".fcl", None), (".fcl", "standard")]
)
def test_a_format_that_cannot_carry_type_2_says_so(suffix, dialect):
    with pytest.raises(InputError, match="cannot carry the type-2 terms of 'degree'"):
        write_controller(editing.with_footprints(ASMUNI), suffix, print, dialect)
    with pytest.raises(InputError, match="cannot carry the type-2 terms"):
        to_scikit(editing.with_footprints(ASMUNI))


@pytest.mark.parametrize(
    "name", {load_preset(name).outputs[0].name: name for name in preset_names()}.values()
)
def test_type_2_steers_every_socket(name):
    from data import load_instance
    from search import socket_of

    plain, problem = load_preset(name), load_instance("sample-small").problem
    method = socket_of(plain).method
    budget = Budget(iterations={"construct": 1, "anneal": 400_000}.get(method, 1000))
    results = [
        solve(problem, method, each, budget, 7) for each in (plain, editing.with_footprints(plain, 0.9))
    ]
    assert all(result.feasible for result in results)
    assert results[0].timetable.tolist() != results[1].timetable.tolist()
