"""Whether what is asked for continues a stored study, and if not, what differs."""

from collections.abc import Sequence
from dataclasses import replace

from fuzzy import Controller, InputError, diff
from tuning.studies.recipe import Recipe, Settings, make_recipe, overlay
from tuning.targets.contenders import Contender
from tuning.targets.kinds import CaseLike


def resumed(
    name: str,
    stored: Recipe,
    subject: Contender,
    train: Sequence[CaseLike],
    validate: Sequence[CaseLike],
    wish: Settings,
    held: Sequence[Controller] | None,
    designs: bool,
) -> Recipe:
    """Whatever is left out is as stored."""
    if (found := _other_subject(stored, subject, designs)) is None:
        same = stored.subject.with_options(subject.options)
        same = same if held is None else stored.target.holding(same, held)
        settings = overlay(stored.settings, wish)
        wanted = make_recipe(same, train or stored.train, validate or stored.validate, settings, designs)
        if not (found := "; with ".join(_differences(stored, wanted))):
            return replace(stored, given_sampler=wanted.given_sampler)
    raise InputError(f"was begun with {found}. Give the new study another name", f"study {name}")


def _other_subject(stored: Recipe, new: Contender, designs: bool) -> str | None:
    old, sketch = stored.subject, stored.sketch
    if designs != stored.is_design:
        return "fwb design, not fwb tune" if stored.is_design else "fwb tune, not fwb design"
    if old.controller is None or new.controller is None:
        same = (old.method, old.controller) == (new.method, new.controller)
        return None if same else f"{old.name}, not {new.name}"
    if sketch and (socket := new.controller.outputs[0].name) != sketch.brief.output:
        return f"the socket {sketch.brief.output}, not {socket}"
    if old.method != new.method:
        return f"the method {old.method}, not {new.method}"
    if sketch or _contents([old.controller]) == _contents([new.controller]):
        return None
    if old.name != new.name:
        return f"the controller {old.name}, not {new.name}"
    changes = "; ".join(map(str, diff(old.controller, new.controller)[:3]))
    return f"the controller {old.name} as it was before these changes: {changes}"


def _differences(stored: Recipe, wanted: Recipe) -> list[str]:
    found = []
    old, new = stored.subject, wanted.subject
    if stored.space.dimensions != wanted.space.dimensions:
        found.append(f"the parameters {','.join(stored.parameters)}, not {','.join(wanted.parameters)}")
    if old.options != new.options:
        found.append(f"the options {old.describe_options() or 'unset'}, not {new.describe_options()}")
    if _contents(old.held) != _contents(new.held):
        names = [", ".join(each.name for each in side.held) or "nothing" for side in (old, new)]
        found.append(f"{names[0]} held fixed, not {'a changed one' if names[0] == names[1] else names[1]}")
    roles = {"training": (stored.train, wanted.train), "validation": (stored.validate, wanted.validate)}
    for role, sides in roles.items():
        if len({frozenset(each.fingerprint for each in cases) for cases in sides}) > 1:
            before, now = (", ".join(each.name for each in cases) or "none" for cases in sides)
            other = "others whose enrolments, periods or calendar differ" if before == now else now
            found.append(f"the {role} {stored.target.case_noun}s {before}, not {other}")
    for name, value in vars(stored.settings).items():
        if name != "parameters" and value != getattr(wanted, name):
            found.append(f"{name.replace('_', ' ')} {value}, not {getattr(wanted, name)}")
    return found


def _contents(controllers: Sequence[Controller]) -> set[Controller]:
    return {replace(each, name="any", description="") for each in controllers}
