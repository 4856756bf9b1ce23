"""The methods and their sockets. The command line, the pages and the tuner all read these two tables."""

from fuzzy import Controller
from fuzzy.errors import InputError
from search.annealing.proposals import ATTENTION
from search.method import Method, Socket
from search.methods.anneal import ANNEAL
from search.methods.construct import CONSTRUCT
from search.methods.hyper import HYPER
from search.methods.memetic import MEMETIC
from search.methods.tabu import TABU
from search.methods.tandem import TANDEM
from search.ordering import DIFFICULTY
from search.tenure import TENURE

METHODS: dict[str, Method] = {
    method.name: method for method in (CONSTRUCT, TABU, TANDEM, HYPER, MEMETIC, ANNEAL)
}
SOCKETS: dict[str, Socket] = {socket.name: socket for socket in (DIFFICULTY, TENURE, ATTENTION)}
DEFAULT_METHOD = ANNEAL.name


def socket_of(controller: Controller) -> Socket:
    """The socket that a controller's first output names."""
    output = controller.outputs[0].name
    if output.lower() not in SOCKETS:
        cause = f"to steer a search it must be named one of {', '.join(SOCKETS)}"
        raise InputError(cause, controller.name, f"output {output}")
    return SOCKETS[output.lower()]
