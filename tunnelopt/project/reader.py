"""A project file and its tables, read into a tunnel, with all their problems gathered."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from decimal import Decimal
from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from tunnelopt.common.files import read_bytes
from tunnelopt.common.validation import validated, without_numpy
from tunnelopt.errors import InputError, raise_any
from tunnelopt.messages import _, joined
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.project.building import Builder, day_from, tunnel_of, usual_notation
from tunnelopt.project.config import ProjectConfig, read_toml, stations, with_changes
from tunnelopt.project.remedies import with_breaks_table, with_remedy
from tunnelopt.project.rows.alignment import Alignment
from tunnelopt.project.schema import PROGRESS_BY_DAY, TABLES, with_tubes
from tunnelopt.project.tubes import read_by_tube
from tunnelopt.project.workbook import read_workbook_project
from tunnelopt.tables.definition import Conventions
from tunnelopt.tables.files.workbooks import is_workbook
from tunnelopt.tables.table import Reading, Table
from tunnelopt.tables.values.units import parse_unit

SUFFIXES = ("toml", "xlsx", "xlsm", "ods", "xls", "et")
READING_KEYS = (
    *("tables", "tubes", "currency", "start_date", "days_per_month", "station_length"),
    *("start_chainage", "other_lines", "portals.entrance.name", "portals.exit.name"),
)
"""Those that decide how the tables are read."""


class _AsRead(NamedTuple):
    keys: Mapping[str, Any]
    is_toml: bool
    rows: Mapping[str, Any]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Project:
    """`path`, `tunnel`, `warnings` and `with_settings` are public; the rest may change."""

    path: Path
    tunnel: Tunnel
    warnings: tuple[str, ...]
    config: ProjectConfig = field(repr=False)
    changes: Mapping[str, Any] = field(repr=False)
    readings: tuple[Reading, ...] = field(repr=False)
    inputs: tuple[Path, ...] = field(repr=False)
    lines: frozenset[str] = field(default=frozenset(), repr=False)
    """The prefixes of the main line's chainages, as `Alignment` keeps them."""
    as_read: _AsRead | None = field(default=None, repr=False, compare=False)

    def with_settings(self, settings: Mapping[str, Any]) -> "Project":
        """This project with further keys changed, as if it had been loaded with them.

        Args:
            settings: Dotted keys and their values, as for `load_project`.

        Returns:
            A new project. Its files are read again only for a key that decides how they are read.
        """
        earlier = {key: value for key, value in self.changes.items() if key not in settings}
        if "deadline_date" in settings:
            earlier.pop("deadline_days", None)
        return ProjectReader(self.path, earlier | dict(settings)).read(like=self)

    @property
    def alignment(self) -> Alignment:
        return Alignment(self.tunnel.notation, self.lines, self.config.other_lines)


def load_project(path: str | PathLike[str], settings: Mapping[str, Any] | None = None) -> Project:
    """Read a project and its tables. InputError lists all of their problems.

    Args:
        path: A TOML project, a workbook, or a folder that holds one.
        settings: Dotted keys, as `--set` takes them, which override the project's own.

    Returns:
        The project, with its `tunnel` and its `warnings`.
    """
    return ProjectReader(path, settings or {}).read()


def conventions_of(config: ProjectConfig) -> Conventions:
    return Conventions(
        Decimal(str(config.days_per_month)),
        config.currency,
        stations(config.station_length) if config.station_length else None,
        first_date=config.start_date,
        # Any pair of chainages has the headers of a calendar, so it counts only where there is one.
        neighbours=tuple(
            k for k in TABLES.values() if k.name != "calendar" or config.tables.calendar
        ),
    )


