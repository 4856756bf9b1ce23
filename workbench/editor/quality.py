"""Whether a draft can be run as it is."""

from fuzzy import Controller, InputError
from search import socket_of
from search.sockets.socket import Socket


def fitting_socket(controller: Controller) -> Socket | None:
    """The socket, if the controller can steer a search as it is."""
    try:
        socket = socket_of(controller)
    except InputError:
        return None
    return socket if all(variable.name.lower() in socket.signals for variable in controller.inputs) else None
