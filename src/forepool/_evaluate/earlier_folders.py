"""The forecasts that an output folder holds: its latest, and those that it kept before they were replaced."""

import re
import shutil
from pathlib import Path

from forepool._errors import InputError
from forepool._files import replacing
from forepool._folder import INCOMPLETE, KEPT, manifest_version
from forepool._hashing import file_hash, stable_hash
from forepool._receipts import was_edited, write_receipt

_LATEST = "forecasts.csv"
_KEPT_NAME = re.compile(r"forecasts-(\d+)\.csv")
_KNOWN_FORMATS = (1,)


def earlier_runs(folder: Path) -> list[tuple[Path, Path | None]]:
    """Each one's forecasts, and its totals if it had any, the oldest first. An edited file is no longer forepool's."""
    edited, runs = edited_files(folder), ((file, _totals_beside(file)) for file in _forecast_files(folder))
    return [
        (forecasts, totals if totals.is_file() and totals not in edited else None)
        for forecasts, totals in runs
        if forecasts not in edited
    ]


def edited_files(folder: Path) -> list[Path]:
    files = (file for forecasts in _forecast_files(folder) for file in (forecasts, _totals_beside(forecasts)))
    return [file for file in files if was_edited(folder, file.relative_to(folder).as_posix())]


def check_folder(folder: Path, out: Path) -> None:
    """The output folder may still be empty, so that one command serves from the first month on."""
    if not _forecast_files(folder) and folder.resolve() != out.resolve():
        cause = f"has no {_LATEST}, so no forecast was made there" if folder.is_dir() else "is not a folder"
        raise InputError(f"--previous: {folder} {cause}")
    if (version := manifest_version(folder)) not in (None, *_KNOWN_FORMATS):
        raise InputError(f"--previous: {folder} has format version {version}, from a newer release. Upgrade forepool.")


def content_hash(folder: Path) -> str:
    """`keep_latest` does not change it."""
    hashes = [file_hash(file) for run in earlier_runs(folder) for file in run if file]
    return f"{stable_hash(*dict.fromkeys(reversed(hashes))):016x}"


def keep_latest(folder: Path) -> None:
    """Copy the latest forecasts and totals to where no run replaces them, unless they are there already."""
    kept, latest, edited = _kept(folder), folder / _LATEST, edited_files(folder)
    number = max(kept, default=0)
    if not latest.is_file() or latest in edited:
        return
    is_kept = bool(kept) and file_hash(kept[number]) == file_hash(latest)
    if is_kept and (folder / INCOMPLETE).exists():  # the totals may be the next run's already
        return
    target = kept[number] if is_kept else folder / KEPT / f"forecasts-{number + 1:03}.csv"
    for file, place in ((_totals_beside(latest), _totals_beside(target)), (latest, target)):
        is_there = place.is_file() and file.is_file() and (place in edited or file_hash(place) == file_hash(file))
        if file.is_file() and file not in edited and not is_there:
            with replacing(place) as copy:
                shutil.copyfile(file, copy)
                write_receipt(folder, place.relative_to(folder).as_posix(), copy)


def _forecast_files(folder: Path) -> list[Path]:
    return [*_kept(folder).values(), *[folder / _LATEST] * (folder / _LATEST).is_file()]


def _totals_beside(forecasts: Path) -> Path:
    return forecasts.with_name(forecasts.name.replace("forecasts", "totals"))


def _kept(folder: Path) -> dict[int, Path]:
    named = ((_KEPT_NAME.fullmatch(file.name), file) for file in (folder / KEPT).glob("*.csv"))
    return dict(sorted((int(match[1]), file) for match, file in named if match))
