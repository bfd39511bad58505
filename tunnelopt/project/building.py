"""A project's tables and keys, put together as a tunnel."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sized
from datetime import date
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar

from tunnelopt.common.limits import MAX_SEARCH_DRAWS
from tunnelopt.common.notation import Notation
from tunnelopt.common.tolerances import MILLIMETRE
from tunnelopt.errors import raise_any
from tunnelopt.messages import _
from tunnelopt.model import checks
from tunnelopt.model.inputs import Advance, Ground, Portal, Spread
from tunnelopt.model.tunnel import Tunnel
from tunnelopt.project.config import ProjectConfig
from tunnelopt.project.rows import breaks, crews, programme, sites
from tunnelopt.project.rows.alignment import Alignment, chainages_in, line_of
from tunnelopt.project.rows.grades import grade_key
from tunnelopt.project.rows.ground import ground_rows
from tunnelopt.project.rows.values import Labels, dates_as_days, simple_rows
from tunnelopt.project.what_ifs import with_what_ifs
from tunnelopt.tables.definition import Conventions
from tunnelopt.tables.parsing import problem_at
from tunnelopt.tables.table import Table
from tunnelopt.tables.values.chainages import Chainage
from tunnelopt.tables.values.numbers import CellError

Rows = TypeVar("Rows")


def usual_notation(table: Table | None) -> Notation | None:
    """The commonest in a table."""
    notations = [chainage.notation for chainage in chainages_in(table)]
    # Equal notations are one object, and identity is far quicker to count.
    used = Counter(map(id, notations))
    return max(notations, key=lambda notation: used[id(notation)], default=None)


def day_from(path: Path, config: ProjectConfig, name: str, problems: list[str]) -> float | None:
    """A dotted key's day or date as a day."""
    value: float | date | None = attrgetter(name)(config)
    if not isinstance(value, date):
        return value
    if config.start_date is None:
        problems.append(
            _(
                "{path}: {name} is a date, but there is no start_date. Add the date of day 0, as "
                "start_date = 2027-03-01.",
                path=path,
                name=name,
            )
        )
    elif value < config.start_date or (value == config.start_date and name == "deadline_date"):
        problems.append(
            _(
                "{path}: {name} = {value} is not after start_date = {start_date}. Correct one.",
                path=path,
                name=name,
                value=value,
                start_date=config.start_date,
            )
        )
    else:
        return float((value - config.start_date).days)
    return None


def tunnel_of(
    path: Path, config: ProjectConfig, rows: Mapping[str, Any], notes: list[str]
) -> Tunnel:
    """The tunnel that the project's keys make of `Builder.rows`. Remarks are put in `notes`."""
    problems = list(_risk_problems(path, config, len(rows["ground"]) + len(rows["hazards"])))
    keyed = _keyed_fields(path, config, problems)
    raise_any(problems)
    return with_what_ifs(Tunnel(**rows, **keyed), config, path, notes)


def _keyed_fields(path: Path, config: ProjectConfig, problems: list[str]) -> dict[str, Any]:
    alike = ("indirect_cost_per_day", "max_adits", "unit_length_m", "finishing_days")
    fields = config.model_dump(include={*alike, "max_drive_m", "tube_lag_days", "start_date"})
    for end, portal in config.portals:
        day = day_from(path, config, f"portals.{end}.not_before_day", problems)
        own = portal.model_dump(exclude={"name", "not_before_day"})
        fields[end] = Portal(**own, not_before_day=day)
    return fields | {
        "tubes": tuple(config.tubes),
        "correlation": config.risk.correlation,
        "as_of_day": day_from(path, config, "as_of", problems),
    }


def _risk_problems(path: Path, config: ProjectConfig, lines: int) -> Iterator[str]:
    if config.risk.confidence is None:
        return
    if not (config.tables.uncertainty or config.tables.hazards):
        yield (
            _(
                "{path}: risk.confidence is set, but nothing is uncertain. Add an uncertainty or "
                "a hazards table under [tables].",
                path=path,
            )
        )
    if lines * config.risk.search_samples > MAX_SEARCH_DRAWS:
        yield (
            _(
                "{path}: risk.search_samples = {search_samples} on {lines} rows passes the limit "
                "of {limit:,} draws. Lower it.",
                path=path,
                search_samples=config.risk.search_samples,
                lines=lines,
                limit=MAX_SEARCH_DRAWS,
            )
        )


