"""Builds a method from its name and the options that a user gave."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from forepool._combine.base import Method
from forepool._combine.registry import METHODS
from forepool._errors import InputError, match_name, suggestion
from forepool._sections import explain


def build_method(name: str, options: Mapping[str, Any]) -> Method:
    """Names, keys and text values match in any letter case."""
    name = match_name(name, METHODS, "method")
    method = METHODS[name].load()
    known = [field.name for field in dataclasses.fields(method)]
    if unknown := [key for key in options if key.lower() not in known]:
        raise InputError(f"{name} has no option '{unknown[0]}'. {suggestion(unknown[0], known)}")
    given = {key.lower(): _folded(key, value) for key, value in options.items()}
    try:
        return TypeAdapter(method).validate_python(given) if given else method()
    except ValidationError as error:
        raise InputError(explain(error, f"{name} option")) from None


def _folded(key: str, value: Any) -> Any:
    if isinstance(value, Path):
        return str(value)
    return value.lower() if isinstance(value, str) and key.lower() != "table" else value  # that one is a path
