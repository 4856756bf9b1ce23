from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.presets import load_preset
from fuzzy import Clause, Controller, Rule, Term, Variable, editing, lint
from fuzzy.checks.coverage import Gaps
from fuzzy.shapes import STRAIGHT_SHAPES

TABLE = load_preset("asmuni-ld-le")


def with_rule(sentence):
    return replace(TABLE, rules=(*TABLE.rules, Rule.parse(sentence)))


def only(findings):
    assert len(findings) == 1, findings
    return findings[0]


def test_a_full_table_has_no_findings():
    assert lint(TABLE, ["degree", "enrolment"]) == []


def test_one_missing_cell_leaves_one_point_uncovered():
    finding = only(lint(editing.with_cell(TABLE, ("medium", "high"), None)))
    assert (finding.code, finding.severity) == ("uncovered", "error")
    assert finding.region == {"degree": (0.5, 0.5), "enrolment": (1, 1)}


def test_a_gap_between_terms_is_found_however_narrow():
    x = Variable(
        "x", [Term("a", "trapezoid", (0, 0, 0.2, 0.4)), Term("b", "trapezoid", (0.40001, 0.6, 1, 1))]
    )
    rules = [Rule.parse(f"if x is {term} then y is 1") for term in "ab"]
    controller = Controller("c", [x], [Variable("y")], rules, defuzzifier="weighted_average")
    assert only(lint(controller)).region == {"x": (0.4, 0.40001)}
    assert only(lint(replace(controller, outputs=[Variable("y", default=0)]))).severity == "warning"


@given(seed=st.integers(0, 10**6), intricate=st.booleans())
def test_the_uncovered_share_is_where_inference_finds_no_rule(random_controller, rows_for, seed, intricate):
    norms = {"conjunction": "min", "disjunction": "max"} if intricate else {}
    controller = random_controller(seed, shapes=STRAIGHT_SHAPES, intricate=intricate, **norms)
    rows, gaps = rows_for(controller, 4000), Gaps(controller.inputs, controller.rules)
    silent = ~controller.firing(rows).any(axis=1)
    assert (gaps.share or 0) == pytest.approx(silent.mean(), abs=0.035)
    inside = np.zeros(len(rows), bool)
    for region in gaps.regions():
        lows, highs = zip(*(region.get(v.name, (v.low, v.high)) for v in controller.inputs), strict=True)
        inside |= ((lows <= rows) & (rows <= highs)).all(axis=1)
    np.testing.assert_array_equal(inside, silent)


def test_sixteen_inputs_are_checked_without_visiting_the_grid():
    inputs = [Variable.partition(f"x{n}", "abc") for n in range(16)]
    rules = [Rule([Clause(variable.name, "a")], [Clause("y", 1)]) for variable in inputs]
    assert Gaps(inputs, rules).share == 0.5**16


@pytest.mark.parametrize(
    ("sentence", "code", "rules"),
    [
        ("if enrolment is small and degree is small then difficulty is very_small", "repeat", (0, 9)),
        ("if degree is small and enrolment is small then difficulty is high", "contradiction", (0, 9)),
        ("if degree is small and degree is high then difficulty is high", "never-fires", (9,)),
        ("if degree is small then difficulty is high with 0", "never-fires", (9,)),
        ("if not (degree is not small or degree is not high) then difficulty is high", "never-fires", (9,)),
    ],
)
def test_faulty_rules_are_named(sentence, code, rules):
    finding = only(lint(with_rule(sentence)))
    assert (finding.code, finding.rules) == (code, rules)


def test_terms_beyond_the_range_are_found():
    beyond = Term("far", "triangle", (2, 3, 4))
    asks = editing.with_cell(editing.with_term(TABLE, "degree", beyond), ("far", "small"), "high")
    assert only(lint(asks)).code == "never-fires"
    found = {(f.code, f.variable, f.term) for f in lint(editing.with_term(TABLE, "difficulty", beyond))}
    assert found == {("unused-term", "difficulty", "far"), ("outside-range", "difficulty", "far")}


def test_an_unknown_signal_gets_a_suggestion():
    finding = only(
        lint(editing.rename_variables(TABLE, {"enrolment": "enrollment"}), ["degree", "enrolment"])
    )
    assert (finding.severity, finding.variable) == ("error", "enrollment")
    assert "did you mean 'enrolment'" in finding.message
