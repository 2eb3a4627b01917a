"""From Snakemake's `config` to the settings, and to the place of the rules' files."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from forepool._errors import InputError
from forepool._nested import check_size, read_yaml
from forepool._run.bundle import presets
from forepool._run.configure import parse_assignment, read_config, refuse_frames
from forepool._run.portable_paths import HERE, from_here, map_texts
from forepool._run.process import USERS_FOLDER
from forepool._studies.registry import study_of, validate
from forepool._studies.settings import Settings

Keys = tuple[str, ...]


def is_module(workflow: Any) -> bool:
    return not workflow.modifier.is_main_snakefile()


def settle(workflow: Any, config: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The prefix of the rules' paths, and their config.

    On its own the workflow moves into the output folder, so that a result's name is a target. As a module it stays
    where its host is.
    """
    if not is_module(workflow):
        _put_users_files_last()
    settings = _settings(workflow, config or read_config(presets()["quick"]))
    prefix, out_prefix, out = "", "", settings.out.absolute()
    if is_module(workflow):
        prefix = f"{settings.out.as_posix()}/" if settings.out.parts else ""
        out_prefix = str(workflow.modifier.modify_path(f"{prefix}file")).removesuffix("file")  # with the host's prefix
        if set("{}") & set(out_prefix):
            raise InputError(f"setting out: in a module, Snakemake would take the braces in {out_prefix} for wildcards")
        out = Path(out_prefix).absolute()
    settings = settings.model_copy(update={"out": out})
    study_of(settings)  # refuses before the folder is made
    out.mkdir(parents=True, exist_ok=True)
    if not is_module(workflow):
        workflow.workdir(out)
        os.chdir(out)  # under --directory, Snakemake ignores `workdir`
    return prefix, {"settings": settings.model_dump(mode="json"), "out_prefix": out_prefix}


def _put_users_files_last() -> None:
    """On the import path, here and in the jobs, so that a calendar.py of theirs does not replace Python's own."""
    os.environ["PYTHONSAFEPATH"] = "1"  # -P for cluster jobs, which start as `python -m snakemake` in the output folder
    if folder := os.environ.get(USERS_FOLDER):
        sys.path.append(folder)


def _settings(workflow: Any, config: dict[str, Any]) -> Settings:
    check_size(config, "the config")
    values = map_texts(config, lambda text: _from_its_file(text, workflow.configfiles))
    refuse_frames(values)
    try:
        return validate(_typed(values, _command_line(workflow)))
    except InputError:
        with suppress(InputError):  # a name that looks like a number, such as the column 2020
            return validate(values)
        raise


def _from_its_file(text: str, files: list[Any]) -> str:
    """Snakemake has merged the files, so `<here>` is the folder of the last one that holds this path."""
    if not text.startswith(HERE):
        return text
    for file in map(Path, reversed(files)):
        values = [value for _, value in _leaves(read_yaml(file))]
        if any(text in (value if isinstance(value, list) else [value]) for value in values):
            return from_here(text, file.parent)
    raise InputError(f"{text} is in no config file, so {HERE} names no folder. Load it with configfile or --configfile")


def _command_line(workflow: Any) -> dict[Keys, tuple[Any, Any]]:
    """Each value of --config by its keys: as Snakemake read it, with text for any nested number, and as YAML."""
    given, typed = dict(_leaves(dict(workflow.config_settings.config))), dict[Keys, Any]()
    for argument in workflow.config_settings.config_args or ():
        with suppress(InputError):  # Snakemake then takes it as text
            typed |= dict(_leaves(dict([parse_assignment(argument, "--config")])))
    return {keys: (value, typed[keys]) for keys, value in given.items() if keys in typed}


def _leaves(value: Any, keys: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(item, (*keys, str(key)))
    else:
        yield keys, value


def _typed(value: Any, command_line: dict[Keys, tuple[Any, Any]], keys: Keys = ()) -> Any:
    """A host may keep our settings under a key of its own, so the keys match by their end."""
    if isinstance(value, dict):
        return {key: _typed(item, command_line, (*keys, str(key))) for key, item in value.items()}
    for its_keys, (as_read, typed) in command_line.items():
        if its_keys[-len(keys) :] == keys and as_read == value and isinstance(value, str | list):
            return typed
    return value
