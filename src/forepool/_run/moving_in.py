"""Moves a finished run's results into its folder, all of them or none.

The old results leave before the first new one arrives, and a failure undoes every move. After a kill the folder is
marked as incomplete, and the next run makes the moves that remain.
"""

import shutil
from collections.abc import Collection
from pathlib import Path

from forepool._files import files_under
from forepool._folder import INCOMPLETE, MANIFEST, READY, STATE, mark_incomplete, own_manifest
from forepool._hashing import file_hash
from forepool._receipts import RECEIPTS
from forepool._run.old_results import Move, OldResults, notify

_DISCARDED = STATE / "discarded"


def move_in(out: Path, inputs: Collection[Path] = ()) -> bool:
    """Whether any results were waiting in `READY`, with their receipts. The `inputs` stay where they are."""
    ready, was_incomplete = out / READY, (out / INCOMPLETE).exists()
    if not ready.is_dir():
        return False
    if manifest := own_manifest(ready):  # the last to move
        receipts = [(RECEIPTS / name).as_posix() for name in files_under(ready / RECEIPTS)]
        results = [name for name in files_under(ready) if name != MANIFEST and not name.startswith(f"{STATE}/")]
        listed, old = manifest["files"], OldResults(out, inputs)
        # One that no longer waits has arrived, unless someone took it out to look at it.
        taken = [name for name in listed.keys() - results if not _has(out / name, listed[name])]
        leaving = old.to_keep([MANIFEST, *results, *taken]) | old.outdated(listed)
        replaced = {out / name: out / _DISCARDED / name for name in (MANIFEST, *results, *taken, *receipts)}
        moves = [move for move in (replaced | leaving).items() if move[0].exists()]
        moves.sort(key=lambda move: move[0].is_relative_to(out / RECEIPTS))  # no result is ever without its receipt
        moves += [(ready / name, out / name) for name in (*receipts, *results, MANIFEST)]
        mark_incomplete(out)
        _make_all_or_none(moves, out, was_incomplete)
        notify(old.notices)
    if own_manifest(out):
        (out / INCOMPLETE).unlink(missing_ok=True)
    shutil.rmtree(out / _DISCARDED, ignore_errors=True)
    shutil.rmtree(ready)
    return True


def _has(file: Path, digest: str) -> bool:
    return file.is_file() and file_hash(file) == digest


def _make_all_or_none(moves: list[Move], out: Path, was_incomplete: bool) -> None:
    made: list[Move] = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            made.append((source, target))
    except OSError as error:
        is_as_it_was = _undo(made) and not was_incomplete
        if is_as_it_was:
            (out / INCOMPLETE).unlink()
        state = "The folder is as it was" if is_as_it_was else f"The folder is incomplete, as {INCOMPLETE} says"
        raise type(error)(
            f"cannot replace {target if source.is_relative_to(out / READY) else source}: {error.strerror or error}. "
            f"If a program such as Excel has it open, close it, and repeat the command. {state}, "
            f"and the new results wait in {out / READY}."
        ) from error


def _undo(made: list[Move]) -> bool:
    try:
        for source, target in reversed(made):
            target.replace(source)
    except OSError:
        return False
    return True
