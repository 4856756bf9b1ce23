import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.presets import DEFAULTS, load_preset, preset_names
from fuzzy import Clause, Controller, InputError, Rule, Term, Variable, diff, editing, lint
from fuzzy.shapes import MEMBERSHIP_SHAPES
from search import SOCKETS

seeds = st.integers(0, 10**6)
ASMUNI, PAIS = load_preset("asmuni"), load_preset("pais")


@pytest.mark.parametrize("name", preset_names())
def test_a_preset_fits_its_socket_without_errors(name):
    preset = load_preset(name)
    assert preset.name == name
    assert [f for f in lint(preset, SOCKETS[preset.outputs[0].name].signals) if f.severity == "error"] == []


def test_each_default_preset_fits_its_socket():
    assert {socket: load_preset(name).outputs[0].name for socket, name in DEFAULTS.items()} == {
        s: s for s in DEFAULTS
    }


@pytest.mark.parametrize(
    ("preset", "table"),  # as the papers print them, with the five terms numbered from 0
    [
        ("asmuni-ld-le", lambda degree, enrolment: ["012", "123", "234"][degree][enrolment]),
        ("asmuni-sd-le", lambda saturation, enrolment: ["210", "321", "432"][enrolment][saturation]),
        ("asmuni-ld-sd", lambda degree, saturation: ["210", "321", "432"][degree][saturation]),
        ("asmuni", lambda d, s, e: ["100110211", "110322322", "311322432"][e][3 * d + s]),
    ],
)
def test_the_ordering_presets_hold_the_papers_tables(preset, table):
    controller = load_preset(preset)
    cells = editing.table_cells(controller)
    assert len(cells) == 3 ** len(controller.inputs)
    for cell, index in cells.items():
        expected = int(table(*map(("small", "medium", "high").index, cell)))
        assert controller.rules[index].conclusions[0].term == controller.outputs[0].term_names[expected]


def test_a_partition_peaks_where_its_cp_says():
    variable = Variable.partition("x", "abcde", 0.2, 10, 20)
    assert [term.parameters[1] for term in variable.terms] == pytest.approx([10, 11, 12, 16, 20])
    assert sum(term.membership(np.linspace(10, 20, 41)) for term in variable.terms) == pytest.approx(1)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Term("t", "triangle", (0, 2, 1)), "peak .2. must not exceed right"),
        (lambda: Term("t", "gaussian", (float("nan"), 1)), "finite"),
        (lambda: Variable("x", low=1, high=1), "must run upwards"),
        (lambda: Variable.partition("x", "aab"), "two terms of 'x' are named 'a'"),
        (lambda: Variable.partition("x", "abc", 1.5), "between 0 and 1"),
        (lambda: Term.through("t", [(0, 0), (1, 1.5)]), "y2 .1.5. must lie between 0 and 1"),
        (lambda: Term.through("t", [(2, 0), (1, 1)]), "x1 .2. must not exceed x2"),
        (lambda: Term("t", "piecewise", (0, 1, 2)), "each an x and a y"),
        (lambda: Rule.parse("if (a is b or e is f then g is h"), "expected '.', but found 'then'"),
        (lambda: Rule.parse("if " + "( " * 5000), "nested more deeply"),
        (lambda: Rule.parse("if a is b then g is h or i is j"), "joined by 'and'"),
        (lambda: Rule.parse("if a is b then"), "expected a variable, but the rule ends"),
        (
            lambda: replace(ASMUNI, rules=[Rule.parse("if degree is big then difficulty is high")]),
            "rule 1: .*'big'",
        ),
        (lambda: replace(ASMUNI, defuzzifier="weighted_sum"), "Sugeno output takes only"),
        (lambda: replace(ASMUNI, inputs=[Variable(f"x{n}") for n in range(33)]), "limit of 32"),
        (lambda: ASMUNI.with_parameters({"degre.cp": 1}), "no parameter 'degre.cp'"),
    ],
)
def test_invalid_parts_are_refused_with_the_cause(build, message):
    with pytest.raises(InputError, match=message):
        build()


