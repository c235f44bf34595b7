"""The server behind `sebapp serve`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.application.handlers import Handler
from panel.io.application import build_applications

from sebapp.errors import SebappError
from sebapp.ui.app.launch import Launch
from sebapp.ui.app.page import create_page
from sebapp.ui.state import build_queue

_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


class _OneAtATime(Handler):
    """Queues new pages, so that visitors who arrive together do not stall the open ones."""

    async def on_session_created(self, session_context: Any) -> None:
        await build_queue.wait_for_turn()

    def modify_document(self, doc: Any) -> None:
        pass


def serve(launch: Launch, *, address: str, port: int, show: bool, **panel_options: Any) -> None:
    """Serve until interrupted. Bad input is refused before the port opens."""
    is_private = address in _THIS_MACHINE and not panel_options.get("websocket_origin")
    if is_private:
        # Visitors from elsewhere, even through a proxy, see only a folder that was named for them.
        launch = replace(launch, data_root=launch.data_root or Path.cwd())
        if port:
            panel_options["websocket_origin"] = [f"localhost:{port}", f"127.0.0.1:{port}"]
    _ = launch.start
    pages = build_applications(lambda: create_page(launch), title="sebapp")
    pages["/"].add(_OneAtATime())
    try:
        server = pn.serve(
            dict(pages), address=address, port=port, show=show, start=False, **panel_options
        )
    except OSError as error:
        raise SebappError(
            f"Cannot listen on {address}:{port}: {error.strerror}. Choose another --port or "
            "--address."
        ) from None
    server.run_until_shutdown()
