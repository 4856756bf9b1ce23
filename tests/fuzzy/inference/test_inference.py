import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.presets import load_preset
from fuzzy import Clause, Controller, InputError, Rule, Term, Variable, explain
from fuzzy.editing.reshaping import through_corners
from fuzzy.inference.kernel import infer_one, new_scratch, pack
from fuzzy.scikit import second_opinion
from fuzzy.shapes import MEMBERSHIP_SHAPES, STRAIGHT_SHAPES
from fuzzy.support.jit import on_compile

seeds = st.integers(0, 10**6)
shares = st.sampled_from([0.0, 0.5, 1.0]) | st.floats(0.01, 0.99)


def fired(*conclusions, low=0, high=10, **operators):
    """The output when each (corners, level) fires at that level."""
    terms = [
        Term(f"t{n}", "triangle" if len(c) == 3 else "trapezoid", c) for n, (c, _) in enumerate(conclusions)
    ]
    rules = [Rule([], [Clause("y", f"t{n}")], weight=level) for n, (_, level) in enumerate(conclusions)]
    return (
        Controller("c", [Variable("x")], [Variable("y", terms, low, high)], rules, **operators)
        .infer([0])
        .item()
    )


def gappy(**output):
    x = Variable("x", [Term("low", "triangle", (-1, 0, 0.5))])
    y = Variable("y", [Term("mid", "triangle", (0, 0.25, 0.5))], **output)
    return Controller("gappy", [x], [y], [Rule.parse("if x is low then y is mid")])


@pytest.mark.parametrize("defuzzifier", ["centroid", "bisector", "mom", "som", "lom"])
@given(seed=seeds)
def test_straight_mamdani_agrees_with_scikit_fuzzy(random_controller, rows_for, defuzzifier, seed):
    controller = random_controller(seed, "mamdani", STRAIGHT_SHAPES, defuzzifier=defuzzifier)
    row = rows_for(controller, 1, seed)[0]
    # scikit-fuzzy finds a maximum only to within its grid; a span is at most 20.
    points, tolerance = (2001, 2e-3) if defuzzifier in ("centroid", "bisector") else (20001, 2e-2)
    assert controller.infer(row)[0] == pytest.approx(
        second_opinion(controller, row, points), abs=tolerance, nan_ok=True
    )


@given(seed=seeds)
def test_every_shape_and_operator_agrees_with_scikit_fuzzy(random_controller, rows_for, seed):
    controller = random_controller(seed, "mamdani", defuzzifier="centroid")
    row = rows_for(controller, 1, seed)[0]
    assert controller.infer(row)[0] == pytest.approx(
        second_opinion(controller, row, 4001), abs=2e-3, nan_ok=True
    )


@given(seed=seeds)
def test_sugeno_agrees_with_scikit_fuzzy(random_controller, rows_for, seed):
    controller = random_controller(seed, "sugeno")
    for row in rows_for(controller, 3, seed):
        assert controller.infer(row)[0] == pytest.approx(
            second_opinion(controller, row), abs=1e-8, nan_ok=True
        )


@given(
    seed=seeds,
    implication=st.sampled_from(["min", "product"]),
    aggregation=st.sampled_from(["max", "sum", "probor"]),
)
def test_sampling_converges_to_the_exact_centroid(
    random_controller, rows_for, seed, implication, aggregation
):
    operators = {"implication": implication, "aggregation": aggregation, "defuzzifier": "centroid"}
    controller = random_controller(seed, "mamdani", STRAIGHT_SHAPES, plain_conclusions=True, **operators)
    row = rows_for(controller, 1, seed)
    np.testing.assert_allclose(controller.infer(row), controller.infer(row, 200_000), rtol=0, atol=2e-6)


@given(cps=st.lists(shares, min_size=4, max_size=4), row=st.lists(shares, min_size=3, max_size=3))
def test_a_partition_gives_what_its_free_triangles_give(cps, row):
    asmuni = load_preset("asmuni")
    tied = asmuni.with_parameters({f"{v.name}.cp": cp for v, cp in zip(asmuni.variables, cps, strict=True)})
    free = replace(tied, outputs=[tied.outputs[0].freed()])
    assert 0 <= tied.infer(row).item() <= 1
    assert tied.infer(row).item() == pytest.approx(free.infer(row).item(), abs=1e-12)


