"""A SCOOP broker and worker, confined.

SCOOP's own launcher makes both listen on every interface, for anyone. Here the broker listens where
it is told and only to holders of the run's key, and a worker listens nowhere.
"""

import os
import uuid
from collections.abc import Callable
from typing import Any

import zmq


def use_key(socket: Any, key: str) -> None:
    """CURVE admits only clients that know the broker's public key, which is thus the secret."""
    socket.curve_publickey, socket.curve_secretkey = zmq.curve_keypair()
    socket.curve_serverkey = key.encode()


def broker(orders: dict[str, Any], ready: Callable[..., None]) -> None:
    from scoop.broker.brokerzmq import Broker

    server = Broker("inproc://tasks", "inproc://info")
    # A worker that has died must not take the broker with it.
    server.task_socket.setsockopt(zmq.ROUTER_MANDATORY, 0)
    key, secret = zmq.curve_keypair()
    ports = []
    for socket in (server.task_socket, server.info_socket):
        socket.setsockopt(zmq.IPV6, 0)
        socket.curve_secretkey, socket.curve_server = secret, True
        ports.append(socket.bind_to_random_port(f"tcp://{orders['address']}"))
    ready(ports=ports, key=key.decode())
    server.run()


def worker(orders: dict[str, Any], ready: Callable[..., None]) -> None:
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
            ready()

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
    task_port, info_port = orders["ports"]
    bootstrap = Bootstrap()
    bootstrap.makeParser()
    bootstrap.verbose = -1
    bootstrap.args = bootstrap.parser.parse_args(
        [
            f"--brokerHostname={orders['address'] or _caller_s_address(orders['caller'])}",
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


def _caller_s_address(name: str) -> str:
    """Where the connection came from. `name` is the caller's own, and is empty over ssh."""
    if not name:
        return os.environ["SSH_CONNECTION"].split()[0]
    address = os.environ.get("SLURM_LAUNCH_NODE_IPADDR", "")
    return name if not address or address.startswith("127.") else address
