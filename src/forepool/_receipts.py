"""A receipt for each file that forepool writes. It tells ours from the user's, and whole from damaged."""

import os
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from forepool._errors import InputError
from forepool._files import files_under, replacing
from forepool._folder import FORMAT, KEPT, MANIFEST, SETTINGS, STATE, own_manifest
from forepool._hashing import file_hash

State = Literal["missing", "whole", "elsewhere", "damaged", "changed", "unverified", "foreign"]
RECEIPTS = STATE / "receipts"
LOCAL = "local"  # a writer: the local runner
_UNKNOWN = "unknown"  # a writer: whoever had a copy of the folder, which does not tell what its files should hold
WORKBOOK_DATE = "2000-01-01"  # in our workbooks' properties, until a spreadsheet saves them
# What early releases wrote only under some setting. Their manifests list no files.
_EARLY_RESULTS = {
    ("forecast", "totals"): ["totals.csv"],
    ("hierarchy", "levels"): ["tables/unreconciled.csv", "tables/accuracy_by_level.csv"],
}


def snakemake_writer(out: Path) -> str:
    """The Snakemake that works in the current folder, and keeps its records there. Empty if that is `out`."""
    return "" if out.samefile(".") else f"in {os.path.relpath(Path.cwd(), out.resolve())}"


def write_receipt(out: Path, name: str, content: Path, writer: str = "") -> None:
    """Record that `name` is about to have the bytes of `content`."""
    _write(out, name, content.stat().st_size, file_hash(content), writer)


def _write(out: Path, name: str, size: int, digest: str, writer: str = "") -> None:
    with replacing(out / RECEIPTS / name) as receipt:
        receipt.write_text(f"{size} {digest} {writer}".removesuffix(" "), encoding="utf-8")


def state_of(out: Path, name: str, thorough: bool = False, writer: str = "") -> State:
    """`changed` is a result that someone may have edited. Nobody edits the cache, so there a change is damage.

    The cache is too large to read at each start. Unless `thorough`, it is judged by its sizes.
    `elsewhere` is whole, but from another writer, so that whatever this one remembers of it is out of date.
    `unverified` is as it was in a copied folder of an early release, where nothing tells whether it had been edited.
    """
    path, receipt = out / name, out / RECEIPTS / name
    if not path.exists():
        return "missing"
    if not (path.is_file() and receipt.is_file()):
        return "foreign"
    text = receipt.read_text(encoding="utf-8", errors="replace")
    size, _, rest = text.partition(" ")
    digest, _, its_writer = rest.partition(" ")
    if size == str(path.stat().st_size) and ((is_cached(name) and not thorough) or digest == file_hash(path)):
        return "whole" if its_writer == writer else "unverified" if its_writer == _UNKNOWN else "elsewhere"
    return "damaged" if is_cached(name) or not path.stat().st_size else "changed"


def void_damaged(out: Path, names: list[str]) -> list[str]:
    """Those that are damaged. Their receipts then show it to the next run."""
    damaged = [name for name in names if state_of(out, name, thorough=True) == "damaged"]
    for name in damaged:
        (out / RECEIPTS / name).write_bytes(b"")
    return damaged


def is_cached(name: str) -> bool:
    return name.startswith("work/")


def recorded_results(out: Path) -> list[str]:
    """Of any run in this folder, whether they are still there or not."""
    names = []
    for path in sorted((out / RECEIPTS).glob("*")):
        if path.name not in ("work", "logs", KEPT, SETTINGS, MANIFEST) and not path.name.startswith("."):
            names += [f"{path.name}/{name}" for name in files_under(path)] if path.is_dir() else [path.name]
    return names


def was_edited(out: Path, name: str) -> bool:
    """Whether it is known to differ from what forepool wrote. It only reads the folder."""
    if (state := state_of(out, name)) != "foreign":
        return state in ("changed", "damaged")
    listed = (own_manifest(out) or {}).get("files", {})
    return name in listed and listed[name] != file_hash(out / name)


def lost_receipts(out: Path) -> bool:
    """Whether the folder holds a run, but was copied without its hidden state."""
    return not (out / FORMAT).exists() and own_manifest(out) is not None


def restore_receipts(out: Path, results: list[str]) -> None:
    """From the manifest. That of an early release lists no files, so then the `results` are taken for its own."""
    manifest, present = own_manifest(out) or {}, out.resolve()
    listed = manifest.get("files")
    for name in [*results, *_early_results(manifest["settings"])] if listed is None else listed:
        # A manifest may come from anyone, and must lead to no file outside its folder.
        if Path(name).anchor or not ((path := out / name).is_file() and path.resolve() == present / name):
            continue
        if listed is not None:
            _write(out, name, path.stat().st_size, listed[name])
        elif path.suffix == ".xlsx" and _was_saved_again(path):
            _write(out, name, 0, "")
        else:
            write_receipt(out, name, path, _UNKNOWN)
    for name in files_under(out / "work"):  # Snakemake has no record of them either, and makes them again
        _write(out, f"work/{name}", (out / "work" / name).stat().st_size, "")
    write_receipt(out, MANIFEST, out / MANIFEST)


def _early_results(settings: dict[str, Any]) -> Iterator[str]:
    for (section, key), names in _EARLY_RESULTS.items():
        if isinstance(settings.get(section), dict) and settings[section].get(key):
            yield from names


def _was_saved_again(workbook: Path) -> bool:
    try:
        with zipfile.ZipFile(workbook) as archive:
            return archive.read("docProps/core.xml").count(WORKBOOK_DATE.encode()) != 2  # created, and modified
    except (zipfile.BadZipFile, KeyError):
        return True


def refusal(out: Path, names: list[str]) -> InputError:
    more = f" (and {len(names) - 1} more)" if len(names) > 1 else ""
    advice = "Move it, or choose another --out."
    return InputError(f"this run would replace {out / names[0]}{more}, which forepool did not write. {advice}")
