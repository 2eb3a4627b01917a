"""Where and how compiled code is kept."""

import hashlib
import os
import pickle
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from forepool._files import replacing

_DIGEST_BYTES = 32


@cache
def cache_root() -> Path:
    home_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser())
    root = Path(os.environ.get("FOREPOOL_CACHE") or home_cache / "forepool")
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:  # a read-only home: a job's working directory is its output folder
        return Path(".forepool-cache").absolute()
    return root


class CompiledFiles:
    """Takes the place of numba's index of cached code, which numbers its files as they come.

    Two nodes that compile at once can take the same number, and one then loads code for the other's processor. Here a
    file is named by all that it depends on: numba's key has the signature, the processor and its features.
    """

    def __init__(self, folder: Path, name: str, dumps: Any) -> None:
        self._folder, self._name, self._dumps = folder, name, dumps

    def load(self, key: Any) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        if hashlib.sha256(content[_DIGEST_BYTES:]).digest() != content[:_DIGEST_BYTES]:
            print(f"{self._path(key)} is damaged, and is compiled again.", file=sys.stderr)
            return None
        return pickle.loads(content[_DIGEST_BYTES:])

    def save(self, key: Any, data: Any) -> None:
        content = self._dumps(data)
        with suppress(OSError), replacing(self._path(key)) as file:  # a full cache costs time, and nothing else
            file.write_bytes(hashlib.sha256(content).digest() + content)

    def _path(self, key: Any) -> Path:
        return self._folder / f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}"
