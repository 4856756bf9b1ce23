from dataclasses import replace

import numpy as np
import pytest

from data import load_instance
from data.presets import load_preset
from tuning.targets.kinds import as_case
from tuning.targets.timetabling.target import TIMETABLING
from workbench.editor.bench import Bench, watch_runs
from workbench.editor.focus import Focus, edited_part, rule_point, rule_region, usual_point
from workbench.editor.sections import Section
from workbench.plots.surfaces import difference_figure, surface_figure

ASMUNI, PAIS = load_preset("asmuni"), load_preset("pais")


def largest_change(edited, point):
    figure = difference_figure(ASMUNI, edited, replace(Section.first(ASMUNI), point=point))
    return np.abs(figure.data[0].z).max()


def test_the_busiest_rules_show_at_the_usual_cut_and_every_rule_at_its_own():
    watched = watch_runs(ASMUNI, Bench(TIMETABLING, (as_case(load_instance("sample-medium")),), "construct"))
    busiest = ASMUNI.with_parameters({f"rule[{at + 1}].then": 4 for at in np.argsort(watched.shares)[-3:]})
    usual = usual_point(ASMUNI, watched.asked)
    assert largest_change(busiest, {}) == 0
    assert largest_change(busiest, usual) > 0.3
    for rule, parameter in enumerate(each for each in ASMUNI.parameters() if each.group == "rules"):
        edited = ASMUNI.with_parameters({parameter.name: (parameter.value + 2) % 5})
        assert edited_part(ASMUNI, edited) == Focus(rule=rule)
        for asked in (watched.asked, None):
            assert largest_change(edited, usual | rule_point(edited, rule, asked)) > 0.2


def test_an_edit_of_terms_is_followed_to_its_input_and_a_rule_to_where_it_is_half_met():
    assert edited_part(ASMUNI, ASMUNI.with_parameters({"enrolment.cp": 0.2})) == Focus(variable="enrolment")
    assert edited_part(ASMUNI, replace(ASMUNI, defuzzifier="mom")) is None
    assert np.allclose(list(rule_region(ASMUNI, 5).values()), [(0, 0.25), (0.25, 0.75), (0.75, 1)], atol=0.01)


def test_delta_shows_only_where_the_search_uses_it():
    def heights(controller, delta):
        return surface_figure(replace(controller, delta=delta)).data[0].z

    assert heights(PAIS, 3) == pytest.approx(3 * heights(PAIS, 1))
    assert heights(ASMUNI, 3) == pytest.approx(heights(ASMUNI, 1))
