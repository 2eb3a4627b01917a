"""All that the page shows of one series, as plain values. "Times" count from the first period that it has."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from forepool._evaluate.earlier_forecasts import EarlierForecasts
from forepool._report.decimals import decimals_of, rounded, rounded_past
from forepool._report.forecast import measures
from forepool._report.forecast.delivered import SeriesForecast, TableLayout
from forepool._report.forecast.pictures import other_effects, pictures
from forepool._report.forecast.wording import Wording
from forepool._types import Floats, Ints

BRIEF_EFFECTS = 8  # the largest, which a brief chart keeps


class Asked(NamedTuple):
    """What the user has asked for beside a series' forecast."""

    totals: list[dict[str, str]]  # its rows of totals.csv
    scenarios: dict[str, list[float]]


class Shared:
    """Values that many series have, such as their dates, stand in the page once."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def number_of(self, value: Any) -> int:
        return self._numbers.setdefault(as_json(value), len(self._numbers))

    @property
    def lines(self) -> list[str]:
        return list(self._numbers)


def as_json(value: Any) -> str:
    """On one line, and with nothing that could end a script."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


@dataclass(frozen=True)
class SeriesChart:
    series: SeriesForecast
    earlier: EarlierForecasts | None
    asked: Asked
    layout: TableLayout
    words: Wording
    first: int  # the periods that it leaves out
    is_full: bool  # or else it has no members and no backtests

    def as_line(self, shared: Shared) -> str:
        series, decimals = self.series, self._decimals
        effects = sorted(other_effects(series), key=lambda size: (size.low * size.high <= 0, -abs(size.effect)))
        shown_effects = effects if self.is_full else effects[:BRIEF_EFFECTS]
        sizes = np.array([(size.effect, size.low, size.high) for size in shown_effects]).reshape(-1, 3)
        parts = {
            "dates": shared.number_of(_packed(series.clock[self.first :])),
            "marks": shared.number_of(list(self._marks())),
            "leftOut": self.first and [self.first, series.label(0)],
            "history": rounded_past(series.history[self.first :], self._most_decimals),
            "unfit": [time - self.first for time in series.unfit.tolist() if self._has_value(time)],
            "decimals": decimals.tolist() if np.ptp(decimals) else [int(decimals[0])],
            "values": rounded(series.values[0].T, decimals),
            "components": self._components(),
            "overrides": self._overrides(),
            "members": self.is_full and self._members(),
            "tested": [series.label(time) for time in measures.tested_span(series)],
            "past": self.is_full and list(self._backtests()),
            "previous": self.earlier and self._last_run(self.earlier),
            "effects": [
                [size.component, size.when, *row]
                for size, row in zip(shown_effects, self._effect_sizes(sizes), strict=True)
            ],
            "moreEffects": len(effects) - len(shown_effects),
            "adds": series.explanation.adds,
            "pictures": [
                picture | {"labels": shared.number_of(picture["labels"])}
                for picture in pictures(series, self._most_decimals)
            ],
            "totals": list(map(self._total, self.asked.totals)),
            "scenarios": self._scenarios(),
        }
        return as_json({name: part for name, part in parts.items() if part or name in ("dates", "marks")})

    @cached_property
    def _decimals(self) -> Ints:
        return decimals_of(self.series.values[0, :, : 1 + 2 * len(self.layout.levels)])

    @property
    def _most_decimals(self) -> int:
        return int(self._decimals.max())

    def _has_value(self, time: int) -> bool:
        return time >= self.first and not np.isnan(self.series.history[time])

    def _marks(self) -> Iterator[list[Any]]:
        for mark in self.series.explanation.marks:
            if len(runs := (mark.runs[mark.runs[:, 1] > self.first] - self.first).clip(0)):
                yield [mark.kind, mark.name, np.diff(runs.ravel(), prepend=0).tolist()]

    def _components(self) -> list[Any]:
        """Each has its name and its values. A forecast that is all base has none."""
        names, values = self.series.components()
        kept = [column for column in range(len(names)) if not column or values[:, column].any()]
        return [[names[column], rounded(values[:, column], self._decimals)] for column in kept] * (len(kept) > 1)

    def _overrides(self) -> list[Any]:
        """Each has its step, the untouched forecast and the reason."""
        series = self.series
        steps = np.flatnonzero((series.untouched != series.values[0, :, 0]) | (series.reasons != ""))
        untouched = rounded(series.untouched[steps], self._decimals[steps])
        return list(zip(steps.tolist(), untouched, series.reasons[steps].tolist(), strict=True))

    def _members(self) -> list[Any]:
        """Each has its name, its mean weight on the dates that it forecasts, and its forecasts."""
        series, members = self.series, np.flatnonzero(self.series.members)
        forecasts = series.values[1 + members, :, 0]
        weights = measures.row_means(np.where(np.isfinite(forecasts), series.weights.T[members], np.nan))
        order = np.argsort(-np.nan_to_num(weights), kind="stable")
        names = [self.layout.members[member] for member in members[order]]
        return list(zip(names, rounded(weights[order], 5), rounded(forecasts[order], self._decimals), strict=True))

    def _backtests(self) -> Iterator[tuple[int, list[Any]]]:
        """Where each starts, and those of its forecasts that are scored. They do not overlap, and end with the data."""
        series, drawn = self.series, 0  # the latest periods, which have a path already
        origins = np.flatnonzero(series.past_scored.any(axis=1)).tolist()
        for origin in reversed(origins):
            age = int(series.past_ages[origin])
            if age - drawn >= series.horizon or origin == origins[0]:
                path = np.where(series.past_scored[origin], series.past_forecasts[origin], np.nan)[: age - drawn]
                if (start := len(series.history) - age - self.first) >= 0 and np.isfinite(path).any():
                    yield start, rounded_past(path, self._most_decimals)
                drawn = age

    def _last_run(self, earlier: EarlierForecasts) -> tuple[int, list[Any]]:
        rows = earlier.cutoffs == earlier.cutoffs[-1]
        start = len(self.series.history) - self.first + int(earlier.ahead[rows][0])
        return start, rounded_past(earlier.values[rows, 0], self._most_decimals)

    def _effect_sizes(self, sizes: Floats) -> list[Any]:
        """An amount may be far smaller than the series."""
        return rounded(sizes, decimals_of(sizes)[:, None] if self.series.explanation.adds and len(sizes) else 1)

    def _total(self, row: dict[str, str]) -> dict[str, Any]:
        values = np.array([float(row[name] or "nan") for name in [*self.layout.columns, "booked"]])
        (decimals,) = decimals_of(values[None, : 1 + 2 * len(self.layout.levels)]).tolist()
        *shown, booked = rounded(values, decimals)
        dates = [row["first_ds"], row["last_ds"]]
        return {"name": self.words.total(row["total"]), "dates": dates, "values": shown, "booked": booked}

    def _scenarios(self) -> list[Any]:
        """Each has its name, its sum, the change of that, and its forecasts if they differ. The plan comes first."""
        planned, decimals = self.series.values[0, :, 0], int(self._decimals.min())

        def scenario(name: str, forecasts: Floats) -> list[Any]:
            change = measures.ratio(forecasts.sum() - planned.sum(), abs(planned.sum()))
            sums = rounded(np.array([forecasts.sum(), change]), np.array([decimals, 5]))
            differs = not np.allclose(forecasts, planned, rtol=1e-12, atol=0)
            return [name, *sums, rounded(forecasts, self._decimals) if differs else None]

        others = [scenario(name, np.array(forecasts)) for name, forecasts in self.asked.scenarios.items()]
        return [scenario("", planned), *others] if others else []


def _packed(clock: Any) -> dict[str, Any]:
    """The first, and the steps from each to the next. Dates are in multiples of a `tick`, in milliseconds."""
    if clock.dtype.kind != "M":
        return {"steps": np.diff(clock, prepend=0).tolist()}
    microseconds = clock.astype("M8[us]").astype(np.int64)
    tick = int(np.gcd.reduce(microseconds))
    return {"tick": tick / 1000, "steps": np.diff(microseconds // tick, prepend=0).tolist()}
