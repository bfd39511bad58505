"""Taking files in: flat, under plain names, and within the limits."""

import io
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from posixpath import basename, dirname
from typing import IO, NamedTuple

from tunnelopt.common.limits import MAX_FILE_BYTES
from tunnelopt.errors import InputError
from tunnelopt.messages import _

MAX_FILES = 40
MAX_TOTAL_BYTES = 50_000_000
MAX_REQUEST_BYTES = MAX_TOTAL_BYTES + 100_000
SUFFIXES = (
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".et",
    ".ods",
    ".csv",
    ".tsv",
    ".txt",
    ".toml",
    ".json",
)
OUTPUTS = re.compile(r"(result|forecast|frontier|explanation)\.json|report\.html")
# A zip's names carry no code page. Among these the first that fits wins, unless the project file
# spells the names as a later one does.
NAME_ENCODINGS = ("utf-8", "gb2312", "cp850", "gb18030", "cp950", "cp932", "cp949", "cp866")
NAMES_ARE_UTF8 = 0x800
LONGEST_STEM = 60
UNSAFE = re.compile(r'[\x00-\x1f\x7f<>:"|?*\ud800-\udfff]|^[. ]+|[. ]+$')
WINDOWS_DEVICE = re.compile(r"(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\.|$)", re.I)


def plain_name(path: str) -> str:
    """A path's last part, as a name that is an ordinary file on every system."""
    last = unicodedata.normalize("NFC", re.split(r"[/\\]", path)[-1])
    stem, dot, suffix = UNSAFE.sub("_", last).rpartition(".")
    name = f"{stem[:LONGEST_STEM]}.{suffix[:8]}" if dot else suffix[:LONGEST_STEM]
    return f"_{name}" if not name or WINDOWS_DEVICE.match(name) else name


class Received(NamedTuple):
    contents: dict[str, bytes]
    unreadable: list[str]
    """The names of the files of other kinds."""


def received(files: Iterable[tuple[str, IO[bytes]]]) -> Received:
    """`files`, given as (path, stream), by plain name and with zip files opened."""
    contents, others = dict[str, bytes](), list[str]()
    for path, stream in _unzipped(files):
        name = plain_name(path)
        if stream is None:
            others.append(name)
            continue
        if name.casefold() in map(str.casefold, contents):
            raise InputError(_("{file}: two of the files have this name. Rename one.", file=name))
        contents[name] = _within_limit(name, stream)
        check_total(contents.values())
    if not contents:
        raise InputError(
            _(
                "None of the files is a workbook, a CSV file or a project. Choose .xlsx, .xls, "
                ".ods, .csv, .toml or .zip files."
            )
        )
    return Received(contents, others[:MAX_FILES])


def check_total(contents: Iterable[bytes]) -> None:
    sizes = list(map(len, contents))
    if len(sizes) > MAX_FILES or sum(sizes) > MAX_TOTAL_BYTES:
        raise InputError(
            _(
                "The files pass the limit of {files} files or {mb} MB in all. Choose only the "
                "project's own.",
                files=MAX_FILES,
                mb=MAX_TOTAL_BYTES // 10**6,
            )
        )


def _unzipped(files: Iterable[tuple[str, IO[bytes]]]) -> Iterator[tuple[str, IO[bytes] | None]]:
    for path, stream in files:
        if path.lower().endswith(".zip"):
            name = plain_name(path)
            try:
                yield from _members(zipfile.ZipFile(io.BytesIO(_within_limit(name, stream))))
            except InputError:
                raise
            except Exception:
                raise InputError(
                    _(
                        "{file}: not a readable zip file. Unpack it, and choose the files in it.",
                        file=name,
                    )
                ) from None
        elif not _is_companion(path):
            yield path, stream if path.lower().endswith(SUFFIXES) else None


def _members(archive: zipfile.ZipFile) -> Iterator[tuple[str, IO[bytes] | None]]:
    """Without the folders of earlier outputs that lie below the project."""
    members = [one for one in archive.infolist() if not one.is_dir()]
    named = zip(_names(archive, members), members, strict=True)
    listed = [(path.replace("\\", "/"), one) for path, one in named if not _is_companion(path)]
    top = min((path.count("/") for path, _member in listed), default=0)
    outputs = {dirname(path) for path, _member in listed if OUTPUTS.fullmatch(basename(path))}
    for path, member in listed:
        parts = path.split("/")
        below = ["/".join(parts[:depth]) for depth in range(top + 1, len(parts))]
        if not (outputs.intersection(below) or (below and parts[-1].startswith("plan."))):
            yield path, _unpacked(archive, member) if path.lower().endswith(SUFFIXES) else None


def _names(archive: zipfile.ZipFile, members: Sequence[zipfile.ZipInfo]) -> list[str]:
    def decoded(member: zipfile.ZipInfo, encoding: str) -> str:
        is_known = member.flag_bits & NAMES_ARE_UTF8 or member.filename != member.orig_filename
        return member.filename if is_known else member.filename.encode("cp437").decode(encoding)

    project = next((one for one in members if one.filename.endswith("project.toml")), None)
    text = _unpacked(archive, project).read().decode("utf-8", "replace") if project else ""
    readings = []
    for encoding in NAME_ENCODINGS:
        with suppress(UnicodeError):
            readings.append([decoded(member, encoding) for member in members])
    return max(readings, key=lambda names: sum(plain_name(n) in text for n in names[:MAX_FILES]))


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    # Other methods unpack a whole block, however little is asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise NotImplementedError
    return io.BytesIO(archive.open(member).read(MAX_FILE_BYTES + 1))


def _is_companion(path: str) -> bool:
    """One of the hidden files that macOS, Windows and Excel put beside the user's own."""
    return re.split(r"[/\\]", path)[-1].startswith(("._", "~$", ".DS_Store", "Thumbs.db"))


def _within_limit(name: str, stream: IO[bytes]) -> bytes:
    content = stream.read(MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            _(
                "{file} is larger than the limit of {mb} MB. Save the table alone.",
                file=name,
                mb=MAX_FILE_BYTES // 10**6,
            )
        )
    return content
