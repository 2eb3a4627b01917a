"""A receipt for each file that forepool writes. It tells ours from the user's, and whole from damaged."""

from pathlib import Path
from typing import Literal

from forepool._errors import InputError
from forepool._files import replacing
from forepool._hashing import file_hash
from forepool._run.folder import FORMAT, STATE, manifest_version

State = Literal["missing", "whole", "local", "damaged", "changed", "foreign"]
RECEIPTS = STATE / "receipts"
_LOCAL = " local"


def write_receipt(out: Path, name: str, content: Path, by_snakemake: bool = True) -> None:
    """Record that `name` is about to have the bytes of `content`."""
    with replacing(out / RECEIPTS / name) as receipt:
        receipt.write_text(
            f"{content.stat().st_size} {file_hash(content)}{_LOCAL * (not by_snakemake)}", encoding="utf-8"
        )


def state_of(out: Path, name: str, thorough: bool = False) -> State:
    """`changed` is a result that someone may have edited. Nobody edits the cache, so there a change is damage.

    The cache is too large to read at each start. Unless `thorough`, it is judged by its sizes.
    `local` is whole, but from the local runner, so that whatever Snakemake remembers of it is out of date.
    """
    path, receipt = out / name, out / RECEIPTS / name
    if not path.exists():
        return "missing"
    if not (path.is_file() and receipt.is_file()):
        return "foreign"
    text = receipt.read_text(encoding="utf-8", errors="replace")
    size, _, digest = text.removesuffix(_LOCAL).partition(" ")
    if size == str(path.stat().st_size) and ((is_cached(name) and not thorough) or digest == file_hash(path)):
        return "local" if text.endswith(_LOCAL) else "whole"
    return "damaged" if is_cached(name) or not path.stat().st_size else "changed"


def void_damaged(out: Path, names: list[str]) -> list[str]:
    """Those that are damaged. Their receipts then show it to the next run."""
    damaged = [name for name in names if state_of(out, name, thorough=True) == "damaged"]
    for name in damaged:
        (out / RECEIPTS / name).write_bytes(b"")
    return damaged


def is_cached(name: str) -> bool:
    return name.startswith("work/")


def lost_receipts(out: Path) -> bool:
    """Whether the folder holds a run, but was copied without its hidden state. The manifest then vouches for it."""
    return not (out / FORMAT).exists() and manifest_version(out) is not None


def refusal(out: Path, names: list[str]) -> InputError:
    more = f" (and {len(names) - 1} more)" if len(names) > 1 else ""
    advice = "Move it, or choose another --out."
    return InputError(f"this run would replace {out / names[0]}{more}, which forepool did not write. {advice}")
