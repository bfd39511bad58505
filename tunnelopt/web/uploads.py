"""Taking files in. Each set is copied, flat, into a new folder that is never changed again."""

import io
import re
import shutil
import tempfile
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO

from tunnelopt.common.limits import MAX_FILE_BYTES
from tunnelopt.errors import InputError

MAX_FILES = 40
MAX_TOTAL_BYTES = 50_000_000
MAX_REQUEST_BYTES = MAX_TOTAL_BYTES + 100_000
SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt", ".toml")
LONGEST_STEM = 60
UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"|?*\ud800-\udfff]|^[. ]+|[. ]+$')
WINDOWS_DEVICE = re.compile(r"(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)", re.I)


def plain_name(path: str) -> str:
    """A path's last part, as a name that is an ordinary file on every system."""
    last = unicodedata.normalize("NFC", re.split(r"[/\\]", path)[-1])
    stem, dot, suffix = UNSAFE.sub("_", last).rpartition(".")
    name = f"{stem[:LONGEST_STEM]}.{suffix[:8]}" if dot else suffix[:LONGEST_STEM]
    return f"_{name}" if not name or WINDOWS_DEVICE.match(name) else name


def received(files: Iterable[tuple[str, IO[bytes]]]) -> dict[str, bytes]:
    """By plain name, with zip files opened, and without what cannot be part of a project."""
    contents: dict[str, bytes] = {}
    for count, (path, stream) in enumerate(_unzipped(files), start=1):
        name = plain_name(path)
        if name.casefold() in map(str.casefold, contents):
            raise InputError(f"{name}: two of the files have this name. Rename one.")
        contents[name] = _within_limit(name, stream)
        _check_total(count, sum(map(len, contents.values())))
    if not contents:
        raise InputError(
            "None of the files is a workbook, a CSV file or a project. Choose .xlsx, .xls, .ods, "
            ".csv, .toml or .zip files."
        )
    return contents


def stored(parent: Path, contents: Mapping[str, bytes], earlier: Sequence[Path] = ()) -> list[Path]:
    """The new files, and then copies of the earlier ones that they do not replace."""
    kept = [file for file in earlier if file.name.casefold() not in map(str.casefold, contents)]
    size = sum(map(len, contents.values())) + sum(file.stat().st_size for file in kept)
    _check_total(len(contents) + len(kept), size)
    folder = Path(tempfile.mkdtemp(dir=parent))
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    return [*(folder / name for name in contents), *(Path(shutil.copy(f, folder)) for f in kept)]


def _unzipped(files: Iterable[tuple[str, IO[bytes]]]) -> Iterator[tuple[str, IO[bytes]]]:
    for path, stream in files:
        if _is_wanted(path):
            yield path, stream
        elif path.lower().endswith(".zip"):
            name = plain_name(path)
            try:
                archive = zipfile.ZipFile(io.BytesIO(_within_limit(name, stream)))
                for member in archive.infolist():
                    if _is_wanted(member.filename):
                        yield member.filename, _unpacked(archive, member)
            except InputError:
                raise
            except Exception:
                raise InputError(
                    f"{name}: not a readable zip file. Unpack it, and choose the files in it."
                ) from None


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    # Other methods unpack a whole block, however little is asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise NotImplementedError
    return io.BytesIO(archive.open(member).read(MAX_FILE_BYTES + 1))


def _is_wanted(path: str) -> bool:
    """Not code, and not the hidden companions that macOS and Excel put beside a file."""
    is_companion = re.split(r"[/\\]", path)[-1].startswith(("._", "~$"))
    return path.lower().endswith(SUFFIXES) and not is_companion


def _within_limit(name: str, stream: IO[bytes]) -> bytes:
    content = stream.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"{name}: the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB. "
            "Save the table alone."
        )
    return content


def _check_total(files: int, size: int) -> None:
    if files > MAX_FILES or size > MAX_TOTAL_BYTES:
        raise InputError(
            f"The files pass the limit of {MAX_FILES} files or {MAX_TOTAL_BYTES // 10**6} MB in "
            "all. Choose only the project's own."
        )
