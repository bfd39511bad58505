"""Projects on disk: an SQLite file each, so that a change is saved whole or not at all.

A project is a set of named parts, such as `table:ground` or `plan:3f2a`. Each part's value is JSON,
stored under its digest. A change says which digests it expects to replace, so that two tabs or two
servers cannot overwrite each other unnoticed, and a journal of changes gives undo and redo.
"""

import hashlib
import json
import re
import secrets
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from tunnelopt.common.files import prepare_folder
from tunnelopt.errors import InputError
from tunnelopt.messages import _

FORMAT = 1
UNDO_STEPS, CHANGES_BETWEEN_SWEEPS, LOCK_SECONDS = 300, 100, 20
DIGEST = re.compile(r"[0-9a-f]{40}")
IDENTIFIER = re.compile(r"[0-9a-f]{12}")
SCHEMA = f"""
    BEGIN;
    CREATE TABLE blobs (digest TEXT PRIMARY KEY, content BLOB NOT NULL);
    CREATE TABLE parts (name TEXT PRIMARY KEY, digest TEXT NOT NULL);
    CREATE TABLE journal (step INTEGER PRIMARY KEY, before TEXT, after TEXT, undone INTEGER);
    CREATE TABLE project (version INTEGER, saved TEXT);
    INSERT INTO project VALUES (0, '');
    PRAGMA user_version = {FORMAT};
    COMMIT;
"""
Digests = Mapping[str, str | None]
"""By part. None for a part that is absent."""


class ConflictError(InputError):
    def __init__(self, *problems: str) -> None:
        said = _(
            "This was changed in another tab or window, so your last change was not saved. The "
            "page now shows what is saved. Make your change again if it is still needed."
        )
        super().__init__(*(problems or [said]))


class Step(NamedTuple):
    number: int
    parts: list[str]


@dataclass(frozen=True)
class Snapshot:
    version: int
    saved: str
    parts: dict[str, str]
    undo: Step | None
    redo: Step | None


def encoded(value: Any) -> bytes:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), default=str).encode()


def digest_of(value: Any) -> str:
    return hashlib.sha256(encoded(value)).hexdigest()[:40]


def new_identifier() -> str:
    return secrets.token_hex(6)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


class StoredProject:
    def __init__(self, path: Path) -> None:
        self.path, self.identifier = path, path.stem

    def snapshot(self) -> Snapshot:
        """The parts' digests, and what can be undone, as of one moment."""
        with self._transaction() as db:
            steps = [_next_step(db, redo) for redo in (False, True)]
            undo, redo = (step and Step(step[0], list(step[1])) for step in steps)
            version, saved = db.execute("SELECT version, saved FROM project").fetchone()
            return Snapshot(version, saved, _parts(db), undo, redo)

    def values(self, digests: Mapping[str, str]) -> dict[str, Any]:
        """The value stored under each of `digests`, by the same names."""
        with self._transaction() as db:
            return {name: json.loads(_content(db, digest)) for name, digest in digests.items()}

    def value(self, digest: str) -> Any:
        return self.values({"": digest})[""]

    def commit(
        self,
        changes: Mapping[str, Any],
        *,
        expected: Digests | None = None,
        attached: Iterable[Any] = (),
        undoable: bool = True,
    ) -> None:
        """Save a change, or raise ConflictError.

        Args:
            changes: The new value of each part. None removes it.
            expected: The digests that the parts must still have.
            attached: Values that the parts refer to by digest.
            undoable: Whether it is a step of the journal.
        """
        with self._transaction("IMMEDIATE") as db:
            parts = _parts(db)
            if any(parts.get(name) != digest for name, digest in (expected or {}).items()):
                raise ConflictError
            for value in attached:
                _put(db, value)
            after = {name: None if v is None else _put(db, v) for name, v in changes.items()}
            after = {name: digest for name, digest in after.items() if digest != parts.get(name)}
            if after and undoable:
                before = json.dumps({name: parts.get(name) for name in after})
                db.execute("DELETE FROM journal WHERE undone")
                db.execute(
                    "INSERT INTO journal SELECT version + 1, ?, ?, 0 FROM project",
                    (before, json.dumps(after)),
                )
            if after:
                _assign(db, after)

    def retrace(self, number: int, *, redo: bool) -> None:
        """Undo or redo the journal's step `number`, which must be the next one that way."""
        with self._transaction("IMMEDIATE") as db:
            step = _next_step(db, redo)
            if step is None or step[0] != number:
                raise ConflictError
            db.execute("UPDATE journal SET undone = ? WHERE step = ?", (not redo, number))
            _assign(db, step[1])

    @contextmanager
    def _transaction(self, mode: str = "") -> Iterator[sqlite3.Connection]:
        if not self.path.exists():
            raise InputError(_("This project has been deleted. Go back to the list of projects."))
        address = f"{self.path.absolute().as_uri()}?mode=rw"
        with (
            _explained(self.path),
            closing(sqlite3.connect(address, LOCK_SECONDS, isolation_level=None, uri=True)) as db,
        ):
            db.execute(f"BEGIN {mode}")
            check_format(db.execute("PRAGMA user_version").fetchone()[0], self.path.name)
            yield db
            db.execute("COMMIT")


