"""Checking configuration with pydantic, in this project's words."""

import sys
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from tunnelopt.common.limits import MAX_NUMBER, MIN_POSITIVE
from tunnelopt.errors import InputError, suggest

Amount = Annotated[float, Field(ge=0, le=MAX_NUMBER)]
Positive = Annotated[float, Field(ge=MIN_POSITIVE, le=MAX_NUMBER)]
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=1, le=10**15)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]


class Config(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)


AnyConfig = TypeVar("AnyConfig", bound=BaseModel)


def without_numpy(value: Any) -> Any:
    """NumPy's scalars and arrays as Python's numbers and lists, at any depth."""
    # If nobody has imported it, no value is NumPy's.
    numpy = sys.modules.get("numpy")
    if numpy and isinstance(value, numpy.generic | numpy.ndarray):
        return value.tolist()
    if type(value) is dict:
        return {without_numpy(key): without_numpy(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(without_numpy, value))
    return value


def validated(
    model: type[AnyConfig], data: Mapping[str, Any], where: str, prefix: str = ""
) -> AnyConfig:
    # An array stays one for a plug-in's parameter that names no type.
    untyped = {name for name, field in model.model_fields.items() if field.annotation is Any}
    given = {
        key: value if key in untyped and getattr(value, "shape", None) else without_numpy(value)
        for key, value in data.items()
    }
    try:
        return model.model_validate(given)
    except ValidationError as error:
        problems = [_explain(model, detail, where, prefix) for detail in error.errors()]
        raise InputError(*problems) from None


def _explain(model: type[BaseModel], detail: Mapping[str, Any], where: str, prefix: str) -> str:
    path = [str(part) for part in detail["loc"]]
    key = prefix + ".".join(path)
    if detail["type"] == "extra_forbidden":
        return f"{where}: unknown key '{key}'. {suggest(path[-1], _keys_at(model, path[:-1]))}"
    if detail["type"] == "missing":
        return f"{where}: '{key}' is missing. Add it."
    remedy = str(detail["msg"]).removeprefix("Value error, ").replace("Input should", "It should")
    if detail["type"] in ("model_type", "dict_type"):
        remedy = "It should be a table"
    return f"{where}: {key} = {detail['input']!r:.80} is not allowed. {remedy}."


def _keys_at(model: type[BaseModel], path: list[str]) -> list[str]:
    for key in path:
        if key in model.model_fields:
            kind: Any = model.model_fields[key].annotation
            nested = (k for k in (kind, *get_args(kind)) if hasattr(k, "model_fields"))
            model = next(nested, model)
    return list(model.model_fields)
