"""The controllers that are held fixed in a method's other sockets while one is judged."""

from collections.abc import Mapping, Sequence

from fuzzy import Controller, InputError
from search import METHODS, socket_of
from tuning.targets.contenders import Contender


def other_sockets(contender: Contender) -> list[str]:
    """Those that neither its own controller fills, nor the plain rule that stands in for one."""
    if not contender.method:
        return []
    method = METHODS[contender.method]
    own = socket_of(contender.base).name if contender.base else contender.ignores_controller and method.socket
    return [socket.name for socket in method.all_sockets if socket.name != own]


def held_by_socket(contender: Contender) -> dict[str, Controller]:
    return {socket_of(controller).name: controller for controller in contender.held}


def hold(contender: Contender, chosen: Mapping[str, Controller | None]) -> Contender:
    """With these controllers, by socket, wherever it has that socket to spare. None empties one."""
    spare = {name: chosen[name] for name in other_sockets(contender) if name in chosen}
    if not spare:
        return contender
    return contender.holding(*filter(None, (held_by_socket(contender) | spare).values()))


def hold_in_all(contenders: Sequence[Contender], controllers: Sequence[Controller]) -> list[Contender]:
    """A controller that none of them has room for is refused."""
    spare = {name for each in contenders for name in other_sockets(each)}
    chosen: dict[str, Controller] = {}
    for controller in controllers:
        if not spare:
            raise InputError("cannot be held, as no contender has a socket to spare", controller.name)
        socket = socket_of(controller).name
        if socket not in spare:
            raise InputError(
                f"cannot be held, as no contender has the socket {socket} to spare", controller.name
            )
        if chosen.setdefault(socket, controller) != controller:
            raise InputError(f"there are two controllers to hold for {socket}; give one", controller.name)
    return [hold(each, chosen) for each in contenders]


def describe_held(contender: Contender) -> str:
    """Such as `ordering-tuned for difficulty`; empty if nothing is held."""
    return ", ".join(f"{each.name} for {socket}" for socket, each in held_by_socket(contender).items())
