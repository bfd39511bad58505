"""A project file and its tables, read into a tunnel, with all their problems gathered."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from tunnelopt.common.files import read_bytes
from tunnelopt.common.limits import MAX_SEARCH_DRAWS
from tunnelopt.common.notation import Notation
from tunnelopt.common.validation import validated
from tunnelopt.errors import InputError, raise_any
from tunnelopt.model import checks
from tunnelopt.model.inputs import Crew, PilotRate, Portal, Spread
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.project import model_rows as rows
from tunnelopt.project.config import ProjectConfig, Tables, read_toml, with_changes
from tunnelopt.project.workbook import read_workbook_project
from tunnelopt.tables.cells import CellReader
from tunnelopt.tables.grid import Cell, is_workbook
from tunnelopt.tables.numbers import CellError
from tunnelopt.tables.reader import read_table
from tunnelopt.tables.records import Reading, Table
from tunnelopt.tables.schema import TABLES
from tunnelopt.tables.units import parse_unit

Rows = TypeVar("Rows")


@dataclass(frozen=True)
class Project:
    """`path`, `tunnel` and `warnings` are public; the rest may change."""

    path: Path
    tunnel: Tunnel
    warnings: tuple[str, ...]
    config: ProjectConfig = field(repr=False)
    changes: Mapping[str, Any] = field(repr=False)
    readings: tuple[Reading, ...] = field(repr=False)
    inputs: tuple[Path, ...] = field(repr=False)


def load_project(path: str | PathLike[str], settings: Mapping[str, Any] | None = None) -> Project:
    """Read a TOML project, a workbook, or a folder that holds one. `settings` override its keys."""
    return ProjectReader(path, settings or {}).read()


class ProjectReader:
    """After `read` raises, `config` and `readings` still hold what was understood."""

    def __init__(self, path: str | PathLike[str], changes: Mapping[str, Any]) -> None:
        self.path, self._changes = Path(path), changes
        if self.path.is_dir():
            found = [self.path / f"project.{suffix}" for suffix in ("toml", "xlsx")]
            self.path = next((file for file in found if file.exists()), found[0])
        self.config: ProjectConfig | None = None
        self._tables: dict[str, Table] = {}
        self._inputs = [self.path]
        self._problems: list[str] = []
        self._warnings: list[str] = []

    @property
    def readings(self) -> tuple[Reading, ...]:
        return tuple(self._tables[name].reading for name in TABLES if name in self._tables)

    def read(self) -> Project:
        self.config = config = self._with_deadline(self._read_config())
        labels = rows.Labels()
        # Modes first, so that their spelling is the one kept.
        for name in ("modes", *(name for name in Tables.model_fields if name != "modes")):
            if source := getattr(config.tables, name):
                file = self.path.parent / source.file.replace("\\", "/")
                self._inputs.append(file)
                with self._gathering():
                    table = read_table(name, file, source, config.days_per_month, config.currency)
                    if not table.records and name in ("ground", "rates", "modes"):
                        empty = (
                            f"{table.reading.where}: there is no row below the header. Add some."
                        )
                        raise InputError(*table.problems or [empty])
                    labels.unify(table)
                    self._tables[name] = table
        self._check_currencies(config)
        tunnel = self._build(config)
        warnings = self._warnings + [w for table in self._tables.values() for w in table.warnings]
        return Project(
            self.path,
            tunnel,
            tuple(warnings),
            config,
            dict(self._changes),
            self.readings,
            tuple(dict.fromkeys(file.absolute() for file in self._inputs)),
        )

    def _read_config(self) -> ProjectConfig:
        if is_workbook(read_bytes(self.path), self.path):
            data, self._warnings = read_workbook_project(self.path)
        else:
            data = read_toml(self.path)
        data = with_changes(data, self._changes)
        where = f"{self.path} with its settings" if self._changes else str(self.path)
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
        if config.deadline_date is None:
            return config
        if self._changes.get("deadline_days") is not None:
            return config.model_copy(update={"deadline_date": None})
        days = self._day(config, "deadline_date", config.deadline_date)
        return config.model_copy(update={"deadline_days": days})

    def _day(self, config: ProjectConfig, key: str, value: date | float | None) -> float | None:
        if not isinstance(value, date):
            return value
        if config.start_date is None or value < config.start_date:
            self._problems.append(f"{self.path}: {key} needs an earlier start_date. Add one.")
            return None
        return float((value - config.start_date).days)

    def _build(self, config: ProjectConfig) -> Tunnel:
        start_m, notation = self._start_chainage(config)
        ground = self._rows("ground", lambda table: rows.ground_rows(table, start_m))
        rates = self._rows("rates", rows.rate_rows)
        crews = self._rows("modes", lambda table: rows.simple_rows(table, Crew))
        adits = self._rows("adits", rows.adit_rows)
        spreads = self._rows("uncertainty", lambda table: rows.simple_rows(table, Spread))
        hazards = self._rows("hazards", rows.hazard_rows)
        pilots = self._rows("pilots", rows.pilot_rows)
        pilot_rates = self._rows("pilot_rates", lambda table: rows.simple_rows(table, PilotRate))
        progress = self._rows("progress", rows.progress_rows)
        as_of_day = self._day(config, "as_of", config.as_of)
        for name in ("ground", "adits"):
            table = self._tables.get(name)
            if notation is None and table and any(r.notations for r in table.readers.values()):
                notation = table.notation
        notation = notation or Notation()
        places = {"adits": [a.from_m for a in adits], "hazards": [h.at_m for h in hazards]}
        for name in sorted(places.keys() & self._tables.keys()) if ground else ():
            rows.check_not_kilometres(self._tables[name], places[name], ground[-1].to_m)

        def whole(name: str, made: list[Any]) -> bool:
            """A table that lost a row would only give false alarms."""
            return name in self._tables and 0 < len(made) == len(self._tables[name].records)

        problems = self._problems + [p for table in self._tables.values() for p in table.problems]
        if whole("ground", ground):
            problems += checks.ground_problems(ground, notation)
            problems += checks.adit_problems(ground, adits, notation)
            problems += checks.hazard_problems(ground, hazards, notation)
        if whole("modes", crews):
            problems += checks.crew_problems(crews)
        if whole("rates", rates):
            problems += checks.spread_problems(rates, spreads)
            if whole("modes", crews):
                problems += checks.rate_problems(ground, rates, crews)
        problems += self._risk_problems(config, len(ground) + len(hazards))
        raise_any(problems)
        return Tunnel(
            tuple(ground),
            tuple(rates),
            tuple(crews),
            tuple(adits),
            Portal(**dict(config.portals.entrance)),
            Portal(**dict(config.portals.exit)),
            indirect_cost_per_day=config.indirect_cost_per_day,
            max_adits=config.max_adits,
            unit_length_m=config.unit_length_m,
            finishing_days=config.finishing_days,
            max_drive_m=config.max_drive_m,
            spreads=tuple(spreads),
            hazards=tuple(hazards),
            correlation=config.risk.correlation,
            notation=notation,
            pilots=tuple(pilots),
            pilot_rates=tuple(pilot_rates),
            progress=tuple(progress),
            as_of_day=as_of_day,
        )

    def _rows(self, name: str, convert: Callable[[Table], list[Rows]]) -> list[Rows]:
        if name in self._tables:
            with self._gathering():
                return convert(self._tables[name])
        return []

    def _start_chainage(self, config: ProjectConfig) -> tuple[float | None, Notation | None]:
        if config.start_chainage is not None:
            reader = CellReader(TABLES["ground"][0], decimal_mark=".")
            try:
                return reader.chainages(Cell(config.start_chainage))[0], reader.notations[0]
            except CellError as error:
                self._problems.append(
                    f"{self.path}: start_chainage '{config.start_chainage}' {error}"
                )
        return None, None

    def _check_currencies(self, config: ProjectConfig) -> None:
        named = {
            unit.top.currency: table.reading.where
            for table in self._tables.values()
            for reader in table.readers.values()
            for unit in reader.cell_units
            if unit.top and unit.top.currency
        }
        label = parse_unit(config.currency)
        own = label.top if label and label.top and label.top.dimension == "money" else None
        if len(named) > 1:
            listed = "; ".join(f"{code} in {where}" for code, where in named.items())
            self._problems.append(f"The tables mix currencies: {listed}. Convert them to one.")
        elif named and own and own.scale != 1:
            self._problems.append(
                f"{self.path}: currency = '{config.currency}' is a multiple, but the tables are "
                "converted to single units. Name the currency alone, and give this file's amounts "
                "in single units."
            )
        elif named and own and own.currency not in named:
            self._warnings.append(
                f"{self.path}: currency is '{config.currency}', but the tables say "
                f"{next(iter(named))}. Nothing is converted."
            )

    def _risk_problems(self, config: ProjectConfig, lines: int) -> Iterator[str]:
        if config.risk.confidence is None:
            return
        if not (config.tables.uncertainty or config.tables.hazards):
            yield (
                f"{self.path}: risk.confidence is set, but nothing is uncertain. Add an "
                "uncertainty or a hazards table under [tables]."
            )
        if lines * config.risk.search_samples > MAX_SEARCH_DRAWS:
            yield (
                f"{self.path}: risk.search_samples = {config.risk.search_samples} on {lines} rows "
                f"passes the limit of {MAX_SEARCH_DRAWS:,} draws. Lower it."
            )

    @contextmanager
    def _gathering(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._problems += error.problems
