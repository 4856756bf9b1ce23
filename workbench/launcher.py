"""Starts the app on this computer only, with the same settings from any folder."""

import os
import socket
import sys
import threading
import time
import tomllib
import webbrowser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fuzzy.support.errors import InputError
from workbench.shell import warmup

ADDRESS = "127.0.0.1"
USUAL_PORTS = range(8501, 8601)
SETTINGS = Path(__file__).parent / "shell" / "settings.toml"
SCRIPT = Path(__file__).parent / "entry" / "fuzzy_workbench_app.py"


def launch(port: int | None = None) -> None:
    """Serve the app until Ctrl-C, on `port` or else on the first free one from 8501."""
    port = _free_port(port)
    warmup.start()
    from streamlit.web import bootstrap

    # As flags, these outrank any Streamlit settings of the user's that would open the server to others.
    flags = {**settings(), "server.port": port, "global.developmentMode": False}
    bootstrap.load_config_options(flags)
    if has_display():
        threading.Thread(target=_open_when_ready, args=(port,), daemon=True).start()
    bootstrap.run(str(SCRIPT), False, [], flags)


def settings() -> dict[str, Any]:
    """Streamlit's options by their dotted names."""
    return dict(_flatten(tomllib.loads(SETTINGS.read_text("utf-8"))))


def has_display() -> bool:
    """Without one, `webbrowser` would start a text browser in the server's own terminal."""
    if sys.platform in ("win32", "darwin"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def _flatten(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _free_port(wanted: int | None) -> int:
    if wanted is not None and not 1 <= wanted <= 65535:
        raise InputError(f"a port is a number from 1 to 65535, not {wanted}", "--port")
    for port in USUAL_PORTS if wanted is None else [wanted]:
        try:
            socket.create_server((ADDRESS, port)).close()
        except OSError:
            continue
        return port
    raise InputError(f"port {wanted or USUAL_PORTS[0]} is in use or not allowed; choose another", "--port")


def _open_when_ready(port: int) -> None:
    for _ in range(300):
        try:
            socket.create_connection((ADDRESS, port), timeout=1).close()
        except OSError:
            time.sleep(0.1)
        else:
            webbrowser.open(f"http://{ADDRESS}:{port}")
            return
