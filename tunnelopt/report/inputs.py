"""A project's inputs as they were understood, in a planner's words, for the report."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from datetime import timedelta
from itertools import pairwise
from typing import Any

from tunnelopt.messages import _, joined
from tunnelopt.model.inputs import BARRED, CalendarPeriod, Rate
from tunnelopt.project.model_rows import tables_of
from tunnelopt.project.reader import Project
from tunnelopt.project.results import Result
from tunnelopt.report.formatting import Formatter, Table, figure
from tunnelopt.report.tables import SEMICOLON, direction, starts_in_words

MOST_READINGS = 500
CHAINAGES = ("from_m", "to_m", "at_m")
TITLES = {
    "ground": _("Ground"),
    "rates": _("Rates"),
    "modes": _("Modes"),
    "adits": _("Adits"),
    "uncertainty": _("Uncertainty"),
    "hazards": _("Hazards"),
    "pilots": _("Pilot tunnels"),
    "pilot_rates": _("Pilot rates"),
    "progress": _("Progress"),
    "calendar": _("Calendar"),
    "follow_on": _("Follow-on works"),
}
COLUMNS = {
    "from_m": _("From"),
    "to_m": _("To"),
    "at_m": _("Chainage"),
    "name": _("Name"),
    "kind": _("Kind"),
    "tube": _("Tube"),
    "grade": _("Grade"),
    "mode": _("Mode"),
    "portal_m_per_day": _("From a portal (m/day)"),
    "adit_m_per_day": _("From an adit (m/day)"),
    "material_per_m": _("Material per m"),
    "labour_per_day": _("Labour per day"),
    "equipment_per_day": _("Equipment per day"),
    "min_faces": _("From this many faces"),
    "mobilisation": _("Mobilisation"),
    "delivery_days": _("Delivery (days)"),
    "setup_days": _("Set-up (days)"),
    "crews": _("Crews"),
    "move_days": _("Move (days)"),
    "move_cost": _("Cost of a move"),
    "max_drive_m": _("Longest drive (m)"),
    "accesses": _("Starts from"),
    "ordered_day": _("Ordered on day"),
    "ready_days": _("Days to build"),
    "cost": _("Cost"),
    "max_faces": _("Most faces"),
    "rate_factor": _("Rate factor"),
    "direction": _("Direction"),
    "begun_day": _("Begun on day"),
    "not_before_day": _("Not before day"),
    "faces_at_once": _("Faces at once"),
    "via": _("Reached through"),
    "passage_every_m": _("Passage every (m)"),
    "passage_days": _("Days for a passage"),
    "passage_cost": _("Cost of a passage"),
    "m_per_day": _("m/day"),
    "cost_per_m": _("Cost per m"),
    "day": _("Day"),
    "pilot": _("Pilot tunnel"),
    "low": _("Least factor"),
    "high": _("Greatest factor"),
    "probability": _("Probability"),
    "low_days": _("Least delay (days)"),
    "likely_days": _("Likely delay (days)"),
    "high_days": _("Most delay (days)"),
    "from_day": _("First day"),
    "to_day": _("Last day"),
    "factor": _("Rate factor"),
    "yearly": _("Every year"),
    "access": _("Applies to"),
    "starts": _("Starts"),
    "days": _("Days"),
    "lag_days": _("Lag (days)"),
    "usable": _("Usable"),
}
ALWAYS_SHOWN = ("indirect_cost_per_day", "max_adits", "unit_length_m")
SETTINGS = {
    "currency": _("Currency"),
    "start_date": _("Start date"),
    "deadline_days": _("Deadline (days)"),
    "deadline_date": _("Deadline"),
    "as_of": _("Status date"),
    "learn": _("Paces learned from the readings"),
    "indirect_cost_per_day": _("Overhead per day"),
    "max_adits": _("Most adits"),
    "unit_length_m": _("Unit length (m)"),
    "finishing_days": _("Finishing (days)"),
    "max_drive_m": _("Longest drive (m)"),
    "start_chainage": _("Start chainage"),
    "station_length": _("Length of a station"),
    "other_lines": _("Offset of another line (m)"),
    "tubes": _("Tubes"),
    "tube_lag_days": _("Lag of each further tube (days)"),
    "ruled_out": _("Adits ruled out"),
    "required": _("Adits required"),
    "rate_factor": _("Factor on all rates"),
    "delay_days": _("Delay (days)"),
    "crews": _("Crews"),
    "days_per_month": _("Days in a month"),
    "terms": _("Further cost"),
}
RISK_SETTINGS = {
    "confidence": _("Confidence"),
    "correlation": _("Correlation within a grade"),
    "samples": _("Scenarios drawn"),
}


def input_tables(fmt: Formatter, project: Project) -> list[Table]:
    """The settings that bear on the plan, and every table that has rows."""
    fmt, tunnel = fmt.with_precision(), project.tunnel
    portals = (
        {
            _("Name"): fmt.portal(end),
            **dict(_cell(fmt, portal, item.name) for item in fields(portal)),
        }
        for end, portal in (("entrance", tunnel.entrance), ("exit", tunnel.exit))
    )
    tables = [
        fmt.grid(_("Settings"), [_("Item"), _("Value")], _settings(project)),
        fmt.table(_("Portals"), portals),
    ]
    for name, rows in tables_of(tunnel).items():
        if rows:
            shown, title = (
                rows[-MOST_READINGS if name == "progress" else 0 :],
                _title(project, name),
            )
            if len(shown) < len(rows):
                counts = {"shown": f"{len(shown):,}", "rows": f"{len(rows):,}"}
                title = _("{title}: the last {shown} rows of {rows}", title=title, **counts)
            tables.append(fmt.table(title, (_record(fmt, row) for row in shown)))
    if breaks := tunnel.notation.breaks:
        runs, written = pairwise(tunnel.notation.runs()), tunnel.notation.written
        sides = (
            [written(back, before.prefix), written(ahead, after.prefix)]
            for (back, ahead), (before, after) in zip(breaks, runs, strict=True)
        )
        tables.append(fmt.grid(_("Chain breaks"), [_("Back chainage"), _("Ahead chainage")], sides))
    return tables


def search_table(fmt: Formatter, result: Result) -> Table:
    """How the plan was found, less each setting that had no bearing on it."""
    rows: list[list[object]] = [[_("Algorithm"), result.algorithm]] if result.algorithm else []
    solver = dict(result.solver)
    if result.grid_cost is not None:
        rows.append([_("Refined off the unit grid"), _("yes")])
    if rows and result.status != "optimal" and result.algorithm != "exact":
        rows += [[_("Seed"), str(result.seed)], [_("Plans priced"), f"{result.evaluations:,}"]]
        # `auto` holds the settings of every search that it might have chosen.
        if solver.pop("algorithm", "auto") != "auto":
            own = {k: v for k, v in solver.items() if k not in ("seed", "evaluations", "refine")}
            rows += [row for row in flattened(own, "solver.") if row[1] != "none"]
    return fmt.grid(_("How the plan was found"), [_("Item"), _("Value")], rows)


def _settings(project: Project) -> Iterator[list[object]]:
    config, tunnel = project.config, project.tunnel
    changed = config.model_dump(exclude_defaults=True)
    for key, name in SETTINGS.items():
        value = getattr(config, key)
        if isinstance(value, Mapping):
            for own, part in value.items():
                if part is not None:
                    yield [_("{text} ({note})", text=name, note=own), _in_words(part)]
        elif key in changed or key in ALWAYS_SHOWN:
            yield [name, _in_words(value)]
    if tunnel.spreads or tunnel.hazards:
        for key, name in RISK_SETTINGS.items():
            if (value := getattr(config.risk, key)) is not None:
                yield [name, _in_words(value)]


def _in_words(value: object) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, Mapping):
        return joined(SEMICOLON, (f"{key} = {text}" for key, text in flattened(value))) or _("yes")
    if isinstance(value, list):
        return joined(SEMICOLON, value)
    return f"{value:,.12g}" if isinstance(value, int | float) else str(value)


def _title(project: Project, name: str) -> str:
    source = getattr(project.config.tables, name)
    # The name alone: a report is passed on, and its author's folders are their own.
    file = source.file.replace("\\", "/").rpartition("/")[2] if source else ""
    return _("{text} ({note})", text=TITLES[name], note=file) if file else TITLES[name]


def flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[list[object]]:
    """[dotted key, value as text] for each value in the nested `table` that is not empty."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from flattened(value, f"{prefix}{key}.")
        elif value not in (None, "", [], ()) and (prefix or value != {}):
            yield [prefix + key, f"{value:,.12g}" if isinstance(value, float) else str(value)]


