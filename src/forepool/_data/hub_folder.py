"""Where the files of a hubverse hub are."""

import json
from pathlib import Path
from typing import Any

from forepool._data.parquet_folder import data_files, first_stranger
from forepool._data.spreadsheet import printable
from forepool._errors import InputError

OWN_MODEL = "forepool-ensemble"  # our submissions, which are never read
TASKS = "hub-config/tasks.json"


def read_config(hub: Path, name: str) -> dict[str, Any]:
    """Empty if there is no such file."""
    try:
        config = json.loads((hub / name).read_bytes()) if (hub / name).is_file() else {}
    except (ValueError, RecursionError) as error:
        raise InputError(printable(f"{hub.name}/{name} is not valid JSON: {error}")) from None
    if not isinstance(config, dict):
        raise InputError(printable(f"{hub.name}/{name} should hold a JSON object"))
    return config


def submissions(hub: Path) -> list[Path]:
    if not (hub / TASKS).is_file():
        raise InputError(printable(f"{hub} is a folder, but no hub: it has no {TASKS}"))
    output = hub / str(read_config(hub, "hub-config/admin.json").get("model_output_dir", "model-output"))
    files = (file for file in output.glob("*/*") if file.is_file() and file.parent.name != OWN_MODEL)
    return sorted(file for file in files if not file.name.startswith(".") and file.suffix != ".md")


def metadata_files(hub: Path) -> list[Path]:
    return sorted(file for file in hub.glob("model-metadata/*") if file.suffix in (".yml", ".yaml"))


def target_files(hub: Path, name: str) -> list[Path]:
    """A single one, or those of a partitioned folder."""
    files = [*hub.glob(f"target-data/{name}.*"), *hub.glob(f"target-data/{name}/**/*.*")]
    return sorted(file for file in files if file.suffix in (".csv", ".parquet") and file.is_file())


def is_hub(path: Path) -> bool:
    """Any folder but one of Parquet files alone, so that a hub that lacks its config is told so."""
    return path.is_dir() and (first_stranger(path) is not None or not data_files(path))


def hub_files(hub: Path) -> list[Path]:
    """All that are read."""
    outcomes = [*target_files(hub, "time-series"), *target_files(hub, "oracle-output")]
    return [*submissions(hub), *sorted(hub.glob("hub-config/*.json")), *metadata_files(hub), *outcomes]
