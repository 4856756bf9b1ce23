"""Hints to the compiler about the function that calls them. They cost nothing at run time."""

from typing import Any

from fuzzy.support.jit import intrinsic, types


def _hint(*attributes: str) -> Any:
    def mark(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.discard("alwaysinline")  # numba hands it down from an inlined caller
        for attribute in attributes:
            builder.function.attributes.add(attribute)
        return context.get_dummy_value()

    return intrinsic(lambda typing_context: (types.none(), mark))


# numba optimises a function afresh in every kernel that links to it. Rarer paths stay small and out of
# line, which makes linking to inference several times quicker.
keep_compact = _hint("noinline", "optsize")
keep_out_of_line = _hint("noinline")
# For a kernel that compiled code calls too: passing it tuples of arrays would cost a fifth of an inference.
paste_into_callers = _hint("alwaysinline")
