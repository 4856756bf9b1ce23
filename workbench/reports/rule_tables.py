"""A controller's rules as a LaTeX table: a grid where they form one, and otherwise a list."""

from fuzzy import Controller
from fuzzy.sentences import rule_parts
from tuning.judging.typesetting import Entry, Row, typeset
from workbench.editor.tables import entries, lay_out

_MOST_RULES = 300


def rules_latex(controller: Controller, label: str) -> str:
    rules = _grid(controller, label) or _listing(controller, label)
    return "\n".join(filter(None, (rules, _planes(controller, label))))


def _grid(controller: Controller, label: str) -> str | None:
    """None if a grid would leave out something that the rules say."""
    blocks, output = lay_out(controller), controller.outputs[0]
    found = entries(controller, output)
    is_plain = all(
        rule.weight == 1 and not rule.hedges and len(rule.conclusions) == 1 and rule.conclusions[0].is_plain
        for rule in controller.rules
    )
    if not is_plain or len(blocks) != 1 or blocks[0].paged or len(found) != len(controller.rules):
        return None
    across, down = blocks[0].across, blocks[0].down
    if not (across and down):
        return None
    rows: list[Row] = []
    for title, panel in blocks[0].panels().items():
        rows += [title] * bool(title)
        for term, cells in zip(down.ordered_terms, panel, strict=True):
            rows.append(
                [Entry(term), *(Entry(_words(found[c].value) if c in found else "--") for c in cells)]
            )
    caption = (
        f"The rules of {controller.name}: {output.name} by {down.name} (rows) and {across.name} (columns)."
    )
    return typeset(caption, label, [down.name, *across.ordered_terms], rows, 1)


def _words(conclusion: str | float) -> str:
    return conclusion if isinstance(conclusion, str) else f"{conclusion:.4g}".replace("-", "−")


def _listing(controller: Controller, label: str) -> str:
    shown = controller.rules[:_MOST_RULES]
    rows = [[Entry(str(number)), *map(Entry, rule_parts(rule))] for number, rule in enumerate(shown, 1)]
    caption = f"The rules of {controller.name}"
    caption += f": the first {len(shown)} of {len(controller.rules):,}" * (len(shown) < len(controller.rules))
    return typeset(f"{caption}.", label, ["Rule", "If", "Then"], rows, 3) if rows else ""


def _planes(controller: Controller, label: str) -> str:
    """The coefficients of the linear terms that the rules conclude, if there are any."""
    rows = [
        [Entry(f"{output.name} is {term.name}"), *map(Entry, map(_words, term.parameters))]
        for output in controller.outputs
        for term in output.terms
        if term.shape == "linear"
    ]
    header = ["Conclusion", *(variable.name for variable in controller.inputs), "Constant"]
    caption = f"The coefficients of the linear conclusions of {controller.name}."
    return typeset(caption, f"{label}-linear", header, rows, 1) if rows else ""
