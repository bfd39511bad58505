"""All that the page may ask for. Anything else is refused before it gets to the desk."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

Text = Annotated[str, Field(max_length=500)]
Key = Literal[
    "name",
    "currency",
    "start_date",
    "deadline_days",
    "indirect_cost_per_day",
    "max_adits",
    "unit_length_m",
    "finishing_days",
    "risk.confidence",
    "ruled_out",
    "crews",
]
Value = Text | int | float | list[Text] | dict[Text, int | float] | None
Followed = Literal["baseline", "plan", "file", "none"]


class _Form(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Simple(_Form):
    do: Literal[
        "solve",
        "stop",
        "curve",
        "keep",
        "forget",
        "restore",
        "reset",
        "as_opened",
        "close",
        "dismiss",
    ]


class Speak(_Form):
    do: Literal["speak"]
    language: Literal["en", "zh"]
    unless_chosen: bool = False


class OpenExample(_Form):
    do: Literal["example"]
    name: Text


class Change(_Form):
    """`set` reads the project again, and `what_if` solves it too."""

    do: Literal["set", "what_if"]
    settings: dict[Key, Value]


class Settle(_Form):
    """Indices into the problems on show, so that the keys are never the page's to write."""

    do: Literal["settle"]
    problem: Annotated[int, Field(ge=0)]
    choice: Annotated[int, Field(ge=0)]


class Unsettle(_Form):
    do: Literal["unsettle"]
    key: Text


class Assign(_Form):
    do: Literal["assign"]
    table: Text
    source: Annotated[int, Field(ge=0)] | None


class TypedFace(_Form):
    from_m: Text
    to_m: Text
    mode: Text
    not_before_day: Text = ""


class Price(_Form):
    do: Literal["price"]
    faces: Annotated[list[TypedFace], Field(max_length=1_000)] | None
    """None for the plan.csv among the project's files."""


class TypedReading(_Form):
    day: Text
    from_m: Text
    at_m: Text
    mode: Text


class Readings(_Form):
    """All of those that were typed on the page, in place of the earlier ones."""

    do: Literal["readings"]
    rows: Annotated[list[TypedReading], Field(max_length=5_000)]
    follow: Followed


class Follow(_Form):
    do: Literal["forecast", "replan"]
    follow: Followed


Action = (
    Simple | Speak | OpenExample | Change | Settle | Unsettle | Assign | Price | Readings | Follow
)
ACTION: TypeAdapter[Action] = TypeAdapter(Annotated[Action, Field(discriminator="do")])
