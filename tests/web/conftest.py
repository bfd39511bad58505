import pytest

from tests.web.serving import Server


@pytest.fixture(scope="package")
def running(tmp_path_factory):
    for name in ("flask", "waitress", "plotly", "tomli_w"):
        pytest.importorskip(name)
    server = Server(tmp_path_factory.mktemp("server"))
    yield server
    server.close()


@pytest.fixture
def server(running):
    """One server does for all tests, with its project closed between them."""
    running.do("close")
    running.do("dismiss")
    running.do("speak", language="en")
    return running
