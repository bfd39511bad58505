"""A draft opened: how each column was read, each problem at its cell, and what can be changed."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from tunnelopt.answers.question import settings_problems
from tunnelopt.common.notation import plain
from tunnelopt.errors import Choice, InputError
from tunnelopt.project.config import ProjectConfig
from tunnelopt.project.reader import Project, ProjectReader
from tunnelopt.report.progress_tables import status_sentence
from tunnelopt.report.voice import Voice
from tunnelopt.tables.table import Reading
from tunnelopt.web.draft import PLAN_FILE, Draft
from tunnelopt.web.project_file import PROJECT_FILE, READINGS_FILE, ProjectFile, sources_in
from tunnelopt.web.sources import NEEDED, TABLES, grid_of, sources_among
from tunnelopt.web.translation import LANGUAGES, in_both, term_in_both

Json = dict[str, Any]
MOST_PROBLEMS, MOST_CELLS, LONGEST_CELL, LOWEST_HEADER = 100, 30, 60, 50
SETTINGS = (
    "name",
    "currency",
    "start_date",
    "deadline_days",
    "indirect_cost_per_day",
    "max_adits",
    "unit_length_m",
    "finishing_days",
)
# The page has a list in its place.
REMEDY = " Or put in the project: "
NAMING_KEY = re.compile(r"^tables\.\w+\.(columns|sheet|only|modes)")
PLACE = re.compile(r"(?P<file>.+?)(?:, sheet '(?P<sheet>.*?)')?, row (?P<row>\d+)\b(?P<rest>.*)")


class Opening:
    def __init__(self, draft: Draft, language: str) -> None:
        self._file, self._files = ProjectFile(draft, language), tuple(map(Path, draft.files))
        self._reader = ProjectReader(PROJECT_FILE, {})
        self.project: Project | None = None
        self._problems: list[str] = []
        try:
            self._file.write()
            self.project = self._reader.read()
            self._problems += settings_problems(PROJECT_FILE, self.project.config, {})
        except InputError as error:
            self._problems += error.problems

    @property
    def problems(self) -> list[str]:
        return [self.familiar(problem) for problem in self._problems]

    def familiar(self, message: str) -> str:
        """With the user's own names for things, in place of those of the page's scratch files."""
        main, first = self._file.main, self._file.first_new_row

        def reading(found: re.Match[str]) -> str:
            number = int(found[1]) - first + 1
            return f"New reading {number}" if first and number > 0 else found[0]

        message = message.replace(f"{self._files[0].parent}{os.sep}", "")
        message = re.sub(rf"{READINGS_FILE}, row (\d+)", reading, message)
        message = re.sub(r"typed-plan\.csv, row (\d+)", lambda m: f"Face {int(m[1]) - 1}", message)
        message = message.replace("typed-plan.csv", "The plan").replace("old-plan.json", "The plan")
        if message.startswith(str(PROJECT_FILE)):
            return (main.name if main else "settings") + message.removeprefix(str(PROJECT_FILE))
        return message

    def view(self) -> Json:
        config, project = self._reader.config, self.project
        warnings = [*self._file.warnings, *(project.warnings if project else ())]
        sources, assigned = sources_among(self._files), {}
        with suppress(InputError):
            assigned = sources_in(self._file.keys)
        return {
            "is_loose": self._file.main is None,
            "problems": list(map(self._problem, self._problems[:MOST_PROBLEMS])),
            "problem_count": len(self._problems),
            "warnings": [in_both(self.familiar(one)) for one in warnings[:MOST_PROBLEMS]],
            "readings": list(map(_reading, self._reader.readings)),
            "sources": sources,
            "tables": {name: _index_of(assigned.get(name), sources) for name in TABLES},
            "needed": NEEDED,
            "settled": {
                key: str(value)
                for key, value in self._file.draft.changes.items()
                if key not in SETTINGS and not re.fullmatch(r"tables\.\w+(\.file)?|as_of", key)
            },
            "settings": {key: self._setting(config, key) for key in SETTINGS},
            "has_plan_file": Path(PLAN_FILE).exists(),
            "tunnel": _tunnel(project) if project and not self._problems else None,
        }

    def _setting(self, config: ProjectConfig | None, key: str) -> str:
        """As it was given, so that a value that is refused can be mended."""
        default = getattr(config, key) if config else ProjectConfig.model_fields[key].default
        value = self._file.keys.get(key, default)
        return plain(value, 6) if isinstance(value, float) else "" if value is None else str(value)

    def _problem(self, problem: str) -> Json:
        choices = [
            {"label": _label(choice), "settings": dict(choice.settings)}
            for choice in getattr(problem, "choices", ())
        ]
        text = self.familiar(problem.rsplit(REMEDY, 1)[0] if choices else problem)
        return {"text": in_both(text), "choices": choices, "excerpt": self._excerpt(text)}

    def _excerpt(self, problem: str) -> Json | None:
        """The row that a problem names, under its header, with the cells that it quotes marked."""
        place = PLACE.match(problem)
        file = next((f for f in self._files if place and f.name == place["file"]), None)
        try:
            grid = grid_of(file, place["sheet"]) if file and place else None
        except InputError:
            return None
        if not (place and grid and 0 < (number := int(place["row"])) <= len(grid.rows)):
            return None
        above = range(1, min(number, LOWEST_HEADER))
        rows = {at: [cell.text for cell in grid.rows[at - 1]] for at in (*above, number)}
        known = {column[0] for one in self._reader.readings for column in one.columns}
        top = max(rows, key=lambda at: (len(known.intersection(rows[at])), -at))
        marked = _named_cells(place["rest"], rows[top], rows[number])
        first = max(0, max(marked, default=0) + 1 - MOST_CELLS)
        return {
            "first": first,
            "rows": [
                [at, [text[:LONGEST_CELL] for text in rows[at][first : first + MOST_CELLS]]]
                for at in sorted({top, number})
            ],
            "marked": marked,
        }


def _label(choice: Choice) -> dict[str, str]:
    """The user's own header, sheet or mode stays as it is, even if it reads like a term of ours."""
    names = (value for key, value in choice.settings.items() if NAMING_KEY.search(key))
    is_own = choice.label in names
    return dict.fromkeys(LANGUAGES, choice.label) if is_own else term_in_both(choice.label)


