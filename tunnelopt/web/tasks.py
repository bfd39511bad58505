"""What a worker's process is handed: a function to call in a scratch folder of its own."""

import logging
import tempfile
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple


class Task(NamedTuple):
    function: str
    """As "module.name" within this package, so that the server never imports the solver."""
    arguments: dict[str, Any]
    scratch: Path


def perform(task: Task) -> Any:
    """The value of the task's function. Files are named in messages as they are in its folder."""
    module, name = task.function.split(".")
    function = getattr(import_module(f"tunnelopt.web.{module}"), name)
    with tempfile.TemporaryDirectory(dir=task.scratch) as folder, chdir(folder), collected():
        return function(**task.arguments)


def warm_up() -> None:
    for module in ("questions", "views", "import_view"):
        import_module(f"tunnelopt.web.{module}")
    import_module("tunnelopt").catalogue()


@contextmanager
def collected(on_warning: Callable[[str], None] = lambda warning: None) -> Iterator[list[str]]:
    """The warnings that are logged inside this, as messages."""
    warnings: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            is_whole = isinstance(record.msg, str) and not record.args
            warnings.append(record.msg if is_whole else record.getMessage())
            on_warning(warnings[-1])

    log, handler = logging.getLogger("tunnelopt"), Collector(logging.WARNING)
    log.addHandler(handler)
    try:
        yield warnings
    finally:
        log.removeHandler(handler)
