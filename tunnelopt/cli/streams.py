"""The process's standard streams: their encoding, and keeping --json's for the document alone."""

import io
import os
import sys
from contextlib import suppress
from typing import TextIO

_document: TextIO | None = None


def keep_all_text() -> None:
    """A pipe or a file gets UTF-8. Windows would give it a code page that lacks most letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def reserve_stdout() -> None:
    """Point descriptor 1, which C code and child processes write to, at standard error.

    This is never undone, because C's buffers are flushed only as the process ends.
    """
    global _document
    with suppress(OSError):
        reserved = os.dup(1)
        os.dup2(2 if sys.stderr else os.open(os.devnull, os.O_WRONLY), 1)
        sys.stdout = _document = os.fdopen(reserved, "w", encoding="utf-8", closefd=False)


def divert_prints() -> None:
    """From here on, only `print_document` reaches a reserved standard output."""
    if _document:
        sys.stdout = sys.stderr
        with suppress(OSError):
            _document.flush()


def print_document(text: str) -> None:
    print(text, end="", file=_document or sys.stdout, flush=True)
