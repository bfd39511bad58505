import pytest

from tests.web.serving import Server


@pytest.fixture(scope="package", autouse=True)
def _web_extra():
    for name in ("flask", "waitress", "platformdirs", "tomli_w"):
        pytest.importorskip(name)


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    """One server does for all tests, each of which makes its own projects."""
    running = Server(tmp_path_factory.mktemp("server"))
    yield running
    running.close()
