"""Builds a method from its name and the options that a user gave."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from forepool._combine.base import Method
from forepool._combine.registry import METHODS
from forepool._errors import match_name
from forepool._sections import built_from_options


def build_method(name: str, options: Mapping[str, Any]) -> Method:
    """Names, keys and text values match in any letter case."""
    name = match_name(name, METHODS, "method")
    method = METHODS[name].load()
    known = [field.name for field in dataclasses.fields(method)]
    given = {key: _folded(key, value) for key, value in options.items()}
    return built_from_options(method, name, given, known) if given else method()


def _folded(key: str, value: Any) -> Any:
    if isinstance(value, Path):
        return str(value)
    return value.lower() if isinstance(value, str) and key.lower() != "table" else value  # that one is a path