def _record(fmt: Formatter, row: Any) -> dict[str, object]:
    """Labels first, then chainages."""
    names = [item.name for item in fields(row) if item.name != "origin"]
    names.sort(key=lambda name: (not isinstance(getattr(row, name), str), name not in CHAINAGES))
    return dict(_cell(fmt, row, name) for name in names)


def _cell(fmt: Formatter, row: Any, name: str) -> tuple[str, object]:
    value = getattr(row, name)
    if value is None:
        pass
    elif name in CHAINAGES:
        value = fmt.place(value)
    elif isinstance(row, Rate) and name.endswith("_m_per_day") and value == BARRED:
        value = _("barred")
    elif isinstance(row, CalendarPeriod) and name.endswith("_day") and fmt.config.start_date:
        value = fmt.config.start_date + timedelta(value)
    elif name == "access":
        value = joined(SEMICOLON, map(fmt.site, value)) or _("all accesses")
    elif name == "direction":
        value = None if value == "both" else direction(value == "forward")
    elif name == "starts":
        value = starts_in_words(value)
    elif name == "via" and value == "tunnel":
        value = _("the tunnel")
    elif isinstance(value, bool):
        value = _in_words(value)
    elif isinstance(value, int | float):
        value = figure(round(value, 4), ",.12g")
    return COLUMNS.get(name, name), value