def _named_cells(message: str, headers: list[str], texts: list[str]) -> list[int]:
    quoted = [at for at, text in enumerate(texts) if text and f"'{text[:LONGEST_CELL]}'" in message]
    named = [at for at, text in enumerate(headers) if text and message.startswith(f": {text} ")]
    return named or quoted


def _reading(reading: Reading) -> Json:
    return {
        "table": reading.table,
        "where": in_both(reading.where),
        "rows": reading.rows,
        "columns": [[header, name, term_in_both(unit)] for header, name, unit in reading.columns],
        "ignored": reading.ignored,
        "notes": list(map(in_both, reading.notes[:MOST_PROBLEMS])),
    }


def _index_of(source: Json | None, sources: list[dict[str, str]]) -> int | None:
    same = (
        index
        for index, one in enumerate(sources)
        if source and one["file"] == source["file"]
        if source.get("sheet") in (None, one.get("sheet"))
    )
    return next(same, None)


def _tunnel(project: Project) -> Json:
    tunnel, config = project.tunnel, project.config
    place, voices = tunnel.notation.format, [Voice(project, one) for one in LANGUAGES]
    begun = {access.name for access in tunnel.origins.values() if access}
    begun |= {adit.name for adit in tunnel.adits if adit.begun_day is not None}
    heads = [
        {
            "access": {say.language: say.origin(one.from_m) for say in voices},
            "from_m": place(one.from_m),
            "forward": one.forward,
            "last": place(one.head_m),
            "mode": tunnel.mode_read(one.readings[-1]),
        }
        for one in tunnel.open_headings
    ]
    return {
        "ends": [tunnel.place(0), tunnel.place(-1)],
        "length_m": tunnel.chainages[-1] - tunnel.chainages[0],
        "deadline_days": config.deadline_days,
        "start_date": config.start_date,
        "as_of_day": tunnel.works.status_day if tunnel.works.begun else None,
        "currency": config.currency,
        "confidence": config.risk.confidence,
        "is_uncertain": bool(tunnel.spreads or tunnel.hazards),
        "adits": list(dict.fromkeys(adit.name for adit in tunnel.adits)),
        "begun": sorted(begun),
        "ruled_out": config.ruled_out,
        "crews": config.crews,
        "modes": [[mode.name, mode.crews] for mode in tunnel.mode_rules],
        "pilots": [pilot.name for pilot in tunnel.pilots],
        "starts": [
            [tunnel.place(at), {say.language: say.access(access.name, x) for say in voices}]
            for at, (x, access) in enumerate(zip(tunnel.chainages, tunnel.accesses, strict=True))
            if access
        ][:500],
        "heads": heads,
        "driven": [[place(one.from_m), one.forward] for one in tunnel.works.headings],
        "status": {say.language: status_sentence(say) for say in voices}
        if tunnel.progress
        else None,
    }
