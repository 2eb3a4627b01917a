"""Checks the files that a run would write, before any job starts."""

from collections.abc import Collection
from pathlib import Path

from forepool._errors import InputError
from forepool._files import PARTIAL, replacing
from forepool._folder import FORMAT, FORMAT_VERSION, MANIFEST, STATE, mark_incomplete
from forepool._receipts import State, lost_receipts, refusal, restore_receipts, state_of
from forepool._run.graph import Graph
from forepool._run.old_results import OldResults, notify

_NO_LOGS_YET = STATE / "no-logs-yet"  # only the local runner has been here


def audit(
    out: Path, graph: Graph, outputs: Collection[str], logs: Collection[str] = (), writer: str = ""
) -> dict[str, State]:
    """The state of each output. Refuses to go on if one of them, or of the `logs`, is not forepool's to replace."""
    _check_sources(out, outputs, graph.study.source_files())
    is_new, was_copied = not (out / FORMAT).exists(), lost_receipts(out)
    if was_copied:
        restore_receipts(out, graph.paths())
    states = {name: state_of(out, name, writer=writer) for name in outputs}
    foreign = [name for name, state in states.items() if state == "foreign"]
    # Logs have no receipts, so they are checked before forepool writes its first.
    has_no_logs = (is_new and not was_copied) or (out / _NO_LOGS_YET).exists()
    if foreign := foreign + [name for name in logs if has_no_logs and (out / name).exists()]:
        raise refusal(out, foreign)
    if has_no_logs:
        (out / _NO_LOGS_YET).touch()
    if is_new:
        with replacing(out / FORMAT) as file:
            file.write_text(str(FORMAT_VERSION), encoding="utf-8")
    damaged = (name for name, state in states.items() if state == "damaged")
    notify([f"{name} is empty, cut short or damaged, and is made again." for name in damaged])
    return states


def make_way(out: Path, graph: Graph, states: dict[str, State]) -> None:
    """For jobs that write straight into the folder. Only a run of all results knows which old ones are outdated."""
    (out / _NO_LOGS_YET).unlink(missing_ok=True)
    remove_leftovers(out, states)
    old = OldResults(out, graph.inputs)
    places = old.to_keep(name for name, state in states.items() if state in ("changed", "unverified"))
    for path, place in (places | (old.outdated(states) if MANIFEST in states else {})).items():
        mark_incomplete(out)
        place.parent.mkdir(parents=True, exist_ok=True)
        try:
            path.replace(place)
        except OSError as error:
            raise InputError(f"cannot move {path}: {error.strerror}. If a program has it open, close it.") from None
    notify(old.notices)


def _check_sources(out: Path, outputs: Collection[str], sources: list[Path]) -> None:
    out = out.resolve()
    for source in map(Path.resolve, sources):
        if source.is_relative_to(out) and source.relative_to(out).as_posix() in outputs:
            raise InputError(f"this run would replace its own input, {source}. Choose another --out.")


def remove_leftovers(out: Path, outputs: Collection[str]) -> None:
    """What killed jobs left half written, and the combinations of shards that are gone, as they are read by folder."""
    for folder in {Path(name).parent for name in outputs}:
        for path in (out / folder).glob(f"{PARTIAL}*"):
            path.unlink(missing_ok=True)
        if folder.parent.name == "combinations":
            for path in (out / folder).glob("*.parquet"):
                name = path.relative_to(out).as_posix()
                if name not in outputs and state_of(out, name) in ("whole", "elsewhere"):
                    path.unlink()
