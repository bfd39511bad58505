"""Files read as tables of a kept project: their doubts, and the inputs that they would give.

The files are read as part of a trial project, whose other tables are the kept ones. A table is
looked for by plain name among those files alone, so no path in a project leads anywhere else.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from itertools import takewhile
from pathlib import Path

import tomli_w

from tunnelopt.common.limits import MAX_ADITS
from tunnelopt.common.text import tidy
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.project.config import with_changes
from tunnelopt.project.plans import read_faces
from tunnelopt.project.reader import READING_KEYS, Project, ProjectReader, conventions_of
from tunnelopt.project.schema import PLAN, PROGRESS_BY_DAY, TABLES, with_tubes
from tunnelopt.project.tubes import read_by_tube
from tunnelopt.tables.definition import TableSource
from tunnelopt.tables.table import Table
from tunnelopt.web import merging, project_files, sources
from tunnelopt.web.cells import Cells, as_parsed, remarks_of
from tunnelopt.web.controls import CONFIRMED, flattened, is_kept
from tunnelopt.web.problems import choices_of, is_query
from tunnelopt.web.records import REMARKS, Import, Inputs, Json, Row
from tunnelopt.web.sources import Source
from tunnelopt.web.uploads import plain_name

# No uploaded file has a name that begins with a dot, or lies in a folder.
TRIAL, KEPT = Path(".trial.toml"), "kept/"
LONGEST_COMMENT = 5_000
MENDABLE = (".ignore", ".confirmed")
OUTPUT_COLUMNS = ("start_day", REMARKS)
OUR_COMMENT = re.compile(r"The page's answer|tunnelopt (solve|forecast|evaluate) ")


@dataclass
class Incoming:
    """One file or sheet, as the table that it is taken for."""

    source: Source
    table: str
    adds: bool = False
    read: Table | None = None
    rows: list[Row] | None = None
    """The whole table after the import. None if the source cannot be read."""
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """About how the file was read, which the kept table will no longer show."""

    @property
    def is_settled(self) -> bool:
        """A faulty cell can be corrected on the page, but a doubt about the file cannot."""
        keys = (key for one in self.problems for c in choices_of(one) for key in c.settings)
        in_doubt = any(key.startswith("tables.") and not key.endswith(MENDABLE) for key in keys)
        return not self.table or (self.rows is not None and not in_doubt)


class Importer:
    def __init__(self, files: Mapping[str, bytes], said: Import, current: Inputs) -> None:
        self.said, self.current = said, current
        self.problems: list[str] = []
        self.warnings: list[str] = []
        project_files.write(files)
        paths = [Path(name) for name in files]
        self.main = sources.project_file_among(paths)
        self._sources = sources.sources_among(paths)
        self._own_keys, self._named = self._read_project_file()
        self.is_whole = bool(self.main and said.takes_keys)
        """Whether the files stand for the whole project, and not for some of its tables."""
        self.keys = dict(self._own_keys if self.is_whole else current.keys)
        self.keys |= flattened(
            with_changes({}, {key: value for key, value in said.choices.items() if is_kept(key)})
        )
        self.incoming = self._assigned()
        self._read()

    @property
    def is_ready(self) -> bool:
        is_any = self.is_whole or any(one.table for one in self.incoming)
        return is_any and not self.problems and all(one.is_settled for one in self.incoming)

    @property
    def inputs(self) -> Inputs:
        """The project's after the import."""
        tables = {} if self.is_whole else dict(self.current.tables)
        tables |= {one.table: one.rows or [] for one in self.incoming if one.table in TABLES}
        keys = dict(self.keys)
        if not self.is_whole and any(one.table == "progress" for one in self.incoming):
            keys.pop("as_of", None)
        return Inputs(keys, tables)

    @property
    def plans(self) -> dict[str, list[Row]]:
        """By name. The plan that a re-plan started from comes first, to be the baseline."""
        found = [one for one in self.incoming if one.table == "plan" and one.rows]
        found.sort(key=lambda one: not one.source.file.startswith("old-plan"))
        return {one.source.name: one.rows or [] for one in found}

    @property
    def comment(self) -> str:
        if not (self.is_whole and self.main and sources.is_text(self.main)):
            return ""
        lines = self.main.read_bytes().decode("utf-8-sig", "replace").splitlines()
        comment = takewhile(lambda line: line[:1] == "#" and "\ufffd" not in line, lines)
        own = (tidy(line[1:]) for line in comment if not OUR_COMMENT.search(line))
        return "\n".join(own)[:LONGEST_COMMENT]

    def _read_project_file(self) -> tuple[Json, dict[str, Json]]:
        if self.main is None:
            return {}, {}
        try:
            data, self.warnings = sources.keys_in(self.main)
            paths = {k: v for k, v in self.said.choices.items() if k.endswith(".file")}
            named = sources.sources_in(with_changes(data, paths))
        except InputError as error:
            self.problems += error.problems if self.said.takes_keys else ()
            return {}, {}
        confirmed = {table: keys.get(CONFIRMED) for table, keys in named.items()}
        keys = {project_files.OVERHEAD: 0} | flattened(data | {CONFIRMED: confirmed})
        return {k: v for k, v in keys.items() if (k, v) != ("solver.refine", True)}, named

    def _assigned(self) -> list[Incoming]:
        uses, paths = dict[str, str](), dict[str, str]()
        for table, keys in self._named.items():
            name, path = plain_name(keys["file"]), str(Path(keys["file"].replace("\\", "/")))
            same = [one for one in self._sources if one.file.casefold() == name.casefold()]
            if table not in TABLES:
                self.problems.append(
                    _("'{table}' is no table of a project. Remove it.", table=table)
                )
            elif paths.setdefault(name.casefold(), path.casefold()) != path.casefold():
                self.problems.append(
                    _("{file}: two of the files have this name. Rename one.", file=name)
                )
            elif same:
                source = self._source_for(table, keys.get("sheet"), same, uses)
                uses[source.name] = table
            elif table not in self.said.uses.values():
                self.problems.append(
                    _(
                        "The {table} table is in '{file}', which is not among these files. Add "
                        "that file.",
                        table="`" + table + "`",
                        file=keys["file"],
                    )
                )
        rest = [one for one in self._sources if one.name not in uses]
        guessed = sources.guessed_uses(rest, [*uses.values(), *self.said.uses.values()])
        # A project file has said which its tables are.
        uses |= {name: use for name, use in guessed.items() if use == "plan" or not self._named}
        chosen = set(self.said.uses.values()) - {"plan"}
        uses = {name: use for name, use in uses.items() if use not in chosen} | self.said.uses
        return [
            Incoming(source, table, self._adds(table), problems=list(source.problems))
            for source in self._sources
            for table in [uses.get(source.name, "")]
        ]

    def _source_for(
        self, table: str, sheet: object, same: list[Source], uses: Mapping[str, str]
    ) -> Source:
        guessed = sources.guessed_uses(same) if sheet is None and len(same) > 1 else {}
        fitting = (one for one in same if one.sheet == sheet or guessed.get(one.name) == table)
        source = next(fitting, same[0]._replace(sheet=None if sheet is None else str(sheet)))
        if source.name in uses:
            # Tables may stand side by side on one sheet.
            source = source._replace(part=table)
        if source.name not in (one.name for one in self._sources):
            self._sources.append(source)
        return source

    def _adds(self, table: str) -> bool:
        may_add = not self.is_whole and bool(self.current.tables.get(table))
        return may_add and self.said.adds.get(table, table == "progress")

    def _read(self) -> None:
        tables = [one for one in self.incoming if one.table in TABLES and not one.problems]
        kept = project_files.table_files({} if self.is_whole else self.current.tables)
        project_files.write(kept, Path(KEPT))
        own = project_files.sources_of(kept, self.keys, KEPT)
        earlier = self._trial(own)[1] if any(one.adds for one in tables) else None
        given = {one.table: self._keys_of(one, earlier) for one in tables}
        reader, project, problems = self._trial(own | given)
        queries = [c.settings for p in problems for c in choices_of(p) if is_query(c)]
        if queries:
            # A figure that is hard to believe is queried again at its cell, once it is imported.
            believed = reduce(with_changes, queries, {"tables": own | given})
            project = self._trial(believed["tables"])[1]
        for one in tables:
            self._read_table(one, reader, problems)
            if one.read:
                of_file = project.as_read.warnings if project and project.as_read else ()
                own_warnings = (text for text in of_file if text.startswith(one.read.where))
                one.warnings = list(dict.fromkeys([*one.read.warnings, *own_warnings]))
                rows = None
                if project and (not one.adds or one.table == "progress"):
                    remarks = {record.origin: remarks_of(record) for record in one.read.records}
                    rows = Cells(project).table(one.table, remarks)
                one.rows = as_parsed(one.read) if rows is None else rows
            if one.read and one.rows is not None and one.adds:
                old = self.current.tables[one.table]
                if one.table == "progress" and project and earlier:
                    cells = Cells(project)
                    one.rows = merging.with_readings(old, earlier, project, one.read, cells)
                else:
                    one.rows = merging.with_rows(one.table, old, one.rows)
        for one in self.incoming:
            if one.table == "plan" and not one.problems:
                self._read_plan(one, reader, project)

    def _keys_of(self, one: Incoming, earlier: Project | None) -> Json:
        named = self._named.get(one.table, {})
        is_named = plain_name(named.get("file", "")).casefold() == one.source.file.casefold()
        keys = {key: value for key, value in named.items() if is_named and key != "sheet"}
        if one.table == "progress" and earlier:
            keys["modes"] = merging.modes_by_access(earlier, Cells(earlier))
        start = f"tables.{one.table}."
        said = {
            k.removeprefix(start): v for k, v in self.said.choices.items() if k.startswith(start)
        }
        keys = with_changes(keys, said)
        return {key: value for key, value in keys.items() if key != "sheet"} | one.source.keys

    def _trial(self, tables: Json) -> tuple[ProjectReader, Project | None, tuple[str, ...]]:
        """With only those keys that decide how tables are read, so that no other is in the way."""
        keys = {
            key: value
            for key, value in self.keys.items()
            if key in (*READING_KEYS, "unit_length_m")
        }
        keys["max_adits"] = MAX_ADITS
        TRIAL.write_bytes(tomli_w.dumps(project_files.nested(keys) | {"tables": tables}).encode())
        reader = ProjectReader(TRIAL, {})
        try:
            return reader, reader.read(), ()
        except InputError as error:
            return reader, None, error.problems

    def _read_table(self, one: Incoming, reader: ProjectReader, problems: tuple[str, ...]) -> None:
        if (config := reader.config) is None:
            one.problems += problems
            return
        by_day = one.table == "progress" and config.start_date is None
        kind = PROGRESS_BY_DAY if by_day else TABLES[one.table]
        source, file = getattr(config.tables, one.table), Path(one.source.file)
        try:
            kind = with_tubes(kind) if config.tubes else kind
            one.read = read_by_tube(kind, file, source, conventions_of(config), config.tubes)
        except InputError as error:
            one.problems += error.problems
            return
        start = re.compile(re.escape(one.read.where) + "[,:]")
        # Rows that are added need not make a whole table by themselves.
        is_partial = one.adds and one.table != "progress"
        own = [p for p in problems if start.match(p) and (choices_of(p) or not is_partial)]
        one.problems += own + [p for p in one.read.problems if not any(p in o for o in own)]

    def _read_plan(self, one: Incoming, reader: ProjectReader, project: Project | None) -> None:
        try:
            if project and not one.source.sheet:
                faces = read_faces(Path(one.source.file), project)
                one.rows = Cells(project).faces(faces)
            elif config := reader.config:
                kind, source = with_tubes(PLAN), TableSource(**one.source.keys)
                with suppress(InputError):
                    conventions = conventions_of(config)
                    read = read_by_tube(kind, Path(source.file), source, conventions, config.tubes)
                    one.rows = [
                        {name: text for name, text in row.items() if name not in OUTPUT_COLUMNS}
                        for row in as_parsed(read)
                    ]
            if one.rows is None:
                raise InputError(
                    _("This plan cannot be read until the tables can. Mend them, or leave it out.")
                )
        except InputError as error:
            one.problems += error.problems
