"""What a kept project's parts hold.

| Part | Value |
| `key:NAME` | A key of the project file, dotted |
| `table:NAME`, `faces:PLAN` | Rows of text, by column |
| `plan:ID` | A `Plan`. The id `trial` is the what-if that has not been kept. |
| `baseline`, `followed` | A plan's id |
| `forecast:DAY`, `curve`, `import` | A `KeptForecast`, a `Curve`, an `Import` |
| `source` | Where the project came from: a `Source` |

An answer remembers the digests of the keys and tables that it was worked out from. It is out of
date where they differ from the project's.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from tunnelopt.common.limits import MAX_TABLE_ROWS
from tunnelopt.web.store import DIGEST

Json = dict[str, Any]
Row = dict[str, str]
Text = Annotated[str, Field(max_length=500)]
Rows = Annotated[list[dict[Text, Text]], Field(max_length=MAX_TABLE_ROWS)]
Digest = Annotated[str, Field(pattern=f"^{DIGEST.pattern}$")]
PlanId = Annotated[str, Field(pattern="^([0-9a-f]{12}|trial)$")]
TRIAL = "trial"
REMARKS = "remarks"
"""A column of every table, which is kept but never read."""


@dataclass(frozen=True)
class Inputs:
    keys: Json
    tables: dict[str, list[Row]]

    @classmethod
    def of(cls, parts: Mapping[str, Any]) -> "Inputs":
        """From the values of `parts`, by the parts' names."""
        return cls(of_kind(parts, "key"), of_kind(parts, "table"))

    def as_parts(self) -> Json:
        keys = {f"key:{name}": value for name, value in self.keys.items()}
        return keys | {f"table:{name}": rows for name, rows in self.tables.items() if rows}

    def supposing(self, what_if: Mapping[str, Any]) -> "Inputs":
        """With the keys `what_if` in place of its own. None takes a key away."""
        keys = {**self.keys, **overriding(what_if)}
        return replace(self, keys={key: value for key, value in keys.items() if value is not None})


def overriding(what_if: Mapping[str, Any]) -> Json:
    """`what_if`, and the keys that it takes away: there is only one deadline."""
    return {"deadline_date": None, **what_if} if "deadline_days" in what_if else dict(what_if)


def of_kind(parts: Mapping[str, Any], kind: str) -> Json:
    """The parts called `kind:NAME`, by NAME."""
    start = f"{kind}:"
    return {name.removeprefix(start): v for name, v in parts.items() if name.startswith(start)}


def inputs_among(parts: Mapping[str, Any]) -> Json:
    return {name: digest for name, digest in parts.items() if name.startswith(("key:", "table:"))}


class Record(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    def attachments(self) -> Iterator[str]:
        """The digests of the values that it refers to."""
        yield from ()


class Derived(Record):
    inputs: dict[Text, Digest] = Field(default_factory=dict)
    what_if: dict[Text, Any] = Field(default_factory=dict)

    def changes(self, parts: Mapping[str, str]) -> list[str]:
        """The keys and tables among the project's `parts` that are not as it remembers them."""
        current = inputs_among(parts)
        immaterial = {f"key:{key}" for key in ("name", *overriding(self.what_if))}
        names = (current.keys() | self.inputs.keys()) - immaterial
        return sorted(name for name in names if current.get(name) != self.inputs.get(name))

    def attachments(self) -> Iterator[str]:
        yield from self.inputs.values()


class Figures(Record):
    ok: bool = False
    days: float | None = None
    cost: float | None = None
    as_of_day: float | None = None
    adits: list[Text] = Field(default_factory=list)


class Plan(Derived):
    name: Text
    kind: Literal["solved", "edited", "replanned"]
    made: Text
    result: Digest | None = None
    figures: Figures = Figures()
    start: Digest | None = None
    """The result that a re-plan started from, or that typed faces were copied from."""
    faces: Digest | None = None
    """Of an edited plan: the typed faces that were priced."""
    explanation: Digest | None = None

    def attachments(self) -> Iterator[str]:
        yield from super().attachments()
        yield from filter(None, (self.result, self.start, self.faces, self.explanation))


class KeptForecast(Derived):
    day: float
    made: Text
    document: Digest
    followed: Digest | None
    baseline: Digest | None
    days: tuple[float, float, float]
    """P10, P50 and P90 of the duration."""
    chance: float | None

    def attachments(self) -> Iterator[str]:
        yield from super().attachments()
        yield from filter(None, (self.document, self.followed, self.baseline))


class Curve(Derived):
    points: list[tuple[float, float]]
    complete: bool
    start: Digest | None
    """Once the works have begun: the result that was being followed."""

    def attachments(self) -> Iterator[str]:
        yield from super().attachments()
        yield from filter(None, [self.start])


class Import(Record):
    """Files on their way into the project, and what the planner has said of them."""

    files: dict[Text, Digest]
    """Each refers to the file's bytes in base 64."""
    unreadable: list[Text] = Field(default_factory=list)
    """The names of files of other kinds that came with them."""
    uses: dict[Text, Text] = Field(default_factory=dict)
    """By file or sheet: its table, or "" for none."""
    adds: dict[Text, bool] = Field(default_factory=dict)
    """By table: whether the rows are added, not put in the place of the table's."""
    choices: dict[Text, Any] = Field(default_factory=dict)
    """Dotted keys that settle doubts. They end with the import."""
    takes_keys: bool = True

    def attachments(self) -> Iterator[str]:
        yield from self.files.values()


class Source(Record):
    digest: Text = ""
    """Of the files that `serve` was given."""
    comment: Annotated[str, Field(max_length=5_000)] = ""
    """The project file's opening comment, which often says where the data came from."""


RECORDS: dict[str, type[Record]] = {
    "plan": Plan,
    "forecast": KeptForecast,
    "curve": Curve,
    "import": Import,
    "source": Source,
}
