"""Hashes that are the same on every machine and in every run."""

import hashlib
import re
from functools import cache
from pathlib import Path

_SOURCE_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(r"^\s*from (forepool[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_DATA_FILE = re.compile(r'"([\w/]+\.(?:html|css|js|csv|tex))"')


def stable_hash(*parts: object) -> int:
    """A 63-bit hash of the parts' text."""
    digest = hashlib.blake2b("\0".join(map(str, parts)).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "big") >> 1


def stable_uniform(*parts: object) -> float:
    """A draw from [0, 1) that depends on the parts alone."""
    return stable_hash(*parts) / 2**63


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def module_path(module: str) -> Path:
    return _SOURCE_ROOT.joinpath(*module.split(".")).with_suffix(".py")


def code_hash(*files: Path) -> str:
    """A hash of Python files and of all the forepool modules that they import, directly or not.

    Neither Snakemake nor numba notices a change in an imported module, so both are handed this.
    """
    seen: set[Path] = set()
    pending = list(files)
    while pending:
        file = pending.pop()
        if file not in seen:
            seen.add(file)
            pending += _read_source(file)[1]
    return f"{stable_hash(*sorted(_read_source(file)[0] for file in seen)):016x}"


@cache
def _read_source(file: Path) -> tuple[str, list[Path]]:
    """The text of a file, and the forepool modules and neighbouring data files that it names."""
    text = file.read_text(encoding="utf-8")
    modules = []
    for package, names in _IMPORT.findall(text):
        modules += [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
    used = [*map(module_path, modules), *(file.parent / name for name in _DATA_FILE.findall(text))]
    return text, [path for path in used if path.is_file()]


def tie_order(names: list[str], seed: int) -> list[int]:
    """Positions in an order drawn from the seed and the names. Whatever settles ties by column goes by this."""
    return sorted(range(len(names)), key=lambda j: stable_hash("tie", seed, names[j]))
