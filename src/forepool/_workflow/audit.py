"""Checks the files that a run's jobs would write, before any job starts."""

import sys
from itertools import count
from pathlib import Path
from typing import Any

from forepool._errors import InputError
from forepool._files import PARTIAL, replacing
from forepool._workflow.folder import FORMAT, FORMAT_VERSION
from forepool._workflow.receipts import is_cached, lost_receipts, refusal, state_of, write_receipt

_MOST_NOTICES = 10


def audit(dag: Any, sources: list[Path], repair: bool) -> dict[str, str]:
    """The outputs to make again, each with the cause. Refuses to go on if one of them is not forepool's to replace.

    `sources` are the user's input files. Unless `repair` is set, no result is moved or removed.
    """
    out = Path.cwd()
    outputs = {str(file): job for job in dag.jobs for file in job.output}
    _check_sources(out, outputs, sources)
    if lost_receipts(out):
        for name in (name for name in outputs if (out / name).is_file()):
            write_receipt(out, name, out / name)
    states = {name: state_of(out, name) for name in outputs}
    if foreign := [name for name, state in states.items() if state == "foreign"] + _foreign_logs(out, dag):
        raise refusal(out, foreign)
    if not (out / FORMAT).exists():
        with replacing(out / FORMAT) as file:
            file.write_text(str(FORMAT_VERSION), encoding="utf-8")

    causes, notices = {}, []
    for name, state in states.items():
        if state == "damaged":
            causes[name] = "a file is damaged"
            notices.append(f"{name} is empty, cut short or damaged, and is made again.")
        elif state == "changed":
            causes[name] = "a result was changed from outside"
            kept = f" The changed file is kept as {_set_aside(Path(name))}." if repair else ""
            notices.append(f"{name} was edited or cut short, and is made again.{kept}")
        elif state == "missing" and not is_cached(name):
            causes[name] = "a result is missing"
        elif state == "whole" and not dag.workflow.persistence.has_metadata(outputs[name]):
            causes[name] = "there is no record of how it was made"
    if len(notices) > _MOST_NOTICES:
        notices[_MOST_NOTICES:] = [f"{len(notices) - _MOST_NOTICES} more files are made again."]
    for notice in notices:
        print(f"Notice: {notice}", file=sys.stderr)
    if repair:
        _remove_leftovers(out, set(outputs))
    return causes


def _check_sources(out: Path, outputs: dict[str, Any], sources: list[Path]) -> None:
    for source in map(Path.resolve, sources):
        if source.is_relative_to(out) and str(source.relative_to(out)) in outputs:
            raise InputError(f"this run would replace its own input, {source}. Choose another --out.")


def _foreign_logs(out: Path, dag: Any) -> list[str]:
    """Logs have no receipts, so they are checked when forepool first enters a folder."""
    if (out / FORMAT).exists() or lost_receipts(out):
        return []
    return [str(file) for job in dag.jobs for file in (*job.log, job.benchmark) if file and Path(file).exists()]


def _set_aside(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.changed-{number}{path.suffix}") for number in count(1))
    return path.rename(next(name for name in names if not name.exists()))


def _remove_leftovers(out: Path, outputs: set[str]) -> None:
    """What killed jobs left half written, and the combinations of shards that are gone, as they are read by folder."""
    for folder in {Path(name).parent for name in outputs}:
        for path in folder.glob(f"{PARTIAL}*"):
            path.unlink(missing_ok=True)
        if folder.parent.name == "combinations":
            for path in folder.glob("*.parquet"):
                if str(path) not in outputs and state_of(out, str(path)) == "whole":
                    path.unlink()
