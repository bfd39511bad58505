"""All that the page may ask for. Anything else is refused before it gets to a project."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, TypeAdapter

from tunnelopt.web.controls import KINDS, is_kept
from tunnelopt.web.records import Digest, PlanId, Rows, Text


def _kept(key: str) -> str:
    if not is_kept(key):
        raise ValueError(key)
    return key


def _table(name: str) -> str:
    if name and name not in KINDS:
        raise ValueError(name)
    return name


Key = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_kept)]
Table = Annotated[str, AfterValidator(_table)]
Scalar = Annotated[str, Field(max_length=20_000)] | bool | int | float
Keys = dict[Key, Scalar | list[Text] | list[list[Text]] | dict[Text, Scalar] | None]
"""As their controls hold them."""


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class SetLanguage(Request):
    do: Literal["language"]
    language: Literal["en", "zh"]


class NewProject(Request):
    do: Literal["create", "example"]
    name: Text


class OnProject(Request):
    do: Literal["copy", "rename", "delete"]
    project: Text
    name: Text = ""


class Edit(Request):
    """`seen` has the digest that the page showed for each part that it changes."""

    do: Literal["edit"]
    keys: Keys = Field(default_factory=dict)
    rows: dict[Annotated[str, Field(pattern=r"^(table:\w+|faces:[0-9a-f]{12})$")], Rows] = Field(
        default_factory=dict
    )
    seen: dict[Text, Digest | None]


class Retrace(Request):
    do: Literal["undo", "redo"]
    step: int


class Simple(Request):
    do: Literal["stop", "give_up", "dismiss", "forecast", "forget_import"]


class Solve(Request):
    """With no name it is the what-if, which takes the place of the last one."""

    do: Literal["solve", "replan", "curve"]
    name: Text = ""
    what_if: Keys = Field(default_factory=dict)


class OnPlan(Request):
    do: Literal["update", "price", "explain", "rename", "remove", "baseline", "follow", "adopt"]
    plan: PlanId
    name: Text = ""
    seen: Digest | None = None
    """The digest of the part that it changes."""


class NewFaces(Request):
    do: Literal["faces"]
    name: Text
    rows: Rows
    like: PlanId | None
    """The plan whose what-ifs it shares."""


class RemoveForecast(Request):
    do: Literal["remove_forecast"]
    part: Annotated[str, Field(pattern="^forecast:")]


class Settle(Request):
    """No `file` is ever taken from `choices`, which only say how a table is read."""

    do: Literal["settle"]
    uses: dict[Text, Table] = Field(default_factory=dict)
    adds: dict[Table, bool] = Field(default_factory=dict)
    choices: dict[Text, Any] = Field(default_factory=dict)
    takes_keys: bool | None = None
    afresh: bool = False


class MakeImport(Request):
    do: Literal["import", "import_apart"]
    seen: Digest
    """Of the preview."""


class View(Request):
    of: Literal["check", "plan", "alike", "explanation", "forecast", "month", "import"]
    part: Text = ""
    basis: Keys = Field(default_factory=dict)
    """Keys that plans must share to be compared."""


HomeAction = SetLanguage | NewProject | OnProject
Action = Edit | Retrace | Simple | Solve | OnPlan | NewFaces | RemoveForecast | Settle | MakeImport
HOME_ACTION: TypeAdapter[HomeAction] = TypeAdapter(Annotated[HomeAction, Field(discriminator="do")])
ACTION: TypeAdapter[Action] = TypeAdapter(Annotated[Action, Field(discriminator="do")])
