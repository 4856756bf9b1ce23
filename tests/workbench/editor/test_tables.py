from dataclasses import replace

import pytest

from data.presets import load_preset
from fuzzy import Rule, editing
from fuzzy.editing.tables import with_conclusion
from workbench.editor.scales import scale_of
from workbench.editor.tables import entries, lay_out
from workbench.plots.rules import rules_figure

STRIPS = load_preset("ordering-tuned")


def shapes(controller, wanted=()):
    return [[variable.name for variable in block.inputs] for block in lay_out(controller, wanted)]


def with_rules(controller, *sentences):
    return replace(controller, rules=tuple(map(Rule.parse, sentences)))


@pytest.mark.parametrize(
    ("inputs", "panels", "paged"), [(1, 1, 0), (2, 1, 0), (3, 3, 0), (4, 9, 0), (5, 9, 1)]
)
def test_every_rule_of_a_full_table_has_one_cell_in_the_panels(inputs, panels, paged):
    controller = editing.blank("y", [f"x{at}" for at in range(inputs)])
    [block] = lay_out(controller)
    assert (len(block.panels()), len(block.paged)) == (panels, paged)
    pages = [{"x0": term} for term in editing.INPUT_TERMS] if paged else [{}]
    cells = [cell for page in pages for rows in block.panels(page).values() for row in rows for cell in row]
    found = entries(controller, controller.outputs[0])
    assert sorted(found[cell].rule for cell in cells) == list(range(3**inputs))


def test_rules_are_laid_out_by_the_inputs_that_they_ask_about():
    assert shapes(STRIPS) == [[variable.name] for variable in STRIPS.inputs]
    mixed = with_rules(
        editing.blank("y", "abcd", "sugeno"),
        "if b is low and a is high then y is 0.1",
        "if anything then y is 0.5",
        "if a is low then y is 0.2",
        "if a is low or c is not low then y is 0.3",
    )
    assert shapes(mixed) == [["a", "b"], [], ["a"], ["d"]]
    assert shapes(mixed, [["d", "c"], ["gone"]]) == [["a", "b"], [], ["a"], ["c", "d"]]
    assert len(entries(mixed, mixed.outputs[0])) == 3


def test_a_cell_is_changed_cleared_and_filled_again():
    cell = frozenset([("saturation", "medium")])
    changed = with_conclusion(STRIPS, cell, "difficulty", 0.5)
    assert changed == STRIPS.with_parameters({"rule[5].then": 0.5})
    cleared = with_conclusion(changed, cell, "difficulty", None)
    assert cleared.rules == STRIPS.rules[:4] + STRIPS.rules[5:]
    assert with_conclusion(cleared, cell, "difficulty", 0.5).rules == (*cleared.rules, changed.rules[4])


@pytest.mark.parametrize("name", ["ordering-tuned", "tenure-tuned", "asmuni"])
def test_the_picture_of_a_rule_base_numbers_every_rule(name):
    controller = load_preset(name)
    numbers = [int(text.rpartition("rule ")[2]) for text in rules_figure(controller).data[-1].text]
    assert sorted(numbers) == list(range(1, len(controller.rules) + 1))


def test_only_a_wide_ranging_output_has_a_log_scale():
    tenure = load_preset("tenure-tuned")
    scale = scale_of(tenure, tenure.outputs[0])
    assert scale.level(0.3) - scale.level(0.03) == pytest.approx(scale.level(0.03) - scale.level(0.003))
    assert scale.level(0) == 0
    assert not scale_of(STRIPS, STRIPS.outputs[0]).log
