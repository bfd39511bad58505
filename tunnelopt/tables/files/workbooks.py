"""A workbook's sheets, whatever its format. The file's content tells which, not its name."""

import io
import warnings
import zipfile
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import lru_cache
from pathlib import Path

from tunnelopt.common.files import read_bytes
from tunnelopt.common.limits import MAX_UNPACKED_BYTES
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.tables.files.grid import Grid

ZIP, COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, COMPOUND_FILE))


def sheets(path: Path) -> dict[str, Grid]:
    return _sheets(read_bytes(path), str(path))


@lru_cache(maxsize=1)
def _sheets(data: bytes, where: str) -> dict[str, Grid]:
    try:
        # The libraries print their complaints, which would spoil --json.
        with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
            warnings.simplefilter("ignore")
            if book := _reader_for(data, where)(data, where):
                return book
        raise InputError(
            _("{where}: the workbook has no sheet that can be read. Save it as .xlsx.", where=where)
        )
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            _(
                "{where}: not a readable workbook ({error}). It may be damaged. Remove any "
                "password, and save it again as .xlsx.",
                where=where,
                error=str(error),
            )
        ) from None


def _reader_for(data: bytes, where: str) -> Callable[[bytes, str], dict[str, Grid]]:
    from tunnelopt.tables.files import ods, xls, xlsx

    if data.startswith(COMPOUND_FILE):
        return xls.read_sheets
    package = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in package.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            _(
                "{where}: the workbook unpacks to more than the limit of {amount} MB. Save the "
                "tables in a workbook of their own.",
                where=where,
                amount=MAX_UNPACKED_BYTES // 10**6,
            )
        )
    if "xl/workbook.bin" in package.namelist():
        raise InputError(
            _("{where}: this is a binary workbook (.xlsb). Save it as .xlsx.", where=where)
        )
    return ods.read_sheets if "content.xml" in package.namelist() else xlsx.read_sheets
