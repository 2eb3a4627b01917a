"""What a hub asks for, by its tasks.json: which series, cutoff and date the cells of a row's task columns stand for."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from forepool._data.hub_folder import TASKS, read_config
from forepool._data.spreadsheet import printable
from forepool._data.table import listing
from forepool._dates import later
from forepool._errors import InputError, match_name

OUTPUT_TYPES = ("quantile", "median", "mean")  # those that can be combined, the preferred one first
BLANK = ("", "NA")
ORIGINS, DATES = ("origin_date", "reference_date", "forecast_date"), ("target_end_date", "target_date", "date")
HORIZON = "horizon"
_DAYS = {"day": 1, "week": 7}


class NoTaskError(Exception):
    """Its message says why some cells name no task."""


@dataclass(frozen=True, eq=False)
class Target:
    """As one round of tasks.json has it."""

    name: str
    keys: dict[str, str]  # the cells that say that a row is of it
    allowed: dict[str, set[str]]  # by column
    round_id: str  # a column's name, or the round's own
    due: dict[str, Any]
    time_unit: str
    output_types: dict[str, Any]

    @property
    def is_a_series(self) -> bool:
        """And not, say, the height of a season's peak."""
        return any(self.allowed.get(column, {""}) - set(BLANK) for column in (*DATES, HORIZON))

    @property
    def series_columns(self) -> list[str]:
        """Those that tell its series apart, such as the location."""
        timing = {self.round_id, *ORIGINS, *DATES, HORIZON, *self.keys}
        return [name for name, cells in self.allowed.items() if name not in timing and cells - set(BLANK)]

    def has_round(self, name: str) -> bool:
        return name in self.allowed.get(self.round_id, {self.round_id})

    def probabilities(self) -> list[float]:
        levels = self.output_types.get("quantile", {}).get("output_type_id", {})
        return sorted({float(level) for kind in ("required", "optional") for level in levels.get(kind) or ()})


class Task(NamedTuple):
    target: Target
    labels: tuple[str, ...]  # of its series
    cutoff: np.datetime64
    date: np.datetime64
    slip: int  # the days by which the date differs from the one that the horizon gives


class HubTargets:
    def __init__(self, hub: Path, wanted: str | None) -> None:
        try:
            self.all = [target for round_ in read_config(hub, TASKS)["rounds"] for target in _targets(round_)]
        except (KeyError, TypeError, AttributeError) as error:
            raise InputError(printable(f"{hub.name}/{TASKS} is not as the hubverse has it: {error!r}")) from None
        self.columns = list(dict.fromkeys(name for target in self.all for name in target.allowed))
        names = {spelling: target.name for target in self.all for spelling in (*target.keys.values(), target.name)}
        usable = [target for target in self.all if target.is_a_series]
        if wanted:
            name = names[wanted if wanted in names else match_name(wanted, list(names), "target")]
            usable = [target for target in usable if target.name == name]
        offered = [kind for kind in OUTPUT_TYPES if any(kind in target.output_types for target in usable)]
        if not offered:
            whose = f"the target {wanted!r}" if wanted else "no target"
            raise InputError(
                printable(f"{hub.name}: {whose} is {'no' if wanted else 'a'} series of {listing(list(OUTPUT_TYPES))}.")
            )
        self.output_type = offered[0]
        self.used = [target for target in usable if self.output_type in target.output_types]
        self.names = sorted({target.name for target in self.used})
        self.unusable = [] if wanted else sorted({target.name for target in self.all} - set(self.names))

    def task(self, round_: str, cells: dict[str, str]) -> Task | None:
        """None for one of a target that is not used."""
        in_round = [target for target in self.all if target.has_round(round_)]
        if not in_round:
            raise NoTaskError(f"the hub has no round {round_!r}")
        causes = []
        for target in (target for target in in_round if target.keys.items() <= cells.items()):
            wrong = [name for name, allowed in target.allowed.items() if cells.get(name, "") not in allowed]
            if cells.get(target.round_id, round_) != round_:
                wrong = [target.round_id]
            if not wrong:
                return _task(target, round_, cells) if target in self.used else None
            causes.append(f"{cells.get(wrong[0], '')!r} is no {wrong[0]} of this round")
        raise NoTaskError(causes[0] if causes else "the hub has no such target")

    def id_of(self, name: str, labels: tuple[str, ...]) -> str:
        """With the target's name only where it is needed."""
        return "/".join([name] * (len(self.names) > 1 or not labels) + list(labels))


def _targets(round_: dict[str, Any]) -> Iterator[Target]:
    for task in round_["model_tasks"]:
        allowed = {
            name: {str(cell) for kind in ("required", "optional") for cell in cells.get(kind) or ()} or set(BLANK)
            for name, cells in task["task_ids"].items()
        }
        for about in task["target_metadata"]:
            keys = {name: str(cell) for name, cell in (about.get("target_keys") or {}).items()}
            timing = str(round_["round_id"]), round_.get("submissions_due", {}), about.get("time_unit", "")
            yield Target(str(about["target_id"]), keys, allowed, *timing, task["output_type"])


def _task(target: Target, round_: str, cells: dict[str, str]) -> Task:
    """The cutoff is the last day on which the round's forecasts were taken."""

    def first_of(columns: tuple[str, ...]) -> str | None:
        return next((cells[name] for name in columns if cells.get(name, "") not in BLANK), None)

    due, horizon, named = target.due, first_of((HORIZON,)), first_of(DATES)
    try:
        origin = np.datetime64(first_of((target.round_id, *ORIGINS)) or due.get("end") or round_, "D")
        cutoff = (
            later(np.datetime64(cells[due["relative_to"]], "D"), int(due["end"]))
            if "relative_to" in due
            else np.datetime64(due.get("end", origin), "D")
        )
        derived = None
        if horizon and target.time_unit in _DAYS:
            derived = later(origin, int(horizon) * _DAYS[target.time_unit])
        elif horizon and not named and target.time_unit == "month":
            month = origin.astype("M8[M]")
            derived = later(month, int(horizon)).astype("M8[D]") + (origin - month.astype("M8[D]"))
        date = np.datetime64(named, "D") if named else derived
    except (ValueError, KeyError) as error:
        raise NoTaskError(f"its dates cannot be read: {error}") from None
    if date is None:
        raise NoTaskError("it has no date, and no horizon in days, weeks or months")
    slip = 0 if derived is None else int((date - derived).astype(int))
    return Task(target, tuple(cells[name] for name in target.series_columns), cutoff, date, slip)