class Store:
    """A home folder: `projects/`, and `deleted/` from which a file can be moved back."""

    def __init__(self, home: Path) -> None:
        self.home, self._folder = home, home / "projects"
        prepare_folder(self._folder, (), ())

    def projects(self) -> list[StoredProject]:
        paths = sorted(self._folder.glob("*.sqlite"))
        return [StoredProject(path) for path in paths if IDENTIFIER.fullmatch(path.stem)]

    def project(self, identifier: str) -> StoredProject:
        name = identifier if IDENTIFIER.fullmatch(identifier) else "none"
        return StoredProject(self._folder / f"{name}.sqlite")

    def create(self, parts: Mapping[str, Any], attached: Iterable[Any] = ()) -> StoredProject:
        """A new project of `parts` and the values `attached` to them. It appears when whole."""
        project = self.project(new_identifier())
        draft = StoredProject(project.path.with_suffix(".new"))
        with _explained(project.path):
            with closing(sqlite3.connect(draft.path, isolation_level=None)) as db:
                db.executescript(SCHEMA)
            draft.commit(parts, attached=attached, undoable=False)
            draft.path.rename(project.path)
        return project

    def delete(self, project: StoredProject) -> None:
        with _explained(project.path):
            (self.home / "deleted").mkdir(exist_ok=True)
            project.path.replace(self.home / "deleted" / project.path.name)


def check_format(version: object, where: str) -> None:
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            _("{file} was saved by a later release. Upgrade tunnelopt to open it.", file=where)
        )


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, zlib.error, OSError) as error:
        raise InputError(
            _(
                "{file} cannot be read or saved ({cause}). Check that the disk has room and that "
                "the folder can be written, or import an exported copy.",
                file=str(path),
                cause=str(error),
            )
        ) from None


def _parts(db: sqlite3.Connection) -> dict[str, str]:
    return dict(db.execute("SELECT name, digest FROM parts"))


def _next_step(db: sqlite3.Connection, redo: bool) -> tuple[int, Digests] | None:
    found = db.execute(
        "SELECT step, after FROM journal WHERE undone ORDER BY step"
        if redo
        else "SELECT step, before FROM journal WHERE NOT undone ORDER BY step DESC"
    ).fetchone()
    return (found[0], json.loads(found[1])) if found else None


def _content(db: sqlite3.Connection, digest: str) -> bytes:
    found = db.execute("SELECT content FROM blobs WHERE digest = ?", (digest,)).fetchone()
    if found is None:
        raise ConflictError
    return zlib.decompress(found[0])


def _put(db: sqlite3.Connection, value: Any) -> str:
    digest = digest_of(value)
    db.execute("INSERT OR IGNORE INTO blobs VALUES (?, ?)", (digest, zlib.compress(encoded(value))))
    return digest


def _assign(db: sqlite3.Connection, digests: Digests) -> None:
    for name, digest in digests.items():
        db.execute("DELETE FROM parts WHERE name = ?", (name,))
        if digest:
            db.execute("INSERT INTO parts VALUES (?, ?)", (name, digest))
    db.execute("UPDATE project SET version = version + 1, saved = ?", (now(),))
    if db.execute("SELECT version FROM project").fetchone()[0] % CHANGES_BETWEEN_SWEEPS == 0:
        _sweep(db)


def _sweep(db: sqlite3.Connection) -> None:
    """Drop the oldest steps, and the values that no part or step refers to."""
    newest = "SELECT step FROM journal ORDER BY step DESC LIMIT ?"
    db.execute(f"DELETE FROM journal WHERE step NOT IN ({newest})", (UNDO_STEPS,))
    steps = [json.loads(s) for row in db.execute("SELECT before, after FROM journal") for s in row]
    roots = {pair for digests in (_parts(db), *steps) for pair in digests.items() if pair[1]}
    kept = {digest for _name, digest in roots}
    for digest in {digest for name, digest in roots if not name.startswith("table:")}:
        kept.update(DIGEST.findall(_content(db, digest).decode()))
    stored = db.execute("SELECT digest FROM blobs").fetchall()
    db.executemany("DELETE FROM blobs WHERE digest = ?", [r for r in stored if r[0] not in kept])
