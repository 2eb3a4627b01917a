"""Nested values from users, whose size is known before anything goes through all of them.

A few lines of YAML can stand for billions of values, and so can a list that holds another many times.
"""

from collections.abc import Mapping, Set
from pathlib import Path
from typing import Any

import yaml

from forepool._errors import InputError
from forepool._limits import MAX_SETTINGS_BYTES, MAX_SETTINGS_DEPTH, MAX_SETTINGS_VALUES

_FAST_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_yaml(file: Path) -> Any:
    _check(str(file), characters=file.stat().st_size)
    return parse_yaml(file.read_bytes(), str(file))


def parse_yaml(text: str | bytes, source: str) -> Any:
    try:
        try:
            return _load(text, source, _FAST_LOADER)
        except (yaml.YAMLError, UnicodeError):  # the slow parser takes a little more, and shows the faulty line
            return _load(text, source, yaml.SafeLoader)
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, LookupError, AttributeError) as error:  # as for 2024-13-01, or !!bool x
        raise InputError(f"{source} is not valid YAML: {' '.join(str(error).split())}") from None


def check_size(value: Any, source: str) -> None:
    """A level at a time, so that what holds itself is found too deep."""
    level, values, characters, depth = [value], 1, 0, 0
    while level:
        characters += sum(len(item) for item in level if isinstance(item, str))
        holders = [item for item in level if isinstance(item, Mapping | Set | list | tuple | range)]
        values += sum(len(item[: MAX_SETTINGS_VALUES + 1] if isinstance(item, range) else item) for item in holders)
        _check(source, values, characters, depth := depth + bool(holders))
        level = [item for holder in holders for item in (holder.values() if isinstance(holder, Mapping) else holder)]


def _load(text: str | bytes, source: str, loader: Any) -> Any:
    """It is first measured by the parser's events, in which an alias is not yet spelt out."""
    values = characters = deepest = 0  # so far; the depth is that reached within the innermost unfinished node
    unfinished: list[tuple[str | None, int, int, int]] = []  # lists and mappings: the anchor, and those three before it
    anchors: dict[str | None, tuple[int, int, int]] = {}  # the values, characters and depth that each stands for
    for event in yaml.parse(text, loader):
        if isinstance(event, yaml.ScalarEvent):
            values, characters = values + 1, characters + len(event.value)
            anchors[event.anchor] = 1, len(event.value), 0
        elif isinstance(event, yaml.AliasEvent):
            its_values, its_characters, its_depth = anchors.get(event.anchor, (0, 0, 0))
            values, characters = values + its_values, characters + its_characters
            deepest = max(deepest, len(unfinished) + its_depth)
        elif isinstance(event, yaml.CollectionStartEvent):
            unfinished.append((event.anchor, values, characters, deepest))
            anchors[event.anchor] = 0, 0, MAX_SETTINGS_DEPTH  # until it ends, an alias would be inside it
            values, deepest = values + 1, len(unfinished)
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, values_before, characters_before, deepest_before = unfinished.pop()
            anchors[anchor] = values - values_before, characters - characters_before, deepest - len(unfinished)
            deepest = max(deepest, deepest_before)
        _check(source, values, characters, deepest)
    return yaml.load(text, loader)


def _check(source: str, values: int = 0, characters: int = 0, depth: int = 0) -> None:
    if depth > MAX_SETTINGS_DEPTH:
        raise InputError(f"{source} is nested deeper than the limit of {MAX_SETTINGS_DEPTH} levels, or holds itself")
    if values > MAX_SETTINGS_VALUES:
        raise InputError(f"{source} stands for more than the limit of {MAX_SETTINGS_VALUES:,} values")
    if characters > MAX_SETTINGS_BYTES:
        raise InputError(f"{source} stands for more than the limit of {MAX_SETTINGS_BYTES:,} characters")
