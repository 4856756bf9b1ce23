"""How good a draft's timetables are, beside those of the controllers that it should beat."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields

from fuzzy import Controller, InputError
from search import Problem, socket_of
from search.sockets.socket import Socket
from tuning import Contender, Evaluation, evaluate, open_executor

_REMEMBERED = 256
_evaluations: OrderedDict[object, Evaluation] = OrderedDict()
_remembering = threading.Lock()


@dataclass(frozen=True)
class Trial:
    """What every controller in one comparison is run on."""

    problem: Problem
    runs: int
    iterations: int | None = None

    @property
    def key(self) -> tuple[object, ...]:
        return self.problem.fingerprint, self.runs, self.iterations


def fitting_socket(controller: Controller) -> Socket | None:
    """The socket, if the controller can steer a search as it is."""
    try:
        socket = socket_of(controller)
    except InputError:
        return None
    return socket if all(variable.name.lower() in socket.signals for variable in controller.inputs) else None


def behaviour(subject: Controller | Contender) -> tuple[object, ...]:
    """Equal for two that search alike, whatever they are called."""
    if isinstance(subject, Contender):
        return subject.method, tuple(subject.options.items())
    return tuple(getattr(subject, f.name) for f in fields(subject) if f.name not in ("name", "description"))


def measure(
    subjects: Mapping[str, Controller | Contender],
    trial: Trial,
    stop: threading.Event | None = None,
    report: Callable[[float, dict[str, Evaluation]], object] = lambda fraction, so_far: None,
) -> dict[str, Evaluation] | None:
    """Each subject on the same runs, in order; None if stopped. Recent results are reused, as after Undo."""
    found: dict[str, Evaluation] = {}

    def progress(done: int, total: int) -> None:
        report((len(found) + done / total) / len(subjects), dict(found))

    with open_executor() as executor:
        for label, subject in subjects.items():
            key = (behaviour(subject), trial.key)
            progress(0, 1)
            evaluation = _evaluations.get(key) or evaluate(
                subject,
                trial.problem,
                runs=trial.runs,
                iterations=trial.iterations,
                observe=True,
                executor=executor,
                stop=stop,
                on_progress=progress,
            )
            if evaluation is None:
                return None
            found[label] = _remembered(key, evaluation)
    return found


def _remembered(key: object, evaluation: Evaluation) -> Evaluation:
    with _remembering:
        _evaluations[key] = evaluation
        _evaluations.move_to_end(key)
        if len(_evaluations) > _REMEMBERED:
            _evaluations.popitem(last=False)
    return evaluation
