"""Keeps the surface's cut where the search asks, and on whatever is being edited."""

from dataclasses import dataclass, field

from fuzzy import Controller
from tuning.judging.series import behaviour
from workbench.editor.focus import Focus, edited_part, rule_point, usual_point
from workbench.editor.sections import Floats
from workbench.shell import state, warmup
from workbench.shell.drafts import draft
from workbench.widgets.sections import SECTION, bring_into_view, release_point, rest_at


@dataclass
class _Followed:
    controller: Controller | None = None
    origin: Controller | None = None
    focus: Focus = field(default_factory=Focus)
    asked: Floats | None = None  # kept through edits, or else each would move the cut as well as the surface
    asked_in: object = None


def follow(controller: Controller, asked: Floats | None, setting: object) -> Focus:
    """Move the cut for the draft as it now stands. Questions `asked` in another `setting` are replaced."""
    followed, origin = state.shared(_Followed), draft().origin
    before, followed.controller = followed.controller, controller
    if before is None or followed.origin != origin:
        followed.origin, followed.asked = origin, None
        back_to_usual()
        if before is None or behaviour(before) != behaviour(controller):  # opened, and not merely saved
            bring_into_view(SECTION, controller, [variable.name for variable in controller.inputs[:2]])
    elif before is not controller and before != controller:
        look_at(edited_part(before, controller) or Focus())
    setting = setting, [(variable.name, variable.low, variable.high) for variable in controller.inputs]
    if followed.asked is None or followed.asked_in != setting:
        followed.asked, followed.asked_in = asked, setting
    rule = followed.focus.rule
    in_rule = {} if rule is None or not warmup.ready() else rule_point(controller, rule, followed.asked)
    rest_at(SECTION, usual_point(controller, followed.asked) | in_rule)
    return followed.focus


def look_at(focus: Focus) -> None:
    followed = state.shared(_Followed)
    controller = followed.controller
    if controller is None or (focus.rule or 0) >= max(len(controller.rules), 1):
        return
    if focus.rule is not None and focus != followed.focus:
        release_point(SECTION)
    followed.focus = focus
    if focus.rule is not None:  # the axes hold still while a term is dragged
        bring_into_view(SECTION, controller, focus.inputs(controller))


def back_to_usual() -> None:
    release_point(SECTION)
    look_at(Focus())
