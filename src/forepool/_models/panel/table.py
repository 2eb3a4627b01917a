"""The table that a regression across series learns from or forecasts with: a row for each origin and step ahead."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from forepool._dates import later
from forepool._models.base import FitError, History
from forepool._models.gaps import filled
from forepool._models.panel.base import Learnt
from forepool._models.panel.features import Features, context_length, lag_features, whole_seasons
from forepool._types import Floats, Ints, Singles

_LEAST_ROWS, _TOO_FEW = 300, "too few values to learn from"
_LEAST_CYCLES = 3
_MOST_DOMAINS, _MOST_REGRESSORS = 12, 40
_STEPS, _LONG_CONTEXT = 4, 200  # steps drawn at each origin; twice as many where its features take long
_CHUNK = 500_000  # past values whose features are made at once


class Columns(NamedTuple):
    """What a fit and its forecasts must agree on."""

    reach: int
    most_seasons: int
    domains: list[str]
    spacing: float  # the days from one period to the next, or 0 without dates

    @classmethod
    def of_sample(cls, sample: Sequence[History], reach: int) -> "Columns":
        domains = [name for name, _ in Counter(one.domain for one in sample).most_common(_MOST_DOMAINS)]
        ds = max((one.extras.ds for one in sample), key=len)
        if len(ds) < 2:
            raise FitError(_TOO_FEW)
        spacing = float(np.median(np.diff(ds)) / np.timedelta64(1, "D")) if ds.dtype.kind == "M" else 0.0
        most_seasons = max(map(_learnable_seasons, sample))
        return cls(reach, most_seasons, domains if len(domains) > 1 else [], spacing)

    @classmethod
    def of(cls, learnt: Learnt) -> "Columns":
        return cls(*(np.asarray(learnt[name]).tolist() for name in cls._fields))


def _learnable_seasons(one: History) -> int:
    """With few cycles of a longer season, a forecast would rest on features that hardly any training row has."""
    return sum(not place or len(one.y) >= _LEAST_CYCLES * own for place, own in enumerate(whole_seasons(one.seasons)))


class Origins(NamedTuple):
    """A row an origin."""

    past: Floats
    steps: Ints  # from 1
    ds: NDArray[Any]  # of those steps
    regressors: Floats  # origin, step, regressor
    usual_regressors: Floats  # origin, regressor: the mean so far
    domains: NDArray[np.str_]


def training_table(sample: Sequence[History], layout: Columns, rows: int, seed: int) -> tuple[Singles, Singles]:
    """Features and targets at about `rows` random origins and steps. Each series has as many."""
    generator, tables, targets = np.random.default_rng(seed), [], []
    for seasons, places in _by_seasons(sample).items():
        context = context_length(list(seasons))
        steps = min(_STEPS * (1 + (context > _LONG_CONTEXT)), layout.reach)
        count = -(-rows // (steps * len(sample)))
        for chunk in np.array_split(places, min(1 + len(places) * count * context // _CHUNK, len(places))):
            drawn = [_drawn(sample[i], context, (count, steps), layout.reach, generator) for i in chunk]
            *columns, outcomes = map(np.concatenate, zip(*drawn, strict=True))
            features = _features(Origins(*columns), list(seasons), layout)
            usable = np.isfinite(outcomes) & (features.scale > 0)
            tables.append(features.table[usable])
            targets.append(features.standardised(outcomes)[usable])
    if sum(map(len, targets)) < _LEAST_ROWS:
        raise FitError(_TOO_FEW)
    return np.concatenate(tables), np.concatenate(targets)


def tables_ahead(histories: Sequence[History], layout: Columns) -> Iterator[tuple[list[int], Features]]:
    """The features of the steps to forecast, for the histories at these places."""
    for seasons, places in _by_seasons(histories).items():
        alike, context = [histories[i] for i in places], context_length(list(seasons))
        past = np.full((len(alike), context), np.nan)
        for row, one in zip(past, alike, strict=True):
            row[-len(one.y) :] = one.y[-context:]
        ahead = [len(one.y) + one.steps for one in alike]
        ds = np.array([one.extras.ds[own] for one, own in zip(alike, ahead, strict=True)])
        regressors, usual = np.empty((*ds.shape, 0)), np.empty((len(ds), 0))
        if alike[0].extras.regressors.size:
            regressors = np.array([one.extras.regressors[own] for one, own in zip(alike, ahead, strict=True)])
            usual = np.array([one.extras.regressors[: len(one.y)].mean(axis=0) for one in alike])
        steps, domains = 1 + np.array([one.steps for one in alike]), np.array([one.domain for one in alike])
        yield places, _features(Origins(past, steps, ds, regressors, usual, domains), list(seasons), layout)


def _by_seasons(histories: Sequence[History]) -> dict[tuple[int, ...], list[int]]:
    as_given: dict[tuple[float, ...], list[int]] = {}
    for place, one in enumerate(histories):
        as_given.setdefault(one.seasons, []).append(place)
    groups: dict[tuple[int, ...], list[int]] = {}
    for seasons, places in as_given.items():
        groups.setdefault(tuple(whole_seasons(seasons)), []).extend(places)
    return groups


def _drawn(
    one: History, context: int, shape: tuple[int, int], reach: int, generator: np.random.Generator
) -> tuple[NDArray[Any], ...]:
    """The fields of `Origins`, and the outcomes."""
    length, (ds, regressors, *_) = len(one.y), one.extras
    span = max(length - max(3, length // 4), 0)
    count = min(shape[0], span * -(-reach // shape[1]))
    ends = length - 1 - (generator.random(count) * span).astype(int)
    steps = generator.integers(1, reach + 1, (count, shape[1]))
    targets = ends[:, None] + steps - 1
    outcomes, targets = np.append(one.y, np.full(reach, np.nan))[targets], np.minimum(targets, length - 1)
    outcomes[np.isnan(one.y[ends - 1])] = np.nan  # the filling of a gap knows the value after it
    past = sliding_window_view(np.append(np.full(context, np.nan), filled(one.y, int(one.seasons[0]))), context)[ends]
    usual = regressors.cumsum(axis=0)[ends - 1] / ends[:, None]
    return past, steps, ds[targets], regressors[targets], usual, np.full(count, one.domain), outcomes


def _features(origins: Origins, seasons: list[int], layout: Columns) -> Features:
    lags = lag_features(origins.past, origins.steps, seasons, layout.reach, layout.most_seasons)
    columns = [*_calendar(origins.ds, layout.spacing), *(origins.domains[:, None] == name for name in layout.domains)]
    for column in range(min(origins.regressors.shape[2], _MOST_REGRESSORS)):
        ahead, usual = origins.regressors[:, :, column], origins.usual_regressors[:, [column]]
        columns += [np.arcsinh(usual), np.arcsinh(ahead) - np.arcsinh(usual)]
    if not columns:
        return lags
    known_ahead = np.stack(np.broadcast_arrays(origins.steps, *columns)[1:], axis=2, dtype=np.float32)
    return lags._replace(table=np.concatenate([lags.table, known_ahead], axis=2))


def _calendar(ds: NDArray[Any], spacing: float) -> Iterator[Any]:
    """The place in each cycle that a history has seen many times."""
    if not spacing:
        return
    days, months = (ds - np.datetime64("1970-01-01")) / np.timedelta64(1, "D"), ds.astype("M8[M]")
    in_month = (ds - months) / np.timedelta64(1, "D") / 30.5
    for length, turns in ((1, days), (7, days / 7), (28, in_month)):
        if spacing < length <= 200 * spacing:
            yield from (np.sin(2 * np.pi * turns), np.cos(2 * np.pi * turns))
    if 28 <= spacing <= 31:  # a month with more working days has more trade
        yield np.busday_count(months.astype("M8[D]"), later(months).astype("M8[D]")) - 21.75
