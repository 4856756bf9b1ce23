from dataclasses import replace

import numpy as np
import pytest

from data.tables.sources import File
from fuzzy import Clause, Controller, InputError, Term, editing
from tuning import evaluate, landscape, load_data, open_study, suggest
from tuning.studies.study import studies_of
from tuning.targets.draws import fresh_draws
from tuning.targets.kinds import restore_case
from tuning.targets.own import rising_controller
from tuning.targets.table.errors import errors_of
from tuning.targets.table.least_squares import solve_conclusions
from tuning.targets.target import Draw, Observations, Task
from tuning.targets.timetabling.target import TIMETABLING

POINTS = np.random.default_rng(0).uniform([0, -50], [1, 50], (200, 2)).round(3)
WAVE = (np.sin(5 * POINTS[:, 0]) + POINTS[:, 1] / 100).round(4)


def table(header="a,b,y", rows=None, name="wave.csv"):
    rows = np.column_stack([POINTS, WAVE]).tolist() if rows is None else rows
    return File(name, "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode())


def cost(target, controller, case):
    return target.perform([Task(target.contender(controller), Draw(case, 0))], None)[0].cost


def with_terms(shape):
    """Nine rules that share four terms."""
    start = rising_controller("shared", {"a": (0, 1), "b": (-40, 40)}, {"y": (0, 1)})
    values = np.random.default_rng(1).normal(size=(4, 3 if shape == "linear" else 1))
    terms = tuple(Term(f"t{at}", shape, tuple(own)) for at, own in enumerate(values))
    rules = [replace(rule, conclusions=(Clause("y", f"t{at % 4}"),)) for at, rule in enumerate(start.rules)]
    return replace(start, outputs=(replace(start.outputs[0], terms=terms),), rules=tuple(rules))


@pytest.mark.parametrize("defuzzifier", ["weighted_average", "weighted_sum"])
@pytest.mark.parametrize("shape", ["constant", "linear"])
def test_least_squares_recovers_the_controller_that_made_the_rows(shape, defuzzifier):
    truth = replace(with_terms(shape), defuzzifier=defuzzifier, conjunction="min")
    blank = truth.with_parameters({each.name: 0 for each in truth.parameters() if each.term})
    solved = solve_conclusions(blank, POINTS, truth.infer(POINTS))
    assert solved.infer(POINTS) == pytest.approx(truth.infer(POINTS), abs=1e-6)


def test_solved_conclusions_are_as_good_as_plain_least_squares_and_ignore_held_out_rows():
    target = load_data(table())
    starter, (inputs, wanted) = target.starter(), target.training.columns(target.starter())
    shares = starter.firing(inputs)
    least = np.mean((shares @ np.linalg.lstsq(shares, wanted)[0] - wanted) ** 2)
    assert least <= cost(target, starter, target.training) < 1.02 * least
    target.held_out.values[:, 2] += 100
    assert target.solved(starter) == starter


def test_an_exact_fit_costs_nothing_so_that_no_verdict_rests_on_rounding():
    rows = "".join(f"{x!r},{0.7 - 1.3 * x!r}\n" for x in np.linspace(0.1, 3, 80).tolist())
    target = load_data(File("line.csv", f"x,y\n{rows}".encode()))
    starter = target.starter()
    rival = target.non_fuzzy(target.contender(starter))
    assert cost(target, starter, target.held_out) == cost(target, rival, target.held_out) == 0


def test_the_rival_is_linear_regression_on_the_training_rows():
    target = load_data(table())
    starter = target.starter()
    rival = target.non_fuzzy(target.contender(starter))
    inputs, wanted = target.training.columns(starter)
    design = np.column_stack([inputs, np.ones(len(inputs))])
    assert rival.controller.infer(inputs) == pytest.approx(
        design @ np.linalg.lstsq(design, wanted)[0], abs=1e-8
    )
    assert Controller.from_toml(rival.controller.to_toml()) == rival.controller
    assert target.tunable(rival) == []
    assert cost(target, starter, target.held_out) < cost(target, rival, target.held_out) / 5
    assert [each.name for each in target.tunable(target.contender(starter)) if each.group != "weights"] == [
        "a.cp",
        "b.cp",
    ]


def test_runs_are_disjoint_parts_whose_mean_is_the_mean_squared_error():
    target = load_data(table())
    starter, held_out = target.starter(), target.held_out
    _, rows = target.observations(starter)
    assert (len(target.training.values), len(rows.wanted)) == (150, 50)
    assert not {*map(tuple, held_out.values)} & {*map(tuple, target.training.values)}
    assert sorted(draw.part for draw in fresh_draws([held_out], held_out.parts, "any")) == list(range(40))
    mean = evaluate(starter, held_out, runs=held_out.parts).mean
    assert mean == pytest.approx(np.mean((rows.wanted - rows.given) ** 2))


def test_rows_where_no_rule_fires_cost_more_than_any_answer_in_range():
    target = load_data(table())
    mamdani = editing.with_kind(target.starter(), "mamdani")
    gapped = replace(mamdani, rules=mamdani.rules[10:])
    assert np.inf > cost(target, gapped, target.training) > 5 * cost(target, mamdani, target.training)


def test_a_table_reads_the_same_however_it_was_saved():
    plain = table()
    rows = plain.raw.decode().replace(",", ";").replace(".", ",").split("\n")
    lines = ["Report;2026;7", "", f"{rows[0]};remark", "[m];[s];[kg]", *(f"{row};fine" for row in rows[1:])]
    saved = File("wave.txt", "\r\n".join(lines).encode("utf-16"))
    assert load_data(saved).fingerprint == load_data(plain).fingerprint


def test_a_first_controller_leaves_out_row_numbers_and_rows_with_gaps():
    rows = [[at, *point, y, 2 * y] for at, (point, y) in enumerate(zip(POINTS.tolist(), WAVE, strict=True))]
    rows[0][1] = rows[5][3] = ""
    target = load_data(table("ID,a,b,y,z", rows))
    assert target.usual_columns() == (["a", "b", "y"], ["z"])
    both = target.starter(outputs=["y", "z"])
    assert sum(len(each.wanted) for each in target.observations(both)) == 198
    assert "counting the rows: 'ID'" in target.notes[0] and "missing in 2 rows" in target.notes[1]
    assert cost(target, both, target.held_out) < 0.1


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (table(rows=[[1, 2, 3]] * 5), "5 rows of numbers"),
        (table(rows=[[1, 2, 3]] * 20 + [[1, 2, "oops"]]), "row 22: 'oops' under 'y' is not a number"),
        (table("a,A,y"), "two columns are headed 'a'"),
        (table("1,2,3"), "need headings"),
        (table(rows=[["x", "y", "z"]] * 20), "no rows with two or more numbers"),
    ],
)
def test_a_table_that_cannot_be_fitted_is_refused_with_the_cause(given, cause):
    with pytest.raises(InputError, match=cause):
        load_data(given)


