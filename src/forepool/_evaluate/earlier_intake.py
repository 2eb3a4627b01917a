"""Reads earlier runs' forecasts, and puts each beside the value that has since arrived."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forepool._backtest.case import Case
from forepool._backtest.places import labels_at, places
from forepool._backtest.table import mean_changes
from forepool._data.calendar import Calendar
from forepool._data.iso_dates import OFFSET, iso_dates
from forepool._data.spreadsheet import original_text, printable
from forepool._data.table import listing
from forepool._errors import InputError
from forepool._evaluate.earlier_folders import earlier_runs, edited_files
from forepool._evaluate.earlier_forecasts import EarlierForecasts, EarlierTotal
from forepool._types import Floats, Ints

_AMOUNT = re.compile(r"forecast|(lo|hi)-[\d.]+")
_LOWER_BOUND = re.compile(r"lo-([\d.]+)")


class EarlierRun(NamedTuple):
    rows: dict[Any, Any]  # by id
    ds: NDArray[Any]
    numbers: pd.DataFrame
    labels: NDArray[Any]  # the dates as they were written
    untouched: Floats
    reasons: NDArray[Any]
    totals: dict[Any, list[dict[Any, Any]]]  # the rows of its totals.csv, by id


class EarlierIntake:
    def __init__(self, folders: list[Path], calendar: Calendar) -> None:
        self._calendar = calendar
        self._runs = [_read(*files, calendar) for folder in folders for files in earlier_runs(folder)]
        self._edited = [file.relative_to(folder).as_posix() for folder in folders for file in edited_files(folder)]
        named = (_LOWER_BOUND.fullmatch(name) for run in self._runs for name in run.numbers.columns)
        self.levels = sorted({float(match[1]) for match in named if match})
        self._columns = ["forecast", *(f"{side}-{level:g}" for level in self.levels for side in ("lo", "hi"))]
        self._values = [run.numbers.reindex(columns=self._columns).to_numpy(float) for run in self._runs]
        self.records: list[EarlierForecasts] = []
        self._unmatched = {name for run in self._runs for name in run.rows}
        self._matched = 0
        self._misfits: list[str] = []

    def add(self, case: Case) -> None:
        """Of two runs from the same cutoff the later counts, and one from today's cutoff is no earlier run."""
        self._matched += case.id in self._unmatched
        self._unmatched.discard(case.id)
        by_start = {int(periods[0]): (number, rows, periods) for number, rows, periods in self._runs_of(case)}
        runs = [by_start[start] for start in sorted(by_start) if start < len(case.y)]
        if not runs:
            return
        periods = np.concatenate([own for *_, own in runs])
        starts = np.concatenate([np.full(len(own), own[0]) for *_, own in runs])
        season = np.where(starts >= case.period, case.period, 1)
        self.records.append(
            EarlierForecasts(
                case.id,
                cutoffs=labels_at(starts - 1, case, self._calendar),
                dates=labels_at(periods, case, self._calendar),
                steps=periods - starts + 1,
                ahead=periods - len(case.y),
                y=_at(case.y, periods),
                naive=_at(case.y, starts - season + (periods - starts) % season),
                scale=_at(mean_changes(case.y), starts - 1),
                values=np.concatenate([self._values[number][rows] for number, rows, _ in runs]),
                untouched=np.concatenate([self._runs[number].untouched[rows] for number, rows, _ in runs]),
                reasons=np.concatenate([self._runs[number].reasons[rows] for number, rows, _ in runs]).astype(str),
                totals=tuple(total for run in runs for total in self._totals(case, *run)),
            )
        )

    def notices(self) -> list[str]:
        """Once all series are added. It refuses forecasts that are of other data."""
        gone, misfits = listing(sorted(self._unmatched), 3), listing(list(dict.fromkeys(self._misfits)), 3)
        if gone and not self._matched:
            raise InputError(printable(f"--previous: none of its series is in the data. It has {gone}."))
        if misfits and not self.records:
            raise InputError("--previous: its forecasts are for other periods than the data have.")
        notices = [f"The track record lacks series that are no longer in the data: {gone}."] * bool(gone)
        notices += [f"The track record leaves out forecasts for other periods than the data's: {misfits}."] * bool(
            misfits
        )
        if self._edited:
            edited, advice = listing(self._edited, 3), "To have your changes scored, give them as overrides."
            notices.append(f"The track record leaves out what was edited or saved again: {edited}. {advice}")
        elif not any(np.isfinite(one.y).any() for one in self.records):
            notices.append("No value has arrived since an earlier forecast, so the track record is still empty.")
        return list(map(printable, notices))

    def _runs_of(self, case: Case) -> Iterator[tuple[int, Ints, Ints]]:
        """Each run's number, its rows of this series, and their periods."""
        for number, run in enumerate(self._runs):
            if (rows := run.rows.get(case.id)) is not None:
                rows = rows[np.argsort(run.ds[rows])]
                periods, is_period = places(run.ds[rows], case, self._calendar)
                if is_period.all() and (np.diff(periods) == 1).all():
                    yield number, rows, periods
                else:
                    self._misfits.append(case.id)

    def _totals(self, case: Case, number: int, rows: Ints, periods: Ints) -> Iterator[EarlierTotal]:
        run = self._runs[number]
        dates = run.labels[rows].tolist()
        for total in run.totals.get(case.id, ()):
            stop = dates.index(total["last_ds"]) + 1 if total["last_ds"] in dates else int(total["steps"])
            steps, booked = slice(stop - int(total["steps"]), stop), total["booked"]
            y, forecast = (booked + one[steps].sum() for one in (_at(case.y, periods), self._values[number][rows, 0]))
            if np.isfinite(y) and np.isclose(forecast, total["forecast"]):  # or else another run has left it there
                cutoff, last = labels_at(periods[0] + np.array([-1, stop - 1]), case, self._calendar).tolist()
                values = np.array([total.get(name, np.nan) for name in self._columns])
                yield EarlierTotal(cutoff, total["total"], last, float(y), values)


