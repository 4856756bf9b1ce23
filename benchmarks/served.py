"""The app as `fwb app` serves it, with the server's half of `browser.settle`.

Streamlit never tells a browser that it has dealt with everything that it was sent. So settle.js sends a
request that Streamlit answers in order with all else, and here that answer waits for the last redraw.
"""

import asyncio
from typing import Any

from streamlit.runtime.app_session import AppSession

from workbench.cli import main

_handle = AppSession.handle_backmsg


def _handle_or_hold(session: Any, message: Any) -> None:
    if message.file_urls_request.request_id.startswith("settled-") and session._scriptrunner is not None:
        asyncio.get_running_loop().call_later(0.01, _handle_or_hold, session, message)
    else:
        _handle(session, message)


if __name__ == "__main__":
    AppSession.handle_backmsg = _handle_or_hold
    main()
