"""The step that writes a replay's tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr

from forepool._ensemble.columns import column_shares
from forepool._ensemble.losses import quantile_loss
from forepool._headings import distinct
from forepool._report.csv_files import Blocks, Rows
from forepool._report.evaluate.replayed import Replayed, ReplayedRows
from forepool._report.forecast.delivered import TableLayout
from forepool._report.forecast.measures import ratio
from forepool._types import Bools, Floats, Ints


def write_replay(
    replayed: Sequence[list[Replayed]], layout: dict[str, Any], candidates: list[str], overlap: float, wording: Any
) -> dict[str, Any]:
    """`overlap` is the number of windows that forecast each date."""
    shown = TableLayout(**layout)
    records = sorted(((window, one) for window, shard in enumerate(replayed, 1) for one in shard), key=_order)
    steps = _Outcomes.of(records, [one.steps for _, one in records], ["ds"], shown, candidates)
    totals = _Outcomes.of(
        records, [one.totals for _, one in records], ["total", "first_ds", "last_ds"], shown, candidates
    )
    measures = ["candidate", "forecasts", "wape", "bias", "mase", "pinball"]
    measures += [f"coverage-{level:g}" for level in shown.levels]
    compared = [*measures, "windows_won", "p_value"]
    by_window = (
        [window, *steps.span(rows), *row] for window, rows in steps.groups("window") for row in steps.accuracy(rows)
    )
    by_series = ([name, *row] for name, rows in steps.groups("unique_id") for row in steps.accuracy(rows))
    of_totals = ([name, *row] for name, rows in totals.groups("total") for row in totals.compared(rows, overlap))
    return {
        "forecasts": steps.table(),
        "totals": totals.table(),
        "accuracy": Rows.of(compared, steps.compared(np.flatnonzero(steps.is_scored), overlap)),
        "accuracy_by_window": Rows.of(["window", "series", "first_ds", "last_ds", *measures], by_window),
        "accuracy_by_series": Rows.of(["unique_id", *measures], by_series),
        "accuracy_of_totals": Rows.of(["total", *compared], of_totals),
        "wording": wording,
    }


def chance(differences: Floats, overlap: float) -> float:
    """The two-sided p-value of a paired t-test on the windows. Those that share their dates count as one."""
    if (count := len(differences) / overlap) < 2:
        return np.nan
    if not (spread := differences.std(ddof=1)):
        return float(not differences.any())
    return float(2 * stdtr(count - 1, -abs(differences.mean()) * np.sqrt(count) / spread))


def _order(record: tuple[int, Replayed]) -> tuple[int, str, int]:
    return record[1].depth, record[1].id, record[0]


@dataclass(frozen=True)
class _Outcomes:
    """The steps or the totals of all series and windows, a row each."""

    keys: pd.DataFrame
    places: pd.DataFrame
    y: Floats
    values: Floats  # row, candidate, one of the layout's columns
    scales: Floats
    layout: TableLayout
    candidates: list[str]

    @classmethod
    def of(
        cls,
        records: list[tuple[int, Replayed]],
        parts: list[ReplayedRows],
        names: list[str],
        layout: TableLayout,
        candidates: list[str],
    ) -> "_Outcomes":
        owners = np.repeat(np.arange(len(parts)), [len(part.y) for part in parts])
        labels, y, values = (
            np.concatenate(arrays) for arrays in zip(*(vars(part).values() for part in parts), strict=True)
        )
        keys = pd.DataFrame(
            [(one.id, one.cutoff, window) for window, one in records], None, ["unique_id", "cutoff", "window"]
        )
        keys = keys.iloc[owners].reset_index(drop=True).assign(**dict(zip(names, labels.T, strict=True)))
        places = pd.DataFrame([one.place for _, one in records], None, layout.places).iloc[owners]
        scales = np.array([one.scale for _, one in records])[owners]
        return cls(keys[["unique_id", *names, "cutoff", "window"]], places, y, values, scales, layout, candidates)

    def table(self) -> Blocks:
        """The benchmarks' forecasts come last, each under its name."""
        keys = self.keys.drop(columns="window")
        names = [*keys.columns, "y", *self.layout.columns, *self.layout.places, *self.candidates[1:]]
        columns = [*keys.to_numpy(object).T, self.y, *self.values[:, 0].T, *self.places.to_numpy(object).T]
        return Blocks([[*columns, *self.values[:, 1:, 0].T]], distinct(names))

    def groups(self, key: str) -> Iterator[tuple[Any, Ints]]:
        """Their scored rows."""
        scored = np.flatnonzero(self.is_scored)
        groups = self.keys.iloc[scored].groupby(key, sort=key == "window").indices
        return ((name, scored[rows]) for name, rows in groups.items())

    def span(self, rows: Ints) -> tuple[int, str, str]:
        """How many series these rows have, their first date and their last."""
        dates = sorted(set(self.keys["ds"].iloc[rows]), key=lambda label: (len(label), label))
        return self.keys["unique_id"].iloc[rows].nunique(), dates[0], dates[-1]

    def accuracy(self, rows: Ints) -> Iterator[list[Any]]:
        y, scales, count = self.y[rows], self.scales[rows], len(self.layout.levels)
        size, shares = np.abs(y).sum(), column_shares(self.layout.levels, self.layout.quantiles)
        for name, values in zip(self.candidates, self.values[rows].swapaxes(0, 1), strict=True) if len(rows) else ():
            excess, bounds = values[:, 0] - y, values[:, 1 : 1 + 2 * count]
            mase = ratio((np.abs(excess[scales > 0]) / scales[scales > 0]).sum(), int((scales > 0).sum()))
            is_inside = (bounds[:, ::2] <= y[:, None]) & (y[:, None] <= bounds[:, 1::2])
            coverage = map(ratio, is_inside.sum(axis=0), np.isfinite(bounds[:, ::2]).sum(axis=0))
            pinball = ratio(quantile_loss(y, values[:, 1:], shares).sum(), size)
            yield [
                name,
                len(rows),
                ratio(np.abs(excess).sum(), size),
                ratio(excess.sum(), size),
                mase,
                pinball,
                *coverage,
            ]

    def compared(self, rows: Ints, overlap: float) -> Iterator[list[Any]]:
        """With the windows in which the combination missed by less than the candidate, and the chance of that."""
        windows = np.unique(self.keys["window"].to_numpy()[rows], return_inverse=True)[1]
        errors = np.abs(self.values[rows, :, 0] - self.y[rows, None])
        for column, row in enumerate(self.accuracy(rows)):
            gains = np.bincount(windows, errors[:, column] - errors[:, 0]).astype(float)
            gains[np.abs(gains) < 1e-9 * np.bincount(windows, errors[:, 0])] = 0  # rounding error
            is_compared = column and not np.isnan(gains).any()
            yield [*row, *([int((gains > 0).sum()), chance(gains, overlap)] if is_compared else [np.nan] * 2)]

    @cached_property
    def is_scored(self) -> Bools:
        """All are scored on the same rows, but a benchmark that always failed takes no other with it."""
        is_made = np.isfinite(self.values[:, :, 0])
        return np.isfinite(self.y + self.values[:, is_made.any(axis=0), 0].sum(axis=1))
