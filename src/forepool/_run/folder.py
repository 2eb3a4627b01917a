"""An output folder's own state, and the version of its format."""

import json
from pathlib import Path

from forepool._errors import InputError

FORMAT_VERSION = 1
STATE = Path(".forepool")
LOCK = STATE / "lock"  # written when a run begins: its text names that run, and its date is the run's start
SLURM_RUN = STATE / "slurm-run"  # the name of the last run's jobs
SCRATCH = STATE / "scratch"  # the local runner's files, until they are all made
FORMAT = STATE / "format"  # written once the folder is known to hold nobody else's file under one of our names


def check_format(out: Path) -> None:
    for version in (manifest_version(out), _read_json(out / FORMAT)):
        if version is not None and not (isinstance(version, int) and version <= FORMAT_VERSION):
            raise InputError(
                f"{out} has format version {version}, and this forepool knows versions up to {FORMAT_VERSION}. "
                "A newer release wrote it: upgrade forepool, or choose another --out."
            )


def manifest_version(out: Path) -> object:
    """None unless the folder has a manifest of ours."""
    manifest = _read_json(out / "manifest.json")
    return manifest.get("format_version") if isinstance(manifest, dict) else None


def _read_json(path: Path) -> object:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
