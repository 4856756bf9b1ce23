"""Parameter names that say which rule they belong to."""

from fuzzy import Controller
from fuzzy.sentences import rule_parts


def parameter_labels(controller: Controller) -> dict[str, str]:
    conditions = [rule_parts(rule)[0] for rule in controller.rules]
    return {
        each.name: each.name if each.rule is None else f"{each.name} ({conditions[each.rule]})"
        for each in (*controller.parameters(), *controller.footprint_parameters())
    }
