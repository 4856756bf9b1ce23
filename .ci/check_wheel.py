"""Install the product in a clean environment, make that read-only, and use it from another folder.

With no argument it builds and installs the wheel; an argument is anything else that pip installs, such as
a git URL.
"""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FIRST_PAGE = """
import time
from numba.core import event
from streamlit.testing.v1 import AppTest
from workbench import launcher
from workbench.shell import warmup
with event.install_recorder("numba:run_pass") as compiled_here:
    warmup.start()
    while not warmup.ready():
        time.sleep(0.1)
assert not compiled_here.buffer, "the app's own process compiled inference"
page = AppTest.from_file(launcher.SCRIPT, default_timeout=180).run()
assert not page.exception and not page.error, (page.exception, page.error)
assert page.tabs, "the editor was not drawn"
"""


def bound_by_permissions() -> list[str]:
    """The prefix that makes a command obey chmod, which root otherwise ignores."""
    prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    usable = os.geteuid() == 0 and shutil.which("setpriv") and not subprocess.call([*prefix, "true"])
    return prefix if usable else []


def check_server(fwb: list[str], folder: Path, environment: dict[str, str]) -> None:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen([*fwb, "app", "--port", str(port)], cwd=folder, env=environment) as server:
        try:
            for _ in range(120):
                try:
                    direct.open(f"http://127.0.0.1:{port}/_stcore/health", timeout=5).close()
                    return
                except OSError:
                    time.sleep(0.5)
            sys.exit("the app did not start")
        finally:
            server.terminate()


def main(folder: Path, source: str | Path | None) -> None:
    scripts = folder / "environment" / "bin"
    unwanted = ("PYTHONPATH", "DISPLAY", "NUMBA_CACHE_DIR", "PYTHONDONTWRITEBYTECODE")
    environment = {key: value for key, value in os.environ.items() if key not in unwanted}
    # With nowhere to keep its bytecode, each command would translate every library anew.
    folders = ("FWB_HOME", "FWB_DATA", "XDG_CACHE_HOME", "PYTHONPYCACHEPREFIX")
    environment |= {name: str(folder / name) for name in folders}

    def call(*command: str | Path) -> bytes:
        return subprocess.run(command, cwd=folder, env=environment, check=True, stdout=subprocess.PIPE).stdout

    if source is None:
        call(sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT)
        source = next(folder.glob("*.whl"))
    call(sys.executable, "-m", "venv", scripts.parent)
    call(scripts / "pip", "install", "-q", "--no-compile", "-c", ROOT / "requirements.txt", source)
    call("chmod", "-R", "a-w", scripts.parent)
    user = bound_by_permissions()
    fwb = [*user, str(scripts / "fwb")]
    try:
        writable = not subprocess.call([*user, "touch", scripts / "probe"], stderr=subprocess.DEVNULL)
        call(*user, scripts / "python", "-c", FIRST_PAGE)
        study = json.loads(
            call(*fwb, "tune", "asmuni", "--train", "sample-small", "--trials", "20", "--json")
        )
        assert study["trials"] == 20, study
        solved = json.loads(call(*fwb, "solve", "sample-large", "--method", "construct", "--json"))
        assert solved["feasible"], solved
        check_server(fwb, folder, environment)
    finally:
        call("chmod", "-R", "u+w", scripts.parent)
    print("The installed product works,", "but its folder stayed writable." if writable else "read-only.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), sys.argv[1] if len(sys.argv) > 1 else None)
