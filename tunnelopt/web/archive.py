"""A kept project as one zip file, for another computer and for the command line.

At its top is an ordinary project. `plans/` and `forecast/` hold answers, each with the inputs that
it was worked out from. `tunnelopt-page.json` holds every part, from which the page is restored.
"""

import io
import json
import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import TypeAdapter

from tunnelopt.common.document import to_json
from tunnelopt.common.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.web import project_files
from tunnelopt.web.controls import KINDS, is_kept
from tunnelopt.web.project_files import PROJECT_FILE
from tunnelopt.web.records import (
    RECORDS,
    Derived,
    Inputs,
    Json,
    KeptForecast,
    Plan,
    PlanId,
    Rows,
    inputs_among,
    of_kind,
)
from tunnelopt.web.store import FORMAT, StoredProject, check_format, digest_of, encoded
from tunnelopt.web.uploads import plain_name

EVERYTHING = "tunnelopt-page.json"
PART = re.compile(
    r"(key:.{1,200}|table:\w+|(plan|faces):([0-9a-f]{12}|trial)|forecast:[\d.e+]+)"
    r"|baseline|followed|curve|import|source"
)


def contents_of(project: StoredProject) -> tuple[Json, Json]:
    """The values of the parts of `project` by name, and of their attachments by digest."""
    parts = project.values(project.snapshot().parts)
    return parts, project.values({digest: digest for digest in _attachments(parts)})


def exported(project: StoredProject, language: str) -> bytes:
    parts, attached = contents_of(project)
    heading = [parts.get("source", {}).get("comment", "")]
    command = f"tunnelopt solve {PROJECT_FILE}"
    files = project_files.files_of(Inputs.of(parts), language, [command, *heading])

    def add(folder: str, record: Derived, answers: Mapping[str, str | None], command: str) -> None:
        inputs = Inputs.of({name: attached[digest] for name, digest in record.inputs.items()})
        own = project_files.files_of(inputs.supposing(record.what_if), language, [command])
        for name, digest in answers.items():
            if digest:
                own[name] = to_json(attached[digest]["document"]).encode()
        is_current = not record.changes({name: digest_of(v) for name, v in parts.items()})
        folder += "" if is_current else " (out of date)"
        files.update({f"{folder}/{name}": content for name, content in own.items()})

    plans = sorted(map(Plan.model_validate, of_kind(parts, "plan").values()), key=lambda p: p.made)
    for number, plan in enumerate(plans, start=1):
        if plan.result:
            folder = f"plans/{number:02} {plain_name(plan.name.replace('/', ' ') or 'what-if')}"
            add(folder, plan, {"result.json": plan.result}, "tunnelopt evaluate . result.json")
    forecasts = map(KeptForecast.model_validate, of_kind(parts, "forecast").values())
    if latest := max(forecasts, key=lambda one: one.day, default=None):
        answers = {"forecast.json": latest.document, "followed.json": latest.followed}
        add(
            "forecast",
            latest,
            answers,
            "tunnelopt forecast ." + " followed.json" * bool(latest.followed),
        )
    top = {name: digest_of(content.hex()) for name, content in files.items() if "/" not in name}
    rows: dict[bytes, int] = {}
    data = {"format": FORMAT, "parts": parts, "attached": _pooled(attached, rows), "top": top}
    files[EVERYTHING] = encoded(data | {"rows": list(map(json.loads, rows))})

    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    if max(len(files[EVERYTHING]), stream.tell()) > MAX_FILE_BYTES:
        raise InputError(
            _(
                "The export would pass the limit of {mb} MB, and could not be opened again. Remove "
                "some old plans, or copy the project's own file, {file}.",
                mb=MAX_FILE_BYTES // 10**6,
                file=str(project.path),
            )
        )
    return stream.getvalue()


def _pooled(attached: Json, rows: dict[bytes, int]) -> Json:
    """Each month's answers remember nearly the same readings, so a row is written only once."""
    return {
        digest: {"rows": [rows.setdefault(encoded(row), len(rows)) for row in value]}
        if isinstance(value, list)
        else value
        for digest, value in attached.items()
    }


def _unpooled(attached: Json, rows: list[Any]) -> Json:
    sizes = [len(encoded(row)) for row in rows]
    pooled = {d: v["rows"] for d, v in attached.items() if isinstance(v, dict) and _is_pooled(v)}
    if sum(sizes[at] for places in pooled.values() for at in places) > MAX_UNPACKED_BYTES:
        raise ValueError(EVERYTHING)
    return attached | {digest: [rows[at] for at in places] for digest, places in pooled.items()}


def restored(files: Mapping[str, bytes]) -> tuple[Json, list[Any], bool]:
    """An export's parts and attachments, and whether its other `files` are as exported."""
    try:
        data = json.loads(files[EVERYTHING], parse_constant=int)
        check_format(data["format"], EVERYTHING)
        parts, attached = data["parts"], _unpooled(data["attached"], data["rows"])
        for name, value in parts.items():
            _check_part(name, value)
            record = RECORDS.get(name.partition(":")[0])
            if record and issubclass(record, Derived):
                remembered = record.model_validate(value).inputs
                if inputs_among(remembered) != remembered:
                    raise ValueError(name)
                for part, digest in remembered.items():
                    _check_part(part, attached[digest])
        if any(digest_of(attached[digest]) != digest for digest in _attachments(parts)):
            raise ValueError(EVERYTHING)
        others = {name: digest_of(v.hex()) for name, v in files.items() if name != EVERYTHING}
        return parts, list(attached.values()), others == data["top"]
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            _(
                "{file} is not as the page exported it. Export the project again, or take that "
                "file out of the zip to import the tables alone.",
                file=EVERYTHING,
            )
        ) from None


def _is_pooled(value: Json) -> bool:
    return value.keys() == {"rows"} and isinstance(value["rows"], list)


def _check_part(name: str, value: Any) -> None:
    kind, _colon, rest = name.partition(":")
    is_known = {"key": is_kept(rest), "table": rest in KINDS}.get(kind, True)
    if not (PART.fullmatch(name) and is_known):
        raise ValueError(name)
    if kind in RECORDS:
        RECORDS[kind].model_validate(value)
    elif kind != "key":
        TypeAdapter(Rows if kind in ("table", "faces") else PlanId).validate_python(value)


def _attachments(parts: Json) -> Iterator[str]:
    for name, value in parts.items():
        if record := RECORDS.get(name.partition(":")[0]):
            yield from record.model_validate(value).attachments()
