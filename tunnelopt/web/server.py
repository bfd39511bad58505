"""Starting the page on loopback, and leaving nothing behind when it ends."""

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

from waitress.server import create_server

from tunnelopt.common.interrupts import uninterrupted
from tunnelopt.errors import InputError
from tunnelopt.web.app import create_app
from tunnelopt.web.desk import Desk
from tunnelopt.web.uploads import MAX_REQUEST_BYTES

LOOPBACK = "127.0.0.1"
THREADS = 8


def run(project: Path | None, port: int, *, open_browser: bool) -> None:
    token = secrets.token_urlsafe(32)
    folder = tempfile.TemporaryDirectory(prefix="tunnelopt-", ignore_cleanup_errors=True)
    desk = Desk(Path(folder.name))
    try:
        with closing(_listening(port)) as listener, suppress(KeyboardInterrupt):
            if project:
                desk.open_path(project)
            port = listener.getsockname()[1]
            logging.getLogger("waitress.queue").setLevel(logging.ERROR)
            server = create_server(
                create_app(desk, token, port),
                sockets=[listener],
                threads=THREADS,
                max_request_body_size=MAX_REQUEST_BYTES,
                ident="tunnelopt",
            )
            address = f"http://{LOOPBACK}:{port}/?token={token}"
            print(address, flush=True)
            print("Keep this window open while you use the page. Ctrl-C ends it.", file=sys.stderr)
            desk.warm_up()
            if open_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
            server.run()
    finally:
        with uninterrupted(then_stop=False):
            desk.close()
            folder.cleanup()


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"--port {port}: cannot listen there ({os.strerror(error.errno or 0)}). Choose "
            "another, or leave --port out."
        ) from None
