"""Files that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PARTIAL = ".forepool-partial-"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file that takes the place of `path` once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    # Not the process id, which two nodes of a cluster can share.
    temporary = path.with_name(f"{PARTIAL}{os.urandom(6).hex()}-{path.name}")
    try:
        with naming_errors(path):
            yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def replacing_users_file(path: Path) -> Iterator[Path]:
    """As `replacing`, for a path that the user chose. It may be a link, or a device such as /dev/stdout."""
    if path.exists() and not path.is_file():
        yield path
        return
    with replacing(path.resolve()) as temporary:
        yield temporary
        if path.exists():
            shutil.copymode(path, temporary)


@contextmanager
def naming_errors(path: Path) -> Iterator[None]:
    """The error of a write, as on a full disk, names no file by itself."""
    try:
        yield
    except OSError as error:
        if error.errno and error.filename is None:
            error.filename = str(path)
        raise


def files_under(folder: Path) -> list[str]:
    """The whole ones, by their paths from there."""
    files = (path for path in folder.rglob("*") if path.is_file() and not path.name.startswith(PARTIAL))
    return sorted(path.relative_to(folder).as_posix() for path in files)
