"""What the grid and the keyboard do to a timetable."""

from data.timetables.listing import periods_by_name
from fuzzy.support.errors import InputError
from workbench.amending.desk import Desk
from workbench.amending.sheet import sheet_of
from workbench.components.mount import Event
from workbench.widgets.sat import chosen_sat_until


def apply(desk: Desk, event: Event) -> None:
    action = event["action"]
    if action in ("undo", "redo"):
        getattr(desk, action)()
    if action not in ("move", "room", "pin"):
        return
    desk.refresh()  # the edit goes by names, so it can follow those of another app
    sheet = sheet_of(desk, chosen_sat_until(desk.instance()))
    exam = sheet.exam_named(event["exam"])
    if action == "move":
        edit = sheet.move(exam, _number(periods_by_name(sheet.instance), event["period"]))
    elif action == "room":
        rooms = {name: room for room, name in enumerate(getattr(sheet.problem.rooms, "names", ()))}
        edit = sheet.change_room(exam, rooms.get(event["instead"]), _number(rooms, event["room"]))
    else:
        edit = sheet.toggle_pin(exam)
    desk.edit(sheet.revision, **edit)


def _number(numbers: dict[str, int], name: str) -> int:
    if name not in numbers:
        raise InputError(f"The calendar no longer has {name}.")
    return numbers[name]
