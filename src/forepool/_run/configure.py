"""Builds the settings from a preset or file, and the command line's changes to it."""

from pathlib import Path
from typing import Any

from forepool._errors import InputError, match_name
from forepool._limits import MAX_SETTINGS_DEPTH
from forepool._nested import parse_yaml, read_yaml
from forepool._run.bundle import presets
from forepool._run.portable_paths import from_here, map_texts
from forepool._studies.registry import validate
from forepool._studies.settings import Settings

SAVED = "# The settings of a forepool run."  # the first line of an output folder's settings.yaml
FRAME = "<data frame>"  # there, in place of a path
_FILES = ("file", "forecasts")
_OWN_DATA = (*_FILES, "actuals", "competition", "frequency", "min_length", "min_domain_size", "sample")


def configure(
    config: str, series: Path | None, changes: list[str], out: Path | None, flags: dict[str, Any] | None = None
) -> Settings:
    """`flags` has the settings that other flags stand for, by key; None where a flag was not given."""
    values = read_config(file := config_file(config))
    given = {"data.file": series, "out": out} | (flags or {})
    if (series or given.get("data.forecasts")) and isinstance(data := value_at(values, "data"), dict):
        # The file's own data give way, and so do its filters, unless a run on the user's data had them.
        keeps_filters = is_saved(file) and (data.get("file") or data.get("forecasts"))
        dropped = _FILES if keeps_filters else _OWN_DATA
        assign(values, "data", {name: value for name, value in data.items() if str(name).lower() not in dropped})
    assignments = [parse_assignment(change, "--set") for change in changes]
    has_table = given.get("data.forecasts") or any(key.lower() == "data.forecasts" for key, _ in assignments)
    if has_table and file in presets().values():  # its windows suit its own series
        values.pop("windows", None)
    for key, value in assignments:
        assign(values, key, value)
    for key, value in given.items():
        if value is not None:
            assign(values, key, value)
    refuse_frames(values)
    return validate(values)


def refuse_frames(values: dict[str, Any], section: str = "") -> None:
    for name, value in values.items():
        if isinstance(value, dict):
            refuse_frames(value, f"{section}{name}.")
        elif isinstance(value, str) and value == FRAME:
            raise InputError(
                f"setting {section}{name}: was a data frame, which the folder does not hold. "
                f"Save it as a file, and give that with --set {section}{name}=FILE"
            )


def value_at(values: Any, key: str) -> Any:
    """By a dotted key in any letter case, or None."""
    for part in key.split("."):
        values = values.get(_spelling(values, part)) if isinstance(values, dict) else None
    return values


def is_saved(file: Path) -> bool:
    return file.is_file() and file.read_bytes().startswith(SAVED.encode())


def parse_assignment(text: str, flag: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{flag} {text}: expected KEY=VALUE")
    return key.strip(), parse_yaml(value, f"{flag} {key}")


def config_file(name: str) -> Path:
    if name not in presets() and Path(name).is_file():
        return Path(name)
    if Path(name).suffix or Path(name).name != name:
        raise InputError(f"--config: there is no file {name}")
    return presets()[match_name(name, presets(), "preset")]


def read_config(file: Path) -> dict[str, Any]:
    values = read_yaml(file) or {}
    if not isinstance(values, dict):
        raise InputError(f"{file}: expected settings as lines of KEY: VALUE")
    return map_texts(values, lambda text: from_here(text, file.parent))


def assign(values: dict[str, Any], key: str, value: Any) -> None:
    if key.count(".") >= MAX_SETTINGS_DEPTH:
        raise InputError(f"a key is nested deeper than the limit of {MAX_SETTINGS_DEPTH} levels: {key[:40]}...")
    head, _, rest = key.partition(".")
    head = _spelling(values, head)
    if not rest:
        values[head] = value
        return
    if not isinstance(values.get(head), dict):
        values[head] = {}
    assign(values[head], rest, value)


def _spelling(values: dict[str, Any], key: str) -> str:
    return next((known for known in values if str(known).casefold() == key.casefold()), key)
