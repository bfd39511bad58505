"""Starting the page on loopback, and leaving nothing but the kept projects when it ends."""

import logging
import os
import secrets
import socket
import sys
import tempfile
import threading
import webbrowser
from contextlib import closing, suppress
from pathlib import Path

from platformdirs import user_data_path
from waitress.server import create_server

from tunnelopt.common.interrupts import uninterrupted
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.web.app import create_app
from tunnelopt.web.intake import Intake
from tunnelopt.web.store import Store
from tunnelopt.web.uploads import MAX_REQUEST_BYTES
from tunnelopt.web.workspace import Workspace

LOOPBACK = "127.0.0.1"
THREADS = 16


def run(project: Path | None, port: int, *, open_browser: bool, home: Path | None = None) -> None:
    """Serve the page until Ctrl-C.

    Args:
        project: Files to open, as the project that was made from them or else as a new one.
        port: 0 for any that is free.
        open_browser: Whether to open the page as well as print its address.
        home: Where projects are kept. By default, the user's data folder.
    """
    token = secrets.token_urlsafe(32)
    store = Store((home or user_data_path("tunnelopt", appauthor=False)).absolute())
    folder = tempfile.TemporaryDirectory(prefix="tunnelopt-", ignore_cleanup_errors=True)
    workspace = Workspace(store, Path(folder.name))
    try:
        with closing(_listening(port)) as listener, suppress(KeyboardInterrupt):
            workspace.start()
            opened = project and Intake(workspace, "en").open_path(project).identifier
            port = listener.getsockname()[1]
            logging.getLogger("waitress.queue").setLevel(logging.ERROR)
            server = create_server(
                create_app(workspace, token, port),
                sockets=[listener],
                threads=THREADS,
                max_request_body_size=MAX_REQUEST_BYTES,
                ident="tunnelopt",
            )
            address = f"http://{LOOPBACK}:{port}/?token={token}" + (f"#/{opened}" if opened else "")
            print(address, flush=True)
            print(f"Projects are kept in {store.home}. Ctrl-C ends the page.", file=sys.stderr)
            if open_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            server.run()
    finally:
        with uninterrupted(then_stop=False):
            workspace.close()
            folder.cleanup()


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            _(
                "--port {port}: cannot listen there ({cause}). Choose another, or leave it out.",
                port=port,
                cause=os.strerror(error.errno or 0),
            )
        ) from None