class Builder:
    def __init__(
        self,
        path: Path,
        config: ProjectConfig,
        tables: Mapping[str, Table],
        conventions: Conventions,
    ) -> None:
        self._path, self._config, self._tables = path, config, tables
        self._conventions = conventions
        self._problems: list[str] = []
        self._labels = Labels()
        self.alignment = Alignment()

    def rows(self, earlier_problems: list[str]) -> dict[str, Any]:
        """The fields of a `Tunnel` that come from the tables."""
        config, tables = self._config, self._tables
        # Modes first, so that their spelling is the one kept.
        for name in ("modes", "rates", "uncertainty", "pilot_rates"):
            if name in tables:
                self._labels.unify(tables[name])
        for name in tables.keys() & {"modes", "adits", "pilots"}:
            dates_as_days(tables[name], config.start_date)
        ground, is_placed = self._ground()
        alignment, notation = self.alignment, self.alignment.notation
        rates = self._rows("rates", crews.rate_rows)
        adits = self._rows("adits", lambda t: sites.adit_rows(t, alignment, self._conventions))
        modes = self._rows("modes", lambda table: crews.crew_rows(table, adits))
        spreads = self._rows("uncertainty", lambda table: simple_rows(table, Spread))
        hazards = self._rows("hazards", lambda table: sites.hazard_rows(table, alignment))
        pilots = self._rows("pilots", lambda table: sites.pilot_rows(table, alignment, adits))
        pilot_rates = self._rows("pilot_rates", crews.pilot_rate_rows)
        accesses = {portal.name: end for end, portal in config.portals if portal.name}
        accesses |= {row.name: row.name for rows in (adits, pilots) for row in rows}
        calendar = self._rows(
            "calendar", lambda table: programme.calendar_rows(table, config.start_date, accesses)
        )
        follow_on = self._rows("follow_on", programme.follow_on_rows)

        problems, progress = self._problems, list[Advance]()
        mode_names = list(dict.fromkeys(crew.mode for crew in modes))
        if is_placed:
            places = {"adits": [a.from_m for a in adits], "hazards": [h.at_m for h in hazards]}
            for name in places.keys() & tables.keys():
                for column in ("from_m", "junction_m", "at_m"):
                    alignment.check_not_kilometres(
                        tables[name], column, places[name], ground[-1].to_m
                    )
            for row in ground:
                problems += checks.ground_problems([row], notation)
            named: dict[str, Sized] = {"modes": modes, "adits": adits, "pilots": pilots}
            if "progress" in tables and all(self._is_whole(*pair) for pair in named.items()):
                planned = {
                    (rate.mode, rate.grade): max(rate.portal_m_per_day, rate.adit_m_per_day)
                    for rate in rates
                } | {("", rate.grade): rate.m_per_day for rate in pilot_rates}
                from tunnelopt.project.rows.progress import Design

                design = Design(ground, adits, pilots, mode_names, planned)
                from tunnelopt.project.rows.progress import progress_rows

                progress = progress_rows(tables["progress"], config, alignment, design)
        # The model checks these too, and tube by tube. Here they join the tables' own problems.
        if is_placed and not config.tubes:
            problems += checks.adit_problems(ground, adits, notation)
            problems += checks.hazard_problems(ground, hazards, notation)
            problems += checks.reading_problems(ground, progress, mode_names, pilots, notation)
            if pilots and self._is_whole("pilot_rates", pilot_rates):
                problems += checks.pilot_problems(ground, pilots, pilot_rates, notation)
        if self._is_whole("modes", modes):
            problems += checks.crew_problems(modes)
            if self._is_whole("adits", adits):
                problems += checks.kind_problems(modes, adits)
        if self._is_whole("rates", rates):
            problems += checks.spread_problems(rates, spreads)
            if self._is_whole("modes", modes):
                problems += checks.rate_problems(ground, rates, modes)
        problems += _risk_problems(self._path, config, len(ground) + len(hazards))
        _keyed_fields(self._path, config, problems)
        for table in tables.values():
            alignment.check_bare_numbers(table)
        of_tables = [p for table in tables.values() for p in (*table.hidden, *table.problems)]
        raise_any([*earlier_problems, *of_tables, *problems])
        return {
            "ground": tuple(ground),
            "rates": tuple(rates),
            "crews": tuple(modes),
            "adits": tuple(adits),
            "spreads": tuple(spreads),
            "hazards": tuple(hazards),
            "pilots": tuple(pilots),
            "pilot_rates": tuple(pilot_rates),
            "progress": tuple(progress),
            "calendar": tuple(calendar),
            "follow_on": tuple(follow_on),
            "notation": notation,
        }

    def _rows(self, name: str, convert: Callable[[Table], list[Rows]]) -> list[Rows]:
        return convert(self._tables[name]) if name in self._tables else []

    def _is_whole(self, name: str, made: Sized) -> bool:
        """A table that lost a row would only give false alarms."""
        if name not in self._tables:
            return getattr(self._config.tables, name) is None
        return len(made) == len(self._tables[name].records)

    def _ground(self) -> tuple[list[Ground], bool]:
        """The rows, and whether they are all there. Sets the alignment."""
        tables, start = self._tables, self._start_chainage()
        table = tables.get("ground")
        written = [
            *chainages_in(table),
            *chainages_in(tables.get("breaks")),
            *filter(None, [start]),
        ]
        usual = (
            (start and start.notation)
            or self._conventions.usual
            or usual_notation(tables.get("adits"))
        )
        notation, declared = breaks.with_breaks(usual or Notation(), tables.get("breaks"))
        lines = frozenset(line_of(c.notation.prefix) for c in written or [])
        if not written and usual:
            lines = frozenset([line_of(usual.prefix)])
        self.alignment = Alignment(notation, lines, self._config.other_lines)
        if table is None:
            return [], False
        for remarked in tables.keys() & {"ground", "adits", "hazards", "pilots"}:
            breaks.check_remarks(tables[remarked], self.alignment, self._conventions)
        rates = tables["rates"].records if "rates" in tables else []
        rated = {grade_key(record.values["grade"] or "") for record in rates}
        rows, is_whole = ground_rows(
            table, self.alignment, start and start.metres, self._labels, rated, self._config.tubes
        )
        low, high = self.alignment.notation.span_m
        for record, place in zip(declared, notation.break_places(), strict=True):
            if is_whole and not low - MILLIMETRE < place < high + MILLIMETRE:
                is_whole = False
                self._problems.append(
                    _(
                        "{origin}: the chain break is not inside the tunnel. Remove it, or "
                        "correct it; if the ground has lengths alone, set start_chainage.",
                        origin=record.origin,
                    )
                )
        return rows, is_whole

    def _start_chainage(self) -> Chainage | None:
        if (text := self._config.start_chainage) is not None:
            try:
                return breaks.read_chainage(text, self._conventions)
            except CellError as error:
                place = _("{path}: start_chainage '{text}'", path=self._path, text=text)
                self._problems.append(problem_at(place, error, "ground"))
        return None
