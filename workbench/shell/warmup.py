"""Whether the engine has been compiled, so that a page can be drawn before it is."""

import threading

_inference = threading.Event()
_inference.set()


def ready() -> bool:
    """Whether inference (surfaces, lint, explanations, membership curves) answers without compiling."""
    return _inference.is_set()