@given(seed=seeds)
def test_single_calls_equal_the_batch(random_controller, rows_for, seed):
    controller = random_controller(seed)
    packed, rows = pack(controller), rows_for(controller, 4, seed)
    scratch = new_scratch(packed)
    np.testing.assert_array_equal(
        [infer_one(packed, scratch, row) for row in rows], controller.infer(rows)[:, 0]
    )


@pytest.mark.parametrize(
    ("conclusions", "operators", "expected"),
    [
        ([((0, 0, 6), 1)], {}, 2),
        ([((0, 0, 6), 0.5)], {}, 7 / 3),
        ([((0, 0, 6), 0.5)], {"implication": "product"}, 2),
        ([((1, 1, 2, 2), 1), ((6, 6, 9, 9), 1)], {}, 6),
        ([((-6, 0, 6), 1)], {}, 2),
        ([((0, 0, 2, 2), 0.5), ((0, 0, 4, 4), 0.5)], {"aggregation": "sum"}, 5 / 3),
        ([((0, 0, 2, 2), 0.5), ((0, 0, 4, 4), 0.5)], {"aggregation": "probor"}, 1.8),
        ([((0, 0, 6), 0.5)], {"implication": "bounded_difference"}, 1),
        ([((0, 0, 6), 1), ((0, 0, 6), 1)], {"aggregation": "bounded_sum"}, 7 / 3),
        ([((0, 0, 6), 1)], {"defuzzifier": "bisector"}, 6 - 18**0.5),
        ([((0, 1, 2), 1), ((6, 7, 8), 1)], {"defuzzifier": "bisector"}, 4),
        ([((0, 1, 2), 1), ((6, 7, 8), 1)], {"defuzzifier": "mom"}, 4),
        ([((3, 3, 3), 1)], {}, 3),
        ([((2, 2, 2), 0.75), ((6, 6, 6), 0.25)], {}, 3),
        ([((2, 2, 2), 1), ((6, 7, 8), 0.25)], {}, 7),
        ([((2, 2, 2), 1), ((6, 7, 8), 0.25)], {"defuzzifier": "lom"}, 2),
    ],
)
def test_outputs_worked_out_on_paper(conclusions, operators, expected):
    assert fired(*conclusions, **operators) == pytest.approx(expected, abs=1e-10)


def test_smallest_and_largest_maximum_keep_their_sign():
    found = [fired(((-8, -6, -2), 0.5), low=-10, high=0, defuzzifier=name) for name in ("som", "mom", "lom")]
    assert found == pytest.approx([-7, -5.5, -4])


def test_a_gaussian_far_narrower_than_the_range_is_not_missed():
    y = Variable("y", [Term("a", "gaussian", (1e-5, 0.3001)), Term("b", "gaussian", (3e-5, 0.7001))])
    rules = [Rule.parse(f"if anything then y is {term}") for term in "ab"]
    assert Controller("c", [Variable("x")], [y], rules).infer([0]).item() == pytest.approx(0.6001, abs=1e-5)


@given(seed=seeds)
def test_brackets_and_piecewise_terms_agree_with_scikit_fuzzy(random_controller, rows_for, seed):
    norms = {"disjunction": ("max", "probor")[seed % 2], "defuzzifier": "centroid"}
    controller = random_controller(seed, "mamdani", STRAIGHT_SHAPES, intricate=True, **norms)
    row = rows_for(controller, 1, seed)[0]
    assert controller.infer(row)[0] == pytest.approx(second_opinion(controller, row), abs=2e-3, nan_ok=True)


def test_a_terms_own_degrees_are_the_kernels():
    terms = [through_corners("t", shape, (-1.5, 0.25, 1.0, 4.0)) for shape in MEMBERSHIP_SHAPES]
    terms += [
        Term("t", "trapezoid", (0, 0, 2, 2)),
        Term("t", "gaussian", (0, 1)),
        Term("t", "bell", (0, 2, 1)),
    ]
    terms += [
        Term.through("t", [(1, 0.3)]),
        Term.through("t", [(0, 0.5), (1, 0), (1, 1), (1, 0.25), (2, 0.75)]),
    ]
    points, rule = np.linspace(-3, 5, 65), Rule.parse("if x is t then y is 1")
    for term in terms:
        asking = Controller(
            "c", [Variable("x", [term], -3, 5)], [Variable("y")], [rule], defuzzifier="weighted_sum"
        )
        assert asking.firing(points[:, None])[:, 0] == pytest.approx(term.membership(points), abs=1e-14), term
    assert terms[-1].membership([-9, 0.5, 1, 1.5, 9]).tolist() == [0.5, 0.25, 1, 0.5, 0.75]


