"""A process that fills the kernel cache for the app: `python -m workbench.shell.compiler ROLE`.

Compiling holds the GIL for seconds on end, so in the server it would stall every page. This process ends as
soon as its standard input is closed, which the system sees to however the app ends.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from queue import Empty, SimpleQueue

from fuzzy.support.misses import policy

_IDLE_SECONDS = 60
_WINDOWS_IDLE_PRIORITY = 0x40


def first_cost() -> None:
    """What the Design page runs first."""
    from data import load_instance
    from data.presets import FROM_PAPERS, load_preset
    from tuning import evaluate

    evaluate(load_preset(FROM_PAPERS[0]), load_instance("sample-small").problem, observe=True)


def other_runs() -> Iterator[Callable[[], object]]:
    """What the other pages run: each method, the default one first, alone and under a controller."""
    from data import load_instance
    from data.presets import load_preset, preset_names
    from search import METHODS, Budget, socket_of, solve
    from search.methods import DEFAULT_METHOD
    from tuning import evaluate

    problem = load_instance("sample-small").problem
    presets = {socket_of(preset).name: preset for preset in map(load_preset, reversed(preset_names()))}
    for method in sorted(METHODS.values(), key=lambda method: method.name != DEFAULT_METHOD):
        budget = Budget(iterations=method.trial_iterations)
        for controller in (None, *(presets.get(socket.name) for socket in method.sockets)):
            yield partial(solve, problem, method.name, controller, budget, observe=True)
    for preset in presets.values():
        yield partial(evaluate, preset, problem, runs=2, observe=True)


def _work_ahead() -> None:
    first_cost()
    policy.claims = False
    _give_way()
    for run in other_runs():
        run()


def _work_on_demand(requests: SimpleQueue[bytes]) -> None:
    """Each request gets a line in answer, whether or not it could be met."""
    with suppress(Empty):
        while True:
            request = requests.get(timeout=_IDLE_SECONDS)
            with suppress(Exception):  # the app then compiles the kernel itself, and reports what is wrong
                miss = pickle.loads(request)
                getattr(import_module(miss.module), miss.kernel).compile(miss.signature)
            print(flush=True)


def _give_way() -> None:
    """Only once nobody waits for this process, since on a busy machine it will then hardly move."""
    if sys.platform != "win32":
        os.nice(19)
    else:
        from ctypes import windll

        windll.kernel32.SetPriorityClass(windll.kernel32.GetCurrentProcess(), _WINDOWS_IDLE_PRIORITY)


def _listen(requests: SimpleQueue[bytes]) -> None:
    with open(sys.stdin.fileno(), closefd=False) as lines:  # sys.stdin's own lock would hold up the exit
        for line in lines:
            requests.put(bytes.fromhex(line))
    os._exit(0)


def _main(role: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    if role == "ahead":
        _work_ahead()
    else:
        _work_on_demand(requests)


if __name__ == "__main__":
    _main(sys.argv[1])