def test_columns_are_found_by_name():
    target = load_data(table("Wind Speed,b [m],Y"))
    assert (
        target.misfit(rising_controller("fits", {"b": (0, 1), "wind_speed": (0, 1)}, {"y": (0, 1)})) is None
    )
    assert "headed 'c'" in target.misfit(rising_controller("other", {"c": (0, 1)}, {"y": (0, 1)}))


def test_a_study_keeps_its_own_copy_and_refuses_other_rows(tmp_path):
    path = tmp_path / "wave.csv"
    path.write_bytes(table().raw)
    target = load_data(path)
    record = target.held_out.store(tmp_path)
    path.write_bytes(table().raw + b"\n1,2,3")
    restored = TIMETABLING.revived(restore_case(tmp_path, record))
    assert np.array_equal(restored.values, target.held_out.values)
    assert target.is_stale()
    with pytest.raises(InputError, match=r"wave\.csv has changed"):
        target.refreshed().revived(restored)


def test_errors_leave_out_the_rows_where_no_rule_fires():
    wanted, given = np.array([[0, 4, 9], [1, 1, np.nan]])[:, :, None]
    assert errors_of(Observations("rows", wanted, wanted, given)) == pytest.approx((3, 1, 5**0.5, 3, -0.25))


def test_a_variant_has_its_conclusions_solved_and_is_confirmed_on_held_out_rows():
    bent = np.column_stack([POINTS[:, 0], np.abs(POINTS[:, 0] - 0.65)])
    target = load_data(table("a,y", bent.tolist()))
    starter = target.starter()
    best = suggest(starter, [target.training], runs=2000).suggestions[0]
    before, after = (cost(target, each, target.held_out) for each in (starter, best.controller))
    assert best.controller == target.solved(best.controller)
    assert list(best.by_case) == ["held-out"]
    assert best.estimate.percent == pytest.approx(100 * (after / before - 1))
    found = landscape(starter, target.training, "a.cp", steps=11)
    lowest = int(found.costs.argmin())
    assert cost(target, found.controller_at(lowest), target.training) == pytest.approx(found.costs[lowest])
    assert found.costs[lowest] < found.costs[5] / 2


def test_a_table_lists_only_its_own_studies(tmp_path):
    one, other = load_data(table()), load_data(table(name="other.csv"))
    open_study(tmp_path / "mine", one.starter(), [one.training])
    assert (studies_of(tmp_path, one), studies_of(tmp_path, other)) == (["mine"], [])