@pytest.mark.parametrize("implication", ["min", "product"])
@pytest.mark.parametrize("aggregation", ["max", "sum", "probor"])
def test_gaussian_outputs_are_within_a_ten_thousandth_of_the_range(implication, aggregation):
    rng = np.random.default_rng(0)
    for weakest in (-1, -1, -4, -12):
        terms = [Term(f"t{n}", "gaussian", (10 ** rng.uniform(-3, -0.5), rng.random())) for n in range(4)]
        terms.append(Term("edge", "trapezoid", (0.3, 0.3, 0.301, 0.305)))
        rules = [Rule([], [Clause("y", term.name)], weight=10 ** rng.uniform(weakest, 0)) for term in terms]
        operators = {"implication": implication, "aggregation": aggregation}
        controller = Controller("c", [Variable("x")], [Variable("y", terms)], rules, **operators)
        assert controller.infer([0]).item() == pytest.approx(controller.infer([0], 100_000).item(), abs=1e-4)


def test_one_row_may_come_in_any_form():
    pais, row = load_preset("pais"), np.array([0.0, 1.0])
    first, expected = pais.infer([0.5, 0.5]), pais.infer([row, row])[:1]
    for form in ([0, True], [(0, 1)], [row], row[None], row.astype(int), list(row), ["0", "1"]):
        np.testing.assert_array_equal(pais.infer(form), expected)
    assert first != expected
    for column in (row[:, None], [[0], [1]], list(row[:, None]), [0]):
        with pytest.raises(InputError):
            pais.infer(column)


def test_a_masked_cell_gives_nan():
    rows = np.ma.array([[0], [0]], mask=[[False], [True]])
    np.testing.assert_allclose(gappy(default=0.7).infer(rows), [[0.25], [np.nan]])
    for row in (rows[1], [rows[1]]):
        assert np.isnan(gappy(default=0.7).infer(row)).all()


def test_single_calls_from_several_threads_equal_the_batch(rows_for):
    controller = load_preset("asmuni")
    rows = rows_for(controller, 2000)
    with ThreadPoolExecutor(4) as pool:
        found = list(
            pool.map(lambda form: [controller.infer(form(row)) for row in rows], [list, tuple, np.array] * 2)
        )
    for answers in found:
        np.testing.assert_array_equal(np.vstack(answers), controller.infer(rows))


def test_a_users_numba_code_calls_any_controller(random_controller, rows_for):
    @numba.njit
    def ask(controller, first, second):
        controller.infer(np.array([second, first]))
        return controller.infer((first, second))

    two = [each for each in map(random_controller, range(20)) if len(each.inputs) == 2]
    for controller in (load_preset("pais"), *two):
        watched, visits = controller.recording()
        compiled = watched.compiled()
        first, expected = ask(compiled, 0.25, 1), controller.infer([0.25, 1])[0]
        np.testing.assert_array_equal([first, *compiled.outputs], [expected[0], *expected])
        assert visits.rows.tolist() == [[1, 0.25], [0.25, 1]]
    assert len(ask.signatures) == 1
    with pytest.raises(ValueError, match="one number for each"):
        ask(load_preset("asmuni").compiled(), 0.25, 1)


def test_a_recording_samples_all_its_calls_evenly():
    plain = gappy()
    watched, visits = plain.recording(1000)
    watched.infer(np.linspace(0, 1, 100_000)[:, None])
    for controller, row in ((watched, [1]), (watched, [np.nan]), (plain, [1])):
        controller.infer(row)
    assert (watched, visits.count) == (plain, 100_001)
    assert np.histogram(visits.rows, 5, (0, 1))[0] == pytest.approx([200] * 5, abs=45)


def test_no_rule_firing_gives_nan_or_the_default_and_never_the_last_answer():
    np.testing.assert_allclose(gappy().infer([[0.1], [0.9]]), [[0.25], [np.nan]])
    assert gappy(default=0.7).infer([0.9]).item() == 0.7
    assert explain(gappy(default=0.7), [0.9]).notes == ("no rule fires for 'y', so it is its default, 0.7",)


