from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.presets import load_preset
from fuzzy import Controller, InputError
from tuning import Contender, read_contender
from tuning.spaces.space import choose_space

EVERYTHING = "cp,delta,terms,rules,weights"


def space_of(preset, chosen, **settings):
    return choose_space(read_contender(preset), [chosen], **settings)


def random_rows(space, seed, count=5):
    return space.decode(np.random.default_rng(seed).normal(0.5, 1, (count, len(space))))


def test_groups_and_single_parameters_with_ranges_combine():
    space = space_of("asmuni", "saturation.cp=0.2:0.4, CP, rule[7].then=1:3")
    ranges = {each.name: (each.low, each.high) for each in space.dimensions}
    assert len(ranges) == 5
    assert (ranges["saturation.cp"], ranges["degree.cp"], ranges["rule[7].then"]) == (
        (0.2, 0.4),
        (0, 1),
        (1, 3),
    )


@pytest.mark.parametrize(
    ("preset", "chosen", "message"),
    [
        ("asmuni", "saturaton.cp", "try saturation.cp"),
        ("asmuni", "delta", "it offers cp, rules, weights"),
        ("asmuni", "degree.cp=0.9:0.1", "lower first"),
        ("asmuni", "degree.cp=a:b", "two numbers"),
        ("asmuni", "degree.cp=0:2", "within 0:1"),
        ("asmuni", "rule[1].then=0.5:2", "whole numbers"),
        ("pais", "delta=0:4", "above 0"),
    ],
)
def test_a_bad_choice_is_explained(preset, chosen, message):
    with pytest.raises(InputError, match=message):
        space_of(preset, chosen)


@given(st.sampled_from(["asmuni", "pais"]), st.integers(0, 10**6))
def test_any_point_is_a_valid_controller_within_the_ranges(preset, seed):
    space = space_of(preset, EVERYTHING)
    (row,) = random_rows(space, seed, 1)
    assert all(each.low <= value <= each.high for each, value in zip(space.dimensions, row, strict=True))
    controller = space.subject.changed(space.named(row)).controller
    assert Controller.from_toml(controller.to_toml()) == controller
    assert space.decode(space.encode([row])) == [row]


@given(st.integers(0, 10**6), st.sampled_from(["rules", "rule[14].then,rule[15].then,rule[5].then"]))
def test_a_monotone_table_keeps_the_directions_of_the_start(seed, chosen):
    space = space_of("asmuni", chosen, monotone=True)
    for row in random_rows(space, seed):
        parameters = space.subject.changed(space.named(row)).controller.parameters()
        table = np.reshape([each.value for each in parameters if each.group == "rules"], (3, 3, 3))
        for axis, direction in enumerate((1, -1, 1)):  # few free periods make an exam hard
            assert (direction * np.diff(table, axis=axis) >= 0).all()


def test_a_table_that_is_monotone_already_is_left_alone():
    space = space_of("pais", "rules", monotone=True)
    assert space.decode(space.encode([space.start])) == [space.start]
    assert len(set(random_rows(space, 0))) == 5


def test_monotone_needs_a_table():
    asmuni = load_preset("asmuni")
    loose = replace(asmuni, rules=(replace(asmuni.rules[0], connective="or"), *asmuni.rules[1:]))
    with pytest.raises(InputError, match="rule 1"):
        choose_space(Contender.of(loose), ["rules"], monotone=True)
    with pytest.raises(InputError, match="needs the rules"):
        space_of("asmuni", "cp", monotone=True)
