"""The methods and their sockets. The command line, the pages and the tuner all read these two tables."""

from fuzzy import Controller
from fuzzy.support.errors import InputError
from search.methods.anneal.method import ANNEAL
from search.methods.construct.method import CONSTRUCT
from search.methods.hyper.method import HYPER
from search.methods.memetic.method import MEMETIC
from search.methods.method import Method
from search.methods.tabu.method import TABU
from search.methods.tandem.method import TANDEM
from search.sockets.attention import ATTENTION
from search.sockets.choice import CHOICE
from search.sockets.difficulty import DIFFICULTY
from search.sockets.placement import PLACEMENT
from search.sockets.socket import Socket
from search.sockets.tenure import TENURE

METHODS: dict[str, Method] = {
    method.name: method for method in (CONSTRUCT, TABU, TANDEM, HYPER, MEMETIC, ANNEAL)
}
SOCKETS: dict[str, Socket] = {
    socket.name: socket for socket in (DIFFICULTY, PLACEMENT, TENURE, ATTENTION, CHOICE)
}
DEFAULT_METHOD = ANNEAL.name


def socket_of(controller: Controller) -> Socket:
    """The socket that a controller's first output names."""
    output = controller.outputs[0].name
    if output.lower() not in SOCKETS:
        cause = f"to steer a search it must be named one of {', '.join(SOCKETS)}"
        raise InputError(cause, controller.name, f"output {output}")
    return SOCKETS[output.lower()]