def test_a_nan_input_gives_nan_even_with_a_default():
    assert np.isnan(gappy(default=0.7).infer([np.nan])).all()
    assert np.isnan(gappy().firing([np.nan])).all()
    assert "NaN" in explain(gappy(), [np.nan]).notes[0]


def test_inputs_are_clamped_unless_the_variable_says_not():
    clamped = gappy()
    free = replace(clamped, inputs=[replace(clamped.inputs[0], clamp=False)])
    assert clamped.firing([[-0.5], [-np.inf]]).tolist() == [[1], [1]]
    assert free.firing([[-0.5], [-np.inf]]).tolist() == [[0.5], [0]]
    assert "the nearer end was used" in explain(clamped, [-0.5]).notes[0]


def test_a_rule_at_or_below_the_threshold_does_not_fire():
    assert replace(gappy(), threshold=0.5).firing([[0.125], [0.25]]).tolist() == [[0.75], [0]]


def test_an_explanation_adds_up_to_the_output():
    story = explain(load_preset("asmuni"), {"enrolment": 0.9, "degree": 0.25, "saturation": 0.5})
    assert story.memberships["degree"] == {"small": 0.5, "medium": 0.5, "high": 0}
    assert sorted(story.firing[at] for at in story.fired) == pytest.approx([0.2, 0.2, 0.5, 0.5])
    x, height = story.aggregate()
    assert np.trapezoid(x * height, x) / np.trapezoid(height, x) == pytest.approx(
        story.outputs["difficulty"], abs=1e-5
    )
    np.testing.assert_array_equal(
        np.max([story.aggregate(rule=at).heights for at in story.fired], axis=0), height
    )
    sugeno = explain(load_preset("pais"), [0.2, 0.7])
    assert np.average(sugeno.rule_values(), weights=sugeno.firing) == pytest.approx(sugeno.outputs["tenure"])
    assert "rule 1: if frequency is low and inactivity is high" in str(sugeno)


def test_editing_a_controller_compiles_nothing(random_controller, rows_for):
    def use(controller):
        rows, packed = rows_for(controller, 3), pack(controller)
        rows.flags.writeable = False
        for table in (rows, np.asfortranarray(rows), rows.astype(np.float32), rows.astype(int)):
            controller.infer(table, 10)
        infer_one(packed, new_scratch(packed), rows[0].copy())

    use(load_preset("asmuni"))
    with on_compile(lambda: pytest.fail("something was compiled")):
        for seed in range(10):
            use(random_controller(seed))


def test_many_rows_need_no_memory_beyond_the_output():
    controller, rows = load_preset("asmuni"), np.random.default_rng(0).random((1_000_000, 3), np.float32)
    controller.infer(rows[:1])
    tracemalloc.start()
    outputs = controller.infer(rows)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - outputs.nbytes < 1_000_000
    assert outputs[-1] == controller.infer(rows[-1])[0]


def test_a_table_at_the_limit_of_rules_interpolates_exactly():
    a, b = (
        Variable.partition(name, [f"t{n}" for n in range(count)]) for name, count in (("a", 200), ("b", 100))
    )
    rules = [
        Rule([Clause("a", s.name), Clause("b", t.name)], [Clause("y", s.parameters[1] - t.parameters[1])])
        for s in a.terms
        for t in b.terms
    ]
    controller = Controller("big", [a, b], [Variable("y")], rules, "product", defuzzifier="weighted_average")
    assert controller.infer([0.7123, 0.2001]).item() == pytest.approx(0.5122)
    with pytest.raises(InputError, match="limit of 20,000"):
        replace(controller, rules=[*rules, rules[0]])


def test_a_used_controller_pickles_as_its_value():
    controller = load_preset("asmuni").with_parameters({"degree.cp": 0.3})
    answer = controller.infer([0.1, 0.2, 0.3])
    copy = pickle.loads(pickle.dumps(controller))
    assert (copy, hash(copy), copy.infer([0.1, 0.2, 0.3])) == (controller, hash(controller), answer)


@pytest.mark.parametrize(
    ("rows", "resolution"), [([1, 2], None), ([[1], [1, 2]], None), (["a"], None), ([1], 0)]
)
def test_unusable_arguments_are_refused(rows, resolution):
    with pytest.raises(InputError):
        gappy().infer(rows, resolution)