@given(
    names=st.lists(
        st.text(min_size=1).filter(str.strip) | st.sampled_from(["not", "1", "it's"]), min_size=2, max_size=2
    ),
    power=st.sampled_from([1, 0.5, 2, 3, 4, 1.3]),
)
def test_a_rule_reads_back_from_its_sentence(names, power):
    rule = Rule([Clause(*names, True, power), Clause(*names[::-1])], [Clause(*names)], "or", 0.25)
    assert Rule.parse(str(rule)) == rule


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("(a IS b)", "a is b"),
        ("a is b and c is d or e is f", "(a is b and c is d) or e is f"),
        ("((a is b)or(c is d))and e is f", "(a is b or c is d) and e is f"),
        ("a is b and (c is d and e is any)", "a is b and c is d"),
        ("not a is b or not (not (c is d and e is f))", "a is not b or (c is d and e is f)"),
        ("not(v(m/s) is b or ')' is d)", "not ('v(m/s)' is b or ')' is d)"),
    ],
)
def test_brackets_mean_what_they_do_in_logic(typed, meant):
    rule = Rule.parse(f"IF {typed} THEN (y IS z)")
    assert str(rule) == f"if {meant} then y is z"
    assert Rule.parse(str(rule)) == rule


def test_edits_reach_inside_brackets():
    asked = "(degree is small or degree is high) and (enrolment is high or saturation is small)"
    mixed = replace(ASMUNI, rules=[Rule.parse(f"if {asked} then difficulty is high")])
    assert not editing.table_cells(mixed)
    assert "(size is small or size is high) and" in str(
        editing.rename_variables(mixed, {"degree": "size"}).rules[0]
    )
    fewer = editing.remove_term(mixed, "degree", "small")
    assert str(fewer.rules[0]).startswith("if degree is high and (enrolment")
    assert editing.remove_term(fewer, "degree", "high").rules == ()
    assert editing.remove_input(mixed, "degree").rules[0].connective == "or"
    regrouped = Rule.parse(f"if {asked.replace('(', '').replace(')', '')} then difficulty is high")
    assert len(diff(mixed, replace(mixed, rules=[regrouped]))) == 2


def test_any_leaves_an_input_out():
    assert Rule.parse("IF a IS any AND b IS NOT very c THEN y IS -1.5") == Rule(
        [Clause("b", "c", True, 2)], [Clause("y", -1.5)]
    )


def test_parameters_have_stable_names():
    found = {parameter.name: parameter for parameter in ASMUNI.parameters() + PAIS.parameters()[:13]}
    assert (found["saturation.cp"].value, found["delta"].log, found["frequency.low.sigma"].group) == (
        0.5,
        True,
        "terms",
    )
    assert (found["rule[7].then"].integer, found["rule[7].then"].high) == (True, 4)
    assert str(PAIS.with_parameters({"rule[7].then": 0.5}).rules[6]).endswith("low then tenure is 0.5")


@given(seed=seeds)
def test_any_parameter_values_give_a_valid_controller(random_controller, rows_for, seed):
    controller, rng = random_controller(seed, intricate=seed % 2), random.Random(seed)
    parameters = controller.parameters()
    assert all(p.low <= p.value <= p.high for p in parameters)
    assert controller.with_parameters({p.name: p.value for p in parameters}) == controller
    tuned = controller.with_parameters({p.name: rng.uniform(p.low - 1, p.high + 1) for p in parameters})
    checked, rows = Controller.from_toml(tuned.to_toml()), rows_for(controller, 3)
    assert checked == tuned != controller
    np.testing.assert_array_equal(tuned.infer(rows), checked.infer(rows))


def test_adding_an_input_changes_no_answer_and_removing_it_undoes_that(rows_for):
    wider, rows = editing.add_input(PAIS, "impact"), np.c_[rows_for(PAIS), np.full(20, 0.5)]
    assert len(wider.rules) == 27
    np.testing.assert_allclose(wider.infer(rows), PAIS.infer(rows[:, :2]))
    assert editing.remove_input(wider, "impact") == PAIS


def test_removing_an_input_keeps_the_middle_panel():
    narrower = editing.remove_input(ASMUNI, "saturation")
    assert narrower.infer([0.3, 0.8]) == pytest.approx(ASMUNI.infer([0.3, 0.5, 0.8]))


def test_terms_are_added_renamed_and_removed_with_their_rules():
    grown = editing.add_term(ASMUNI, "degree", "huge")
    assert grown.inputs[0].terms[-1].parameters[1] == 1
    renamed = editing.rename_terms(ASMUNI, "degree", {"small": "high", "high": "small"})
    assert renamed.infer([0.1, 0.4, 0.9]) == ASMUNI.infer([0.1, 0.4, 0.9])
    shrunk = editing.remove_term(ASMUNI, "degree", "medium")
    assert (len(shrunk.rules), shrunk.inputs[0].cp) == (18, None)


