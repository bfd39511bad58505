"""Checking configuration with pydantic, in this project's words."""

import sys
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from tunnelopt.common.limits import MAX_NUMBER, MIN_POSITIVE
from tunnelopt.common.notation import plain
from tunnelopt.errors import InputError, suggest
from tunnelopt.messages import _, joined

Amount = Annotated[float, Field(ge=0, le=MAX_NUMBER)]
Positive = Annotated[float, Field(ge=MIN_POSITIVE, le=MAX_NUMBER)]
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=1, le=10**15)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]


class Config(BaseModel):
    model_config = ConfigDict(
        extra="forbid", strict=True, allow_inf_nan=False, frozen=True, defer_build=True
    )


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
        return _(
            "{where}: unknown key '{key}'. {hint}",
            where=where,
            key=key,
            hint=suggest(path[-1], _keys_at(model, path[:-1])),
        )
    if detail["type"] == "missing":
        return _("{where}: '{key}' is missing. Add it.", where=where, key=key)
    remedy = _remedy(detail)
    return _(
        "{where}: {key} = {detail} is not allowed. {remedy}.",
        where=where,
        key=key,
        detail=repr(detail["input"])[:80],
        remedy=remedy,
    )


def _remedy(detail: Mapping[str, Any]) -> str:
    """Pydantic's finding, as a message that can be translated."""
    context = detail.get("ctx", {})
    if isinstance(error := context.get("error"), ValueError) and error.args:
        return error.args[0] if isinstance(error.args[0], str) else str(error)
    limit = next(iter(context.values()), "")
    limit = plain(limit, 9) if isinstance(limit, float) else str(limit)
    table = _("It should be a table")
    known = {
        "model_type": table,
        "dict_type": table,
        "greater_than": _("It should be greater than {limit}", limit=limit),
        "greater_than_equal": _("It should be greater than or equal to {limit}", limit=limit),
        "less_than": _("It should be less than {limit}", limit=limit),
        "less_than_equal": _("It should be less than or equal to {limit}", limit=limit),
        "literal_error": _("It should be {limit}", limit=joined(_(" or "), limit.split(" or "))),
        "finite_number": _("It should be a finite number"),
        "float_type": _("It should be a valid number"),
        "int_type": _("It should be a valid integer"),
        "bool_type": _("It should be a valid boolean"),
        "string_type": _("It should be a valid string"),
        "list_type": _("It should be a valid list"),
        "date_type": _("It should be a valid date"),
    }
    return known.get(detail["type"], str(detail["msg"]).replace("Input should", "It should"))


def _keys_at(model: type[BaseModel], path: list[str]) -> list[str]:
    for key in path:
        if key in model.model_fields:
            kind: Any = model.model_fields[key].annotation
            nested = (k for k in (kind, *get_args(kind)) if hasattr(k, "model_fields"))
            model = next(nested, model)
    return list(model.model_fields)
