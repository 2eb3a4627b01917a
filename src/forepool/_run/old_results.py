"""Where an earlier run's results go, if they may not simply be replaced."""

import sys
from collections.abc import Collection, Iterable
from itertools import count
from pathlib import Path

from forepool._folder import REPLACED, SETTINGS
from forepool._receipts import RECEIPTS, recorded_results, state_of

Move = tuple[Path, Path]
_MOST_NOTICES = 10


class OldResults:
    """Its methods give a new place by each file's present one, and move nothing."""

    def __init__(self, out: Path, inputs: Collection[Path]) -> None:
        self._out, self._inputs = out, {path.resolve() for path in inputs}
        self._store = next(path for number in count(1) if not (path := out / REPLACED / str(number)).exists())
        self.notices: list[str] = []

    def to_keep(self, names: Iterable[str]) -> dict[Path, Path]:
        """Those that may hold someone's work."""
        places = {}
        for name in names:
            if (state := state_of(self._out, name)) in ("changed", "foreign"):
                places[self._out / name] = place = place_aside(self._out / name)
                cause = "has other settings than this run" if name == SETTINGS else "was edited or cut short"
                self.notices.append(f"{name} {cause}, and is kept as {place.relative_to(self._out)}.")
            elif state == "unverified":
                places[self._out / name] = self._store / name
                notice = f"Nothing tells whether this copy's results were edited, so they are kept in {self._store}."
                self.notices += [notice] * (notice not in self.notices)
        return places

    def outdated(self, results: Collection[str]) -> dict[Path, Path]:
        """Those that are not among the new `results`, then their receipts. None is lost: it may be another study's."""
        out = self._out
        names = [name for name in recorded_results(out) if name not in results]
        names = [name for name in names if (out / name).resolve() not in self._inputs]
        places = {out / name: self._store / name for name in names if (out / name).exists()} | self.to_keep(names)
        if stored := [path.relative_to(out) for path, place in places.items() if place.is_relative_to(self._store)]:
            more = f" and {len(stored) - 1} more" * (len(stored) > 1)
            self.notices.append(f"What only an earlier run made is moved to {self._store}: {stored[0]}{more}.")
        return places | {out / RECEIPTS / name: self._store / RECEIPTS / name for name in names}


def place_aside(path: Path) -> Path:
    names = (path.with_name(f"{path.stem}.changed-{number}{path.suffix}") for number in count(1))
    return next(name for name in names if not name.exists())


def notify(notices: list[str]) -> None:
    more = [f"The like holds for {len(notices) - _MOST_NOTICES} more files."] * (len(notices) > _MOST_NOTICES)
    for notice in notices[:_MOST_NOTICES] + more:
        print(f"Notice: {notice}", file=sys.stderr)