@pytest.mark.parametrize(
    "shape",
    [
        shape
        for shape in MEMBERSHIP_SHAPES
        if shape not in ("s", "z", "sigmoid", "concave", "arc", "semi_ellipse")
    ],
)
def test_a_reshaped_term_stays_in_place(shape):
    term = editing.with_shape(ASMUNI, "degree", "medium", shape).inputs[0].term("medium")
    assert term.shape == shape
    assert term.membership([0.25, 0.5, 0.75]) == pytest.approx([0.5, 1, 0.5], abs=0.11)


def test_cells_are_set_cleared_and_filled_again():
    cell = ("high", "low")
    cleared = editing.with_cell(PAIS, cell, None)
    assert cell not in editing.table_cells(cleared)
    assert editing.with_cell(cleared, cell, 0.1) == PAIS


def test_a_controller_changes_kind_and_back():
    sugeno = editing.with_kind(ASMUNI, "sugeno")
    assert sugeno.infer([1, 0, 1]).item() == 1
    again = editing.with_kind(sugeno, "mamdani")
    assert again.infer([0.2, 0.6, 0.7]) == ASMUNI.infer([0.2, 0.6, 0.7])
    assert editing.blank("tenure", ["impact"], "sugeno").infer([0.3]).item() == 0.5


@given(seed=seeds, kind=st.sampled_from([("mamdani", "centroid"), ("sugeno", "weighted_average")]))
def test_mapping_to_signals_only_rescales(random_controller, rows_for, seed, kind):
    controller = random_controller(seed, kind[0], defuzzifier=kind[1])
    mapped = editing.map_inputs(controller, {"x0": "degree"}, "difficulty", controller.outputs[-1].name)
    assert (mapped.inputs[0].name, [output.name for output in mapped.outputs]) == ("degree", ["difficulty"])
    output = controller.outputs[-1]
    expected = (controller.infer(rows_for(controller, 3))[:, -1] - output.low) / (output.high - output.low)
    np.testing.assert_allclose(mapped.infer(rows_for(mapped, 3))[:, 0], expected, atol=1e-6)


@pytest.mark.parametrize(
    ("defuzzifier", "low", "expected"),
    [
        ("weighted_average", -4, [0.25, 1]),
        ("weighted_sum", 0, [0, 1]),
        ("weighted_sum", -4, [-0.5, 1.5]),  # a sum is only scaled, so its old range is not the new one
    ],
)
def test_mapping_to_a_socket_keeps_an_output_saturating(defuzzifier, low, expected):
    inputs, output = [Variable.partition("x", "amb")], Variable("y", (), low, 4, saturate=True)
    rules = [Rule.parse("if x is a then y is -2"), Rule.parse("if x is b then y is 6")]
    controller = Controller("c", inputs, [output], rules, defuzzifier=defuzzifier)
    assert editing.map_inputs(controller, {}, "difficulty").infer([[0], [1]])[:, 0].tolist() == expected


def test_a_diff_reads_as_a_list_of_edits():
    edited = ASMUNI.with_parameters({"degree.cp": 0.25, "delta": 2, "rule[1].then": 4})
    edited = replace(edited, rules=edited.rules[:-1], conjunction="product")
    assert list(map(str, diff(ASMUNI, edited))) == [
        "delta: 1 → 2",
        "conjunction: min → product",
        "degree.cp: 0.5 → 0.25",
        "rule 1 (if degree is small and saturation is small and enrolment is small): "
        "difficulty is small → difficulty is very_high",
        f"removed rule 27: {ASMUNI.rules[-1]}",
    ]
    assert diff(ASMUNI, replace(ASMUNI, rules=ASMUNI.rules[::-1])) == []


@given(seed=seeds)
def test_a_diff_misses_no_parameter(random_controller, seed):
    controller = random_controller(seed, intricate=seed % 2)
    parameter = random.Random(seed).choice(controller.parameters())
    moved = controller.with_parameters(
        {parameter.name: parameter.low if parameter.value > parameter.low else parameter.high}
    )
    assert diff(controller, moved)
