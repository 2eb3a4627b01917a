"""An output folder's own state, and the version of its format."""

import json
from pathlib import Path
from typing import Any

from forepool._errors import InputError

FORMAT_VERSION = 1
MANIFEST, SETTINGS, INCOMPLETE = "manifest.json", "settings.yaml", "INCOMPLETE.txt"
KEPT = "earlier"  # the forecasts of a track record
STATE = Path(".forepool")
LOCK = STATE / "lock"  # written when a run begins: its text names that run, and its date is the run's start
SLURM_RUN = STATE / "slurm-run"  # the name of the last run's jobs
SCRATCH = STATE / "scratch"  # the local runner's files, until they are all made
READY = STATE / "ready"  # those files, from then until they have all moved in
REPLACED = STATE / "replaced"  # earlier results that no new one stands for, in numbered folders
FORMAT = STATE / "format"  # written once the folder is known to hold nobody else's file under one of our names
_INCOMPLETE_TEXT = """The results in this folder are incomplete: some are missing, or are left from an earlier run.

A run of forepool is under way, was stopped, or was asked for only some results.
Repeat its command, without a stage or a target. This file goes once all results are of one run.
"""


def check_format(out: Path) -> None:
    for version in (manifest_version(out), _read_json(out / FORMAT)):
        if version is not None and not (isinstance(version, int) and version <= FORMAT_VERSION):
            raise InputError(
                f"{out} has format version {version}, and this forepool knows versions up to {FORMAT_VERSION}. "
                "A newer release wrote it, or another program: upgrade forepool, or choose another --out."
            )


def manifest_version(out: Path) -> object:
    manifest = _read_json(out / MANIFEST)
    return manifest.get("format_version") if isinstance(manifest, dict) else None


def own_manifest(out: Path) -> dict[str, Any] | None:
    """None unless forepool wrote it: other programs have files of that name too."""
    match manifest := _read_json(out / MANIFEST):
        case {"format_version": int(), "settings": dict(), "versions": {"forepool": _}, "input_hashes": dict()}:
            return manifest if isinstance(manifest.get("files", {}), dict) else None
    return None


def mark_incomplete(out: Path) -> None:
    (out / INCOMPLETE).write_text(_INCOMPLETE_TEXT, encoding="utf-8")


def _read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
