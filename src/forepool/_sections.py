"""What every section of the settings is built from."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from pathlib import PurePath
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, TypeAdapter, ValidationError, model_validator

from forepool._errors import InputError, match_name, suggestion
from forepool._limits import MAX_NAMES, MAX_PERIODS

Count = Annotated[int, Field(ge=1, strict=True)]
Periods = Annotated[Count, Field(le=MAX_PERIODS)]
_LONGEST_SHOWN = 200  # characters of a wrong value
_PERCENT = re.compile(r"100%|\d?\d(\.\d+)?%")


def _size(value: Any) -> int | str:
    if type(value) is int and value > MAX_PERIODS:
        raise ValueError(f"is {value:,}, and the limit is {MAX_PERIODS:,}")
    if (type(value) is int and value >= 0) or (isinstance(value, str) and _PERCENT.fullmatch(value)):
        return value
    raise ValueError(f"should be a count, or a percentage such as 80%, but is {value!r}")


Size = Annotated[int | str, BeforeValidator(_size)]
LOWER_CASE = BeforeValidator(lambda value: value.lower() if isinstance(value, str) else value)


def known_names(valid: Iterable[str], kind: str) -> Callable[[list[str]], list[str]]:
    return lambda names: each_once([match_name(name, valid, kind) for name in names], kind)


def each_once(names: list[str], kind: str) -> list[str]:
    counts = Counter(name.casefold() for name in names)
    if repeated := [name for name in names if counts[name.casefold()] > 1]:
        raise ValueError(f"'{repeated[0]}' is listed twice")
    if not names:
        raise ValueError(f"name at least one {kind}")
    return names


AS_LIST = BeforeValidator(lambda value: [value] if isinstance(value, str | int | float | PurePath) else value)


def at_most(limit: int) -> BeforeValidator:
    """For a list or a mapping, before its items are checked."""

    def checked(value: Any) -> Any:
        if isinstance(value, list | dict) and len(value) > limit:
            raise ValueError(f"has {len(value):,} values, and the limit is {limit:,}")
        return value

    return BeforeValidator(checked)


adapter_of: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)
Names = Annotated[list[str], AS_LIST, at_most(MAX_NAMES)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {match_name(str(key), cls.model_fields, "key"): value for key, value in given.items()}


def built_from_options(kind: Any, name: str, given: Mapping[str, Any], known: list[str], **fixed: Any) -> Any:
    """The dataclass `kind` with a user's options, whose keys match in any letter case."""
    if unknown := [key for key in given if key.lower() not in known]:
        raise InputError(f"{name} has no option '{unknown[0]}'. {suggestion(unknown[0], known)}")
    try:
        return adapter_of(kind).validate_python(fixed | {key.lower(): value for key, value in given.items()})
    except ValidationError as error:
        raise InputError(explain(error, f"{name} option")) from None


def explain(error: ValidationError, subject: str) -> str:
    """A line for each wrong key. Pydantic gives a problem for each type that a value could have had."""
    causes: dict[str, list[str]] = {}
    given = {}
    for problem in error.errors():
        # Past the keys, a location names the alternative that was tried, such as "constrained-int".
        key = ".".join(part for part in problem["loc"] if isinstance(part, str) and part.isidentifier())
        if problem["type"] == "value_error":
            causes.setdefault(key, []).append(str(problem["ctx"]["error"]))
        else:
            causes.setdefault(key, []).append(problem["msg"].replace("Input should", "should"))
            shown = repr(problem["input"])
            given[key] = f", but is {shown[:_LONGEST_SHOWN]}{'...' * (len(shown) > _LONGEST_SHOWN)}"
    lines = [(f"{subject} {key}".strip(), " or ".join(found) + given.get(key, "")) for key, found in causes.items()]
    return "\n".join(f"{key}: {cause}" for key, cause in lines)


def describe(section: type[Section], prefix: str = "") -> Iterator[str]:
    """A Markdown table row for each key."""
    for key, field in section.model_fields.items():
        if isinstance(field.default, Section):
            yield from describe(type(field.default), f"{prefix}{key}.")
        else:
            default = json.dumps(field.default, default=str).replace('"', "")
            yield f"| `{prefix}{key}` | `{default}` | {field.description} |"
