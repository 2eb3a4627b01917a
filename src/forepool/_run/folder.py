"""An output folder's own state: the version of its format, and the lock that admits one run at a time."""

import json
import os
import shutil
import socket
import time
from functools import cache
from pathlib import Path
from typing import TextIO

from filelock import lock_descriptor

from forepool._errors import InputError

FORMAT_VERSION = 1
STATE = Path(".forepool")
LOCK = STATE / "lock"  # its text names the run that holds it, or held it last
SCRATCH = STATE / "scratch"  # the local runner's files, until they are all made
FORMAT = STATE / "format"  # written once the folder is known to hold nobody else's file under one of our names


@cache
def claim(out: Path) -> TextIO:
    """Lock the folder until this process ends. The system frees the lock however that happens."""
    check_format(out)
    (out / STATE).mkdir(parents=True, exist_ok=True)
    lock = (out / LOCK).open("a+", encoding="utf-8")
    try:
        is_ours = lock_descriptor(lock.fileno(), blocking=False)
    except OSError:
        pass  # a file system without locks: Snakemake's own still guard the folder
    else:
        if not is_ours:
            holder = (out / LOCK).read_text(encoding="utf-8").strip()
            raise InputError(f"another run is using {out} ({holder}). Wait for it, or choose another --out.")
        shutil.rmtree(out / ".snakemake" / "locks", ignore_errors=True)  # whoever left them is dead
    lock.truncate(0)
    print(f"process {os.getpid()} on {socket.gethostname()}, since {time.strftime('%F %T')}", file=lock, flush=True)
    return lock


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
