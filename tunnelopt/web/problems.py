"""The core's messages as the page shows them: at their cells, and in the controls' own words."""

import re
from collections.abc import Collection, Iterator
from functools import cache

from tunnelopt.errors import Choice
from tunnelopt.messages import _, is_message, translate
from tunnelopt.tables.places import place_of
from tunnelopt.web import labels
from tunnelopt.web.controls import KINDS, is_kept, key_controls
from tunnelopt.web.project_files import PROJECT_FILE
from tunnelopt.web.records import Inputs, Json, Row

MOST_PROBLEMS = 100
# The page has buttons in the place of these lines for the project file.
FILE_REMEDIES = re.compile(r" (Or put in the project: |Save it as breaks\.csv)")
PLACE = re.compile(
    rf"(?<![\w.-])(?:kept/)?(?P<table>{'|'.join(KINDS)})\.csv"
    r"(?:[,， ]*(?:row |第 ?)(?P<row>\d+)(?: ?行)?(?:(?P<colon>: |：)(?P<column>[a-z_]+)\b)?)?",
    re.ASCII,
)
FLAGS = {"refine": "solver.refine", "as-of": "as_of", "deadline": "deadline_days"}
FLAG = re.compile(rf"(?:solve )?--({'|'.join(FLAGS)})\b", re.ASCII)
QUERY = re.compile(r"tables\.(\w+)\.confirmed")
IDENTIFIER = re.compile(r"(?<![\w'“.])`?([a-z]+(?:[_.][a-z]+)*)`?(?![\w'”])", re.ASCII)


def worded(message: str, language: str) -> str:
    """`message` in `language`, naming the kept tables, their rows and the keys as the page does."""
    text, cell = translate(_without_file_remedy(message), language), place_of(message)

    def place(found: re.Match[str]) -> str:
        table, column = found["table"], found["column"]
        where = labels.of_table(table).name
        if found["row"]:
            where = _("{table}, row {n}", table=where, n=int(found["row"]) - 1)
        if column:
            is_header = cell and cell.header == column and column in _column_names(table)
            where += found["colon"] + (
                labels.of_column(table, column).name if is_header else column
            )
        return translate(where, language)

    text = re.sub(rf"^{PROJECT_FILE}(, \[solver\])?(: |：)", "", PLACE.sub(place, text))
    text = text.replace(PROJECT_FILE, translate(_("The project"), language))
    text = FLAG.sub(lambda found: f"`{FLAGS[found[1]]}`", text)
    text = text.replace("learn = true", "`learn`")
    text = text.replace(
        "`tunnelopt forecast`", translate(_("“{name}”", name=_("Forecast")), language)
    )
    return _labelled(text, language, (named := PLACE.search(message)) and named["table"], ())


def worded_of_file(
    message: str, language: str, table: str | None = None, headers: Collection[str] = ()
) -> str:
    """`message` in `language`, about a user's file of some `table`, whose own `headers` stay."""
    text = translate(_without_file_remedy(message), language)
    for column in _column_names(table) if table else ():
        text = text if column in headers else re.sub(f"['“]{column}['”]", f"`{column}`", text)
    return _labelled(text, language, table, headers)


def _labelled(text: str, language: str, table: str | None, own: Collection[str]) -> str:
    def label(found: re.Match[str]) -> str:
        word, keys = found[1], key_controls()
        if word in own or not re.search("[_.`]", found[0]):
            return found[0]
        if table and word in _column_names(table):
            name = labels.of_column(table, word).name
        elif word in keys:
            name = labels.of_key(word).name
        elif word in KINDS:
            name = labels.of_table(word).name
        elif word in _column_names(None):
            name = labels.of_column("", word).name
        else:
            return found[0]
        return translate(_("“{name}”", name=name), language)

    return IDENTIFIER.sub(label, text)


def located(message: str, inputs: Inputs, language: str) -> Json:
    """`message` for the page, with the key or the cell of `inputs` that it is about."""
    problem: Json = {"text": worded(message, language)}
    problem["choices"] = [
        {"label": worded(choice.label, language), "keys": keys}
        for choice in choices_of(message)
        if all(
            map(
                is_kept,
                keys := {QUERY.sub(r"confirmed.\1", k): v for k, v in choice.settings.items()},
            )
        )
    ]
    if place := PLACE.match(message):
        rows, row = inputs.tables.get(place["table"], []), int(place["row"] or 0) - 2
        problem["table"] = place["table"]
        if 0 <= row < len(rows):
            rest = message[place.end("row") :]
            cell = place_of(message)
            column = (cell and cell.column) or _column_in(rest, place["table"], rows[row])
            problem |= {"row": row, "column": column}
    elif message.startswith(PROJECT_FILE):
        words = re.findall(r"[\w.]*\w", message.removeprefix(PROJECT_FILE))
        known = key_controls().keys() | inputs.keys.keys()
        named = (key for word in words for key in (word, word.partition(".")[0]) if key in known)
        problem["key"] = next(named, None)
    return problem


def row_in(message: str) -> int | None:
    """The index of the kept row that `message`, or a row's origin, begins by naming."""
    place = PLACE.match(message)
    return int(place["row"]) - 2 if place and place["row"] else None


def choices_of(message: str) -> tuple[Choice, ...]:
    return tuple(getattr(message, "choices", ()))


def is_query(choice: Choice) -> bool:
    """Whether `choice` only confirms that a figure is right."""
    return all(map(QUERY.fullmatch, choice.settings))


def _column_in(rest: str, table: str, row: Row) -> str | None:
    """For a message about a whole row: the cell that it repeats, names or quotes."""
    if table == "progress" and f"'{row.get('mode')}'" not in rest:
        return "at_m"
    words = [word.rstrip(".") for word in re.findall(r"[\w.+]+", rest)]
    columns = [column for column in KINDS[table].columns if column.name != "name"]
    found = [c.name for c in columns if c.kind == "chainage" and row.get(c.name) in words]
    found.sort(key=lambda name: words.index(row[name]))
    found += [word for word in words if "_" in word and word in row]
    found += [c.name for c in columns if c.name in row and f"'{row[c.name]}'" in rest]
    return next(iter(found), None)


@cache
def _column_names(table: str | None) -> tuple[str, ...]:
    kinds = [KINDS[table]] if table else KINDS.values()
    return tuple(column.name for kind in kinds for column in kind.columns)


def _without_file_remedy(message: str) -> str:
    wanted = FILE_REMEDIES.split(message)[0]
    return next((part for part in _parts_of(message) if part == wanted), message)


def _parts_of(message: object) -> Iterator[str]:
    if isinstance(message, str):
        yield message
    for value in getattr(message, "values", {}).values() if is_message(message) else ():
        yield from _parts_of(value)
