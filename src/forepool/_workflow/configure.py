"""Builds the settings from a preset or file, and the command line's changes to it."""

from pathlib import Path
from typing import Any

import yaml

from forepool._errors import InputError, match_name
from forepool._settings import Settings, validate
from forepool._workflow.bundle import presets


def configure(config: str, series: Path | None, changes: list[str], out: Path | None) -> Settings:
    values = _read(Path(config) if Path(config).is_file() else _preset(config))
    if series:  # the preset's own data and filters give way
        _assign(values, "data", {"file": series})
    for change in changes:
        _assign(values, *parse_assignment(change, "--set"))
    if out:
        _assign(values, "out", out)
    return validate(values)


def parse_assignment(text: str, flag: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{flag} {text}: expected KEY=VALUE")
    return key.strip(), _parse_yaml(value, f"{flag} {key}")


def _preset(name: str) -> Path:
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
