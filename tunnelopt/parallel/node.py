"""A SCOOP broker or worker, confined. Its orders are the first line of its standard input.

SCOOP's own launcher makes both listen on every interface, for anyone. Here the broker listens where
it is told and only to holders of the run's key, and a worker listens nowhere.
"""

import json
import os
import signal
import sys
import threading
import uuid
import warnings
from importlib import import_module
from typing import Any

import zmq

from tunnelopt import __version__

LOOPBACK = "127.0.0.1"


def use_key(socket: Any, key: str) -> None:
    """CURVE admits only clients that know the broker's public key, which is thus the secret."""
    socket.curve_publickey, socket.curve_secretkey = zmq.curve_keypair()
    socket.curve_serverkey = key.encode()


def main() -> None:
    warnings.simplefilter("ignore", SyntaxWarning)
    role, *modules = sys.argv[1:]
    for module in modules:
        # While the broker starts, and not after.
        import_module(module)
    if orders := json.loads(sys.stdin.readline() or "{}"):
        threading.Thread(target=_exit_with_caller, daemon=True).start()
        (_broker if role == "broker" else _worker)(orders)


def _exit_with_caller() -> None:
    # The pipe closes however the caller ends, even by kill -9, and through ssh too.
    while os.read(0, 1024):
        pass
    if os.name == "posix" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)  # With anything that a plug-in has started.
    os._exit(0)


def _report_ready(**facts: object) -> None:
    print("\n" + json.dumps({"tunnelopt": __version__, **facts}), flush=True)
    # Nobody reads the pipe from here on, and a plug-in may print.
    os.dup2(2, 1)


def _broker(orders: dict[str, Any]) -> None:
    from scoop.broker.brokerzmq import Broker

    broker = Broker("inproc://tasks", "inproc://info")
    # A worker that has died must not take the broker with it.
    broker.task_socket.setsockopt(zmq.ROUTER_MANDATORY, 0)
    key, secret = zmq.curve_keypair()
    ports = []
    for socket in (broker.task_socket, broker.info_socket):
        socket.setsockopt(zmq.IPV6, 0)
        socket.curve_secretkey, socket.curve_server = secret, True
        ports.append(socket.bind_to_random_port(f"tcp://{orders['address']}"))
    _report_ready(ports=ports, key=key.decode())
    broker.run()


def _worker(orders: dict[str, Any]) -> None:
    import scoop
    from scoop import _types
    from scoop._comm.scoopzmq import ZMQCommunicator
    from scoop.bootstrap.__main__ import Bootstrap

    class Unbound(zmq.Socket[bytes]):
        def bind(self, addr: str) -> Any:
            # SCOOP names a worker after its port, which was unique only because it was bound.
            scoop.worker = uuid.uuid4().hex.encode()

    class Confined(ZMQCommunicator):  # type: ignore[misc]
        """With no peers, SCOOP sends every result through the broker."""

        def __init__(self) -> None:
            super().__init__()
            _report_ready()

        def createZMQSocket(self, kind: int) -> Any:
            socket = super().createZMQSocket(kind)
            if kind == zmq.ROUTER:
                self._owner = socket
                return Unbound.shadow(socket.underlying)
            use_key(socket, orders["key"])
            return socket

        def addPeer(self, peer: bytes) -> None:
            pass

        def _reportFutures(self) -> None:
            """SCOOP's would use the socket from a second thread. The caller tracks the tasks."""

    _types.Communicator = Confined
    sys.path += [entry for entry in orders["path"] if entry not in sys.path]
    # Over ssh, the broker is at the address that the connection came from.
    broker = orders["address"] or os.environ["SSH_CONNECTION"].split()[0]
    task_port, info_port = orders["ports"]
    bootstrap = Bootstrap()
    bootstrap.makeParser()
    bootstrap.verbose = -1
    bootstrap.args = bootstrap.parser.parse_args(
        [
            f"--brokerHostname={broker}",
            f"--taskPort={task_port}",
            f"--metaPort={info_port}",
            "--size=2",
            f"--workingDirectory={os.getcwd()}",
            __file__,
        ]
    )
    # SCOOP would import the program from its folder, which would put this one on the path.
    bootstrap.setupEnvironment = lambda _: {}
    bootstrap.main()


if __name__ == "__main__":
    main()
