"""Builds the settings from a preset or file, and the command line's changes to it."""

from pathlib import Path
from typing import Any

import yaml

from forepool._errors import InputError, match_name
from forepool._settings import Settings, validate
from forepool._workflow.bundle import presets

_OWN_DATA = ("file", "forecasts", "competition", "frequency", "min_length", "min_domain_size", "sample")


def configure(file: Path, sources: dict[str, Path | None], changes: dict[str, Any]) -> Settings:
    """`sources` has the user's files by their key under `data`."""
    values = _read(file)
    if any(sources.values()):  # the preset's own data and filters give way
        data = next((values.pop(key) for key in list(values) if str(key).lower() == "data"), None) or {}
        if isinstance(data, dict):
            data = {key: value for key, value in data.items() if str(key).lower() not in _OWN_DATA} | sources
        values["data"] = data
    for key, value in changes.items():
        _assign(values, key, value)
    return validate(values)


def parse_changes(texts: list[str] | None, flags: dict[str, Any]) -> dict[str, Any]:
    """The settings from `--set`, then those of the other flags that were given."""
    changes = dict(parse_assignment(text, "--set") for text in texts or [])
    return changes | {key: value for key, value in flags.items() if value is not None}


def parse_assignment(text: str, flag: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{flag} {text}: expected KEY=VALUE")
    return key.strip(), _parse_yaml(value, f"{flag} {key}")


def preset_file(name: str) -> Path:
    if Path(name).suffix or Path(name).name != name:
        raise InputError(f"--config: there is no file {name}")
    return presets()[match_name(name, presets(), "preset")]


def _read(file: Path) -> dict[str, Any]:
    values = _parse_yaml(file.read_bytes(), str(file)) or {}
    if not isinstance(values, dict):
        raise InputError(f"{file}: expected settings as lines of KEY: VALUE")
    return values


def _parse_yaml(text: str | bytes, source: str) -> Any:
    try:
        return yaml.safe_load(text)
    except yaml.YAMLError as error:
        raise InputError(f"{source} is not valid YAML: {' '.join(str(error).split())}") from None


def _assign(values: dict[str, Any], key: str, value: Any) -> None:
    head, _, rest = key.partition(".")
    head = next((known for known in values if str(known).casefold() == head.casefold()), head)
    if not rest:
        values[head] = value
        return
    if not isinstance(values.get(head), dict):
        values[head] = {}
    _assign(values[head], rest, value)
