"""A method with its controller and options: one side of a comparison, or one candidate in a study."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from data.presets import load_preset
from fuzzy import Controller
from fuzzy.support.errors import InputError
from search import METHODS, socket_of
from search.methods.options import Option, option_name, read_options
from search.sockets.difficulty import DIFFICULTY
from search.sockets.socket import connect
from search.solver import plug
from tuning.targets.defaults import default_controllers, sets_plain_rule

# Each with its method.
PLAIN_RULES = {"linear": "construct", "fixed-tenure": "tabu", "uniform": "anneal", "plain-hyper": "hyper"}
_WITH_OPTIONS = re.compile(r"(.+):([\w-]+=[^,:=]*(?:,\s*[\w-]+=[^,:=]*)*)")


@dataclass(frozen=True)
class Contender:
    """`changes` are applied to `base` only where the run happens, so thousands of candidates stay light.

    `method` is empty for a target that has no methods.
    """

    name: str
    method: str
    base: Controller | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    ordering: Controller | None = None  # for the starting timetable
    changes: Mapping[str, float] = field(default_factory=dict)
    others: tuple[Controller, ...] = ()  # held fixed in the method's remaining sockets

    @classmethod
    def of(cls, subject: "Controller | Contender", options: Mapping[str, Any] | None = None) -> "Contender":
        """A controller under the method of its socket, or under the one that `options` names as "method"."""
        if isinstance(subject, Contender):
            return subject.with_options(options or {})
        socket, options = socket_of(subject), dict(options or {})
        method = _method_name(options.pop("method", socket.method))
        if socket not in METHODS[method].sockets:
            raise InputError(f"its output {socket.name} does not steer {method}", subject.name)
        connect(subject, socket, observe=False)  # refuses an unknown signal before any work starts
        held = default_controllers(method, [socket.name], options)
        return cls(subject.name, method, subject).holding(*held.values()).with_options(options)

    @property
    def controller(self) -> Controller | None:
        if self.base is None or not self.changes:
            return self.base
        if "_controller" not in vars(self):  # not cached_property, which locks across threads
            vars(self)["_controller"] = self.base.with_parameters(self.changes)
        return vars(self)["_controller"]

    def changed(self, values: Mapping[str, float]) -> "Contender":
        """With other values for the controller's parameters, or for the options if it has no controller."""
        if self.base is None:
            return replace(self, options={**self.options, **values})
        return Contender(self.name, self.method, self.base, self.options, self.ordering, values, self.others)

    @property
    def _known_options(self) -> tuple[Option, ...]:
        return METHODS[self.method].options if self.method else ()

    def with_options(self, given: Mapping[str, Any]) -> "Contender":
        values = read_options(self._known_options, given, self.method)
        names = map(option_name, given)
        return replace(self, options={**self.options, **{name: values[name] for name in names}})

    def unrepaired(self) -> "Contender":
        """A tuner must see that a construction got stuck, not the cost of its repair."""
        if "repair" in self.options or all(each.name != "repair" for each in self._known_options):
            return self
        return self.with_options({"repair": False})

    def renamed(self, name: str) -> "Contender":
        controller = self.controller and replace(self.controller, name=name)
        return Contender(name, self.method, controller, self.options, self.ordering, {}, self.others)

    @property
    def held(self) -> tuple[Controller, ...]:
        """Every controller that takes part without being the subject."""
        return (self.ordering, *self.others) if self.ordering else self.others

    def holding(self, *controllers: Controller) -> "Contender":
        """With just these held fixed in the other sockets."""
        plugged = plug(METHODS[self.method], [self.base, *controllers])
        held = {name: each for name, each in plugged.items() if each is not self.base}
        return replace(self, ordering=held.pop(DIFFICULTY.name, None), others=tuple(held.values()))

    def describe_options(self) -> str:
        return ",".join(f"{name}={value}" for name, value in self.options.items())

    @property
    def ignores_controller(self) -> bool:
        """Whether an option, such as tenure=fixed, puts a plain rule in the controller's place."""
        if not self.method or (self.base and socket_of(self.base).name != METHODS[self.method].socket):
            return False
        return sets_plain_rule(self.method, self.options)


def read_contender(
    text: str,
    find_controller: Callable[[str], Controller] = load_preset,
    options: Mapping[str, Any] | None = None,
) -> Contender:
    """`NAME` or `NAME:option=value,...`, where NAME is a method, a plain rule or a controller.

    A method comes with its default controller, as it does in `fwb solve`.
    """
    match = _WITH_OPTIONS.fullmatch(text)
    name = match[1] if match else text
    inline = dict(pair.strip().split("=") for pair in match[2].split(",")) if match else {}
    options = {**inline, **(options or {})}
    method = PLAIN_RULES.get(name.lower(), name.lower())
    if method not in METHODS:
        contender = Contender.of(find_controller(name), options)
        return replace(contender, name=f"{contender.name}:{match[2]}") if match else contender
    main = METHODS[method].socket or ""
    if name.lower() in PLAIN_RULES:
        options = {**METHODS[method].baseline, **options}
    presets = default_controllers(method, [main] if name.lower() in PLAIN_RULES else [], options)
    return Contender(text, method, presets.pop(main, None)).holding(*presets.values()).with_options(options)


def _method_name(given: object) -> str:
    name = str(given).strip().lower()
    if name not in METHODS:
        raise InputError(f"there is no method {given!r}; choose from {', '.join(METHODS)}")
    return name