class ProjectReader:
    """After `read` raises, `config` and `readings` still hold what was understood."""

    def __init__(self, path: str | PathLike[str], changes: Mapping[str, Any]) -> None:
        self.path, self._changes = Path(path), without_numpy(dict(changes))
        if self.path.is_dir():
            found = [self.path / f"project.{suffix}" for suffix in SUFFIXES]
            self.path = next((file for file in found if file.exists()), found[0])
        self.config: ProjectConfig | None = None
        self._keys: Mapping[str, Any] = {}
        self._toml: Mapping[str, Any] | None = None
        self._tables: dict[str, Table] = {}
        self._inputs = [self.path]
        self._problems: list[str] = []
        self._warnings: list[str] = []

    @property
    def readings(self) -> tuple[Reading, ...]:
        return tuple(table.reading for table in self._tables.values())

    def read(self, like: Project | None = None) -> Project:
        """Read the project. What `like` has read of the same files is not read again."""
        try:
            return self._project(like)
        except InputError as error:
            problems = [with_remedy(problem, self._toml) for problem in error.problems]
            if self.config and not self.config.tables.breaks:
                problems = [with_breaks_table(problem, self._toml) for problem in problems]
            raise InputError(*problems) from None

    def _project(self, like: Project | None) -> Project:
        known = like.as_read if like else None
        if known:
            self._keys, self._toml = known.keys, known.keys if known.is_toml else None
        elif is_workbook(read_bytes(self.path)):
            self._keys, self._warnings = read_workbook_project(self.path, self._problems)
        else:
            self._keys = self._toml = read_toml(self.path, self._warnings)
        self.config = config = self._with_deadline(self._read_config(self._keys))
        if like and known:
            if attrgetter(*READING_KEYS)(config) != attrgetter(*READING_KEYS)(like.config):
                self._problems.clear()
                return self._project(None)
            raise_any(self._problems)
            readings, inputs, lines = like.readings, like.inputs, like.lines
        else:
            conventions = self._read_tables(config)
            self._check_currencies(config)
            builder = Builder(self.path, config, self._tables, conventions)
            rows = builder.rows(self._problems)
            self._warnings += [text for table in self._tables.values() for text in table.warnings]
            warnings = tuple(dict.fromkeys(self._warnings))
            known = _AsRead(self._keys, self._toml is not None, rows, warnings)
            readings, lines = self.readings, builder.alignment.lines
            inputs = tuple(dict.fromkeys(file.absolute() for file in self._inputs))
        self._warnings = list(known.warnings)
        tunnel = tunnel_of(self.path, config, known.rows, self._warnings)
        if config.learn:
            tunnel = self._with_paces(tunnel)
        warnings, changes = (*self._warnings, *tunnel.warnings), dict(self._changes)
        return Project(self.path, tunnel, warnings, config, changes, readings, inputs, lines, known)

    def _read_config(self, data: Mapping[str, Any]) -> ProjectConfig:
        data = with_changes(data, self._changes)
        where = _("{path} with its settings", path=self.path) if self._changes else str(self.path)
        with self._gathering():
            return validated(ProjectConfig, data, where)
        # Go on with the keys that are sound, to report the tables' problems as well.
        sound = {"tables": data.get("tables")}
        for key, value in data.items():
            try:
                validated(ProjectConfig, sound | {key: value}, where)
            except InputError:
                continue
            sound[key] = value
        try:
            return validated(ProjectConfig, sound, where)
        except InputError:
            raise InputError(*self._problems) from None

    def _with_deadline(self, config: ProjectConfig) -> ProjectConfig:
        """With `deadline_days` set from `deadline_date`. A setting of either overrides both."""
        if config.deadline_date is None:
            return config
        if "deadline_days" in self._changes:
            return config.model_copy(update={"deadline_date": None})
        days = day_from(self.path, config, "deadline_date", self._problems)
        if (
            days
            and config.deadline_days not in (None, days)
            and "deadline_date" not in self._changes
        ):
            self._problems.append(
                _(
                    "{path}: deadline_date is day {days:g}, but deadline_days = "
                    "{deadline_days:g}. Remove one.",
                    path=self.path,
                    days=days,
                    deadline_days=config.deadline_days,
                )
            )
        return config.model_copy(update={"deadline_days": days})

    def _read_tables(self, config: ProjectConfig) -> Conventions:
        """The ground comes first, and shows how the others' chainages are meant."""
        conventions = conventions_of(config)
        for name in TABLES:
            if source := getattr(config.tables, name):
                file = self.path.parent / source.file.replace("\\", "/")
                self._inputs.append(file)
                by_day = name == "progress" and config.start_date is None
                kind = PROGRESS_BY_DAY if by_day else TABLES[name]
                with self._gathering():
                    kind = with_tubes(kind) if config.tubes else kind
                    table = read_by_tube(kind, file, source, conventions, config.tubes)
                    if not table.records and name in ("ground", "rates", "modes"):
                        empty = _(
                            "{where}: there is no row below the header. Add some.",
                            where=table.where,
                        )
                        raise InputError(*table.problems or [empty])
                    self._tables[name] = table
            if name == "ground":
                conventions = replace(conventions, usual=usual_notation(self._tables.get(name)))
        return conventions

    def _with_paces(self, tunnel: Tunnel) -> Tunnel:
        from tunnelopt.model.forecasting.pace import with_learned_paces

        learned = with_learned_paces(tunnel)
        if not learned.has_learned:
            self._warnings.append(
                _(
                    "{path}: learn is true, but no reading up to the status day shows a pace, so "
                    "the planned rates are used.",
                    path=self.path,
                )
            )
        return learned

    def _check_currencies(self, config: ProjectConfig) -> None:
        named = {
            unit.top.currency: table.where
            for table in self._tables.values()
            for units in table.units.values()
            for unit in units
            if unit.top and unit.top.currency
        }
        label = parse_unit(config.currency)
        own = label.top if label and label.top and label.top.dimension == "money" else None
        if len(named) > 1:
            listed = joined(
                "; ", (_("{currency} in {table}", currency=c, table=t) for c, t in named.items())
            )
            self._problems.append(
                _("The tables mix currencies: {listed}. Convert them to one.", listed=listed)
            )
        elif named and own and own.scale != 1:
            self._problems.append(
                _(
                    "{path}: currency = '{currency}' is a multiple, but the tables are converted "
                    "to single units. Name the currency alone, and give this file's amounts in "
                    "single units.",
                    path=self.path,
                    currency=config.currency,
                )
            )
        elif named and own and own.currency not in named:
            self._warnings.append(
                _(
                    "{path}: currency is '{currency}', but the tables say {named}. Nothing is "
                    "converted.",
                    path=self.path,
                    currency=config.currency,
                    named=next(iter(named)),
                )
            )

    @contextmanager
    def _gathering(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._problems += error.problems