def _read_totals(file: Path | None) -> dict[Any, list[dict[Any, Any]]]:
    """Those of early releases have no dates, and start with the first step. A key may be named like a last column."""
    by_id: dict[Any, list[dict[Any, Any]]] = {}
    try:
        for row in pd.read_csv(file, dtype=str, keep_default_na=False).to_dict("records") if file else ():
            amounts = {name: float(text or "nan") for name, text in row.items() if _AMOUNT.fullmatch(str(name))}
            *_, total, _, last, booked = row.values() if "total" in row else (row["steps"], "", "", 0)
            checked = {"steps": str(int(row["steps"])), "forecast": amounts["forecast"]}
            checked |= {"total": total, "last_ds": last, "booked": float(booked or 0)}
            by_id.setdefault(original_text(row["unique_id"]), []).append(row | amounts | checked)
    except (ValueError, KeyError) as error:
        raise InputError(printable(f"--previous: {file} is not as forepool wrote it: {error}")) from None
    return by_id


def _read(file: Path, totals: Path | None, calendar: Calendar) -> EarlierRun:
    try:
        table = pd.read_csv(file, dtype=str, keep_default_na=False)
        ids = table["unique_id"].map(original_text)
        names = ["forecast", *table.filter(regex=r"^(lo|hi)-[\d.]+$")]
        numbers = pd.DataFrame(table[names].replace("", "nan").to_numpy(object).astype(float), columns=names)
        texts, overrides = table["ds"], pd.DataFrame({"untouched": "nan", "reason": ""}, table.index)
        last = table.iloc[:, -2:].rename(columns=lambda heading: heading.rstrip("_"))
        if list(last) == list(overrides) and last["untouched"].ne("").all():  # a key is empty in the total's rows
            overrides = last
        untouched, reasons = (
            overrides["untouched"].to_numpy(object).astype(float),
            overrides["reason"].map(original_text),
        )
    except (ValueError, KeyError) as error:
        raise InputError(printable(f"--previous: {file} is not as forepool wrote it: {error}")) from None
    ds: NDArray[Any]
    try:
        if calendar.unit in ("position", "year"):
            ds = texts.astype(np.int64).to_numpy()
        elif texts.str.isdigit().any():
            raise ValueError
        else:
            clock = texts if calendar.in_utc else texts.str.replace(OFFSET, "", regex=True)
            ds = iso_dates(clock).dt.tz_localize(None).to_numpy("M8[us]")
    except ValueError:
        raise InputError(printable(f"--previous: {file} has other dates than the data, such as {texts[0]}")) from None
    return EarlierRun(
        dict(ids.groupby(ids).indices),
        ds,
        numbers,
        texts.to_numpy(),
        untouched,
        reasons.to_numpy(),
        _read_totals(totals),
    )


def _at(values: Floats, periods: Ints) -> Floats:
    """NaN outside the series."""
    return np.append(values, np.nan)[periods.clip(-1, len(values))]
