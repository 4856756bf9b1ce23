"""A digest of all that a kernel's machine code is made from: its instructions, and whatever they name.

It is read from the running functions, not from their files. So it is true of the code in hand even if a file
has changed since, and an edit of a comment, or of plain Python beside a kernel, leaves it as it was.
"""

import dis
import hashlib
import inspect
import sys
from collections.abc import Iterator
from enum import Enum
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# Known by their names alone, since the cache's key holds their versions.
_LIBRARIES = {"numpy", "numba", "llvmlite", *sys.stdlib_module_names}
_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, slice, np.generic, np.dtype)


class StandIn:
    """Takes the place of a function or a module, and has the fingerprint of that."""

    def __init__(self, original: Any) -> None:
        self.original = original


def fingerprint(kernel: FunctionType) -> str:
    functions = reached_from(kernel)
    graph = [(each.digest, [*map(functions.index, each.calls)]) for each in map(_read, functions)]
    return hashlib.sha256("".join(map(repr, graph)).encode()).hexdigest()


def reached_from(kernel: FunctionType) -> list[FunctionType]:
    """The kernel, and the functions that it names, directly or not."""
    reached = [kernel]
    for function in reached:  # the list grows as it is read
        reached += [each for each in dict.fromkeys(_read(function).calls) if each not in reached]
    return reached


class _Reading:
    """One function's own digest, and the functions that it names."""

    def __init__(self, function: Any) -> None:
        self._function = function
        self.calls: list[FunctionType] = []
        enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
        parts = (function.__module__, function.__code__, function.__defaults__, function.__kwdefaults__)
        self.digest = hashlib.sha256(repr(self._describe([*parts, enclosed])).encode()).hexdigest()

    def _describe(self, value: Any) -> object:
        match value:
            case Enum():
                return type(value).__name__, value.name, self._describe(value.value)
            case _ if isinstance(value, _PLAIN):
                return type(value).__name__, repr(value)
            case CodeType():
                arguments = (value.co_argcount, value.co_varnames, value.co_freevars)
                return value.co_qualname, arguments, value.co_exceptiontable, list(self._instructions(value))
            case tuple() | list():
                return getattr(value, "_fields", None), [self._describe(each) for each in value]
            case dict():
                return [self._describe(pair) for pair in value.items()]
            case frozenset():
                return sorted(repr(self._describe(each)) for each in value)
            case np.ndarray():
                return repr(value.dtype), value.shape, value.strides, value.tobytes()
            case StandIn():
                return type(value).__name__, self._describe(value.original)
            case type() if issubclass(value, Enum):
                return self._describe(list(value))
            case type() if hasattr(value, "_fields"):
                named_tuple: Any = value
                return value.__name__, named_tuple._fields, self._describe(named_tuple._field_defaults)
            case _ if name := _name_in_library(value):
                return name
            case FunctionType():
                self.calls.append(value)
                return "function"
            case _ if hasattr(value, "cache_info"):
                return self._describe(inspect.unwrap(value))
        raise TypeError(f"{self._function.__qualname__} uses {value!r}, which no fingerprint can cover")

    def _instructions(self, code: CodeType) -> Iterator[object]:
        module = None  # one of ours that was just loaded: only the attribute that is taken from it counts
        for instruction in dis.get_instructions(code):
            operation, argument = instruction.opname, instruction.argval
            if operation == "EXTENDED_ARG":
                continue
            if module is not None:
                value = getattr(module, argument) if operation in ("LOAD_ATTR", "LOAD_METHOD") else [module]
            elif operation in ("LOAD_GLOBAL", "LOAD_NAME"):
                value = self._function.__globals__.get(argument, f"builtin {argument}")
            elif instruction.opcode in dis.hasconst:
                value = code.co_consts[instruction.arg or 0]
            elif operation == "IMPORT_NAME" and argument.partition(".")[0] not in _LIBRARIES:
                raise TypeError(f"{code.co_qualname} imports {argument}, which no fingerprint can cover")
            else:
                yield operation, argument
                continue
            module = value if isinstance(value, ModuleType) and not _name_in_library(value) else None
            yield operation, None if module else self._describe(value)


_read = cache(_Reading)


def _name_in_library(value: Any) -> str | None:
    if isinstance(value, ModuleType):
        name = value.__name__
    elif isinstance(value, np.ufunc):
        name = f"numpy.{value.__name__}"
    else:
        name = f"{getattr(value, '__module__', '')}.{getattr(value, '__qualname__', '')}"
    return name if name.partition(".")[0] in _LIBRARIES and not name.endswith(".") else None
