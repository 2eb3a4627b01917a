"""Nested values from users, whose size is known before anything goes through all of them.

A few lines of YAML can stand for billions of values, and so can a list that holds another many times.
"""

from collections.abc import Mapping, Set
from dataclasses import dataclass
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
            _check_yaml(text, source, _FAST_LOADER)
        except yaml.YAMLError:  # the two parsers differ in details, and the slow one decides
            _check_yaml(text, source, yaml.SafeLoader)
        return yaml.safe_load(text)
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


@dataclass
class _Extent:
    """What a node of YAML stands for."""

    values: int = 1
    characters: int = 0
    depth: int = 0


def _check_yaml(text: str | bytes, source: str, loader: Any) -> None:
    """By the parser's events, in which an alias is not yet spelt out."""
    values = characters = 0
    unfinished: list[tuple[str | None, _Extent]] = []  # the lists and mappings, with their anchors
    anchors: dict[str | None, _Extent] = {}
    for event in yaml.parse(text, loader):
        if isinstance(event, yaml.CollectionStartEvent):
            unfinished.append((event.anchor, _Extent(depth=1)))
            anchors[event.anchor] = _Extent(depth=MAX_SETTINGS_DEPTH)  # until it ends, an alias would be inside it
            _check(source, values := values + 1, depth=len(unfinished))
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            anchor, node = unfinished.pop()
            anchors[anchor] = node
        elif isinstance(event, yaml.NodeEvent):
            if isinstance(event, yaml.ScalarEvent):
                anchors[event.anchor] = _Extent(characters=len(event.value))
            node = anchors.get(event.anchor, _Extent())
            values, characters = values + node.values, characters + node.characters
            _check(source, values, characters, len(unfinished) + node.depth)
        else:
            continue
        for _, holder in unfinished[-1:]:
            holder.values += node.values
            holder.characters += node.characters
            holder.depth = max(holder.depth, node.depth + 1)


def _check(source: str, values: int = 0, characters: int = 0, depth: int = 0) -> None:
    if depth > MAX_SETTINGS_DEPTH:
        raise InputError(f"{source} is nested deeper than the limit of {MAX_SETTINGS_DEPTH} levels, or holds itself")
    if values > MAX_SETTINGS_VALUES:
        raise InputError(f"{source} stands for more than the limit of {MAX_SETTINGS_VALUES:,} values")
    if characters > MAX_SETTINGS_BYTES:
        raise InputError(f"{source} stands for more than the limit of {MAX_SETTINGS_BYTES:,} characters")
