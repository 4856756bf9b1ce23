"""Which shipped presets fill the sockets that a command leaves open."""

from collections.abc import Collection, Mapping

from data.presets import default_preset, load_preset
from fuzzy import Controller
from search import METHODS
from search.methods.options import option_name, read_options
from search.sockets.socket import Socket


def default_controllers(
    method: str, decided: Collection[str], options: Mapping[str, object]
) -> dict[str, Controller]:
    """By socket. `decided` names the sockets that the command fills, or wants to stay empty."""
    given = set(map(option_name, options))

    def is_open(socket: Socket) -> bool:
        if socket.yields_to is not None and (decided or given & set(socket.yields_to)):
            return False
        if socket.name in decided or (socket.name == chosen.socket and sets_plain_rule(method, options)):
            return False
        # A default is made for its socket's home method. Another that accepts it keeps its paper's rule.
        return socket.method == method or socket in chosen.start_sockets

    chosen = METHODS[method]
    presets = {socket.name: default_preset(socket.name) for socket in filter(is_open, chosen.all_sockets)}
    return {socket: load_preset(preset) for socket, preset in presets.items() if preset}


def sets_plain_rule(method: str, options: Mapping[str, object]) -> bool:
    """Whether an option, such as tenure=fixed, puts a plain rule in the place of the main controller."""
    known = METHODS[method].options
    values = read_options(known, options, method)
    return any(values[each.name] != "controller" for each in known if "controller" in (each.choices or ()))
