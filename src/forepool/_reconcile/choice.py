"""Backtests every method, and weighs them at each origin by the errors that were known by then."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forepool._reconcile import new_parts
from forepool._reconcile.base_forecasts import BaseForecasts
from forepool._reconcile.methods import reconcilers
from forepool._reconcile.part_variances import dependence, squares_of_parts
from forepool._reconcile.summing import Summing
from forepool._types import Floats

# The weights of `auto` before any evidence. The small ones lost on most hierarchies, and have to earn their place.
PRIORS = {"bottom_up": 0.1, "top_down": 1, "ols": 0.1, "wls": 0.1, "mint": 1, "wls_by_level": 1, "mint_by_level": 1}
CHOSEN, UNRECONCILED = "reconciled", "unreconciled"  # beside the methods, in the table of accuracy by level
_TOLERANCE = 0.06  # a method whose error is this much above the best one's keeps 1/e of its weight
_LEAST_WEIGHT = 0.01
_DOUBT = 12  # the origins at which a level's past gain counts half
_LEAST_ERROR = 0.01  # as a share of its level's mean, so that a row that is nearly exact decides nothing


class Scores(NamedTuple):
    """Over the later half of the origins. A row for each of PRIORS, then the chosen method, then the base forecasts."""

    rmse: Floats  # a column a level; NaN without a backtest
    relative: Floats  # the mean over the level's rows of their RMSE over that of their base forecasts


@dataclass(frozen=True)
class Reconciliation:
    """At one origin."""

    forecasts: Floats  # row, step
    weights: dict[str, float]
    spreads: Floats  # by row: the size of error to expect, against that of its base forecast
    dependence: Floats  # by aggregate: its variance over the sum of its parts'; NaN while that is unknown
    scores: Scores  # up to this origin


def reconcile_backtests(
    summing: Summing, base: BaseForecasts, limits_at: Callable[[int], Floats], method: str
) -> Iterator[Reconciliation]:
    """At each origin in turn. The `limits_at` one are its lowest and its highest forecasts, each by row and step."""
    origins, rows, _ = base.forecasts.shape
    learnt = np.zeros((origins, len(PRIORS) + 2, rows))  # squared errors, by the origin that first knows them
    known, scored, counts = np.zeros(learnt.shape[1:]), np.zeros(learnt.shape[1:]), np.zeros(rows)
    of_parts = np.zeros((origins, rows))  # as `learnt`
    is_series = np.arange(rows) >= summing.aggregates
    for origin, errors in enumerate(base.known_errors()):
        given, limits = base.at(origin), limits_at(origin)
        is_new = base.new_rows(origin) & is_series
        new = summing.series_of(given * is_new[:, None])
        rest = new_parts.without(summing, given, new)
        methods = reconcilers(summing, errors, ~rest.any(axis=1) & is_series)
        known += learnt[origin]
        relative = _relative(summing, known)
        weights = auto_weights(relative) if method == "auto" else 1.0 * (np.array([*PRIORS]) == method)
        is_kept = is_new[is_series, None]
        series = [summing.within(np.where(is_kept, new, methods[name](rest)), *limits) for name in PRIORS]
        series.append(summing.within(np.tensordot(weights, series, 1), *limits))  # against rounding
        forecasts, outcomes = np.stack([*map(summing.all_from, series), given]), base.outcomes(origin)
        squares = np.square(outcomes - forecasts[:, :, : outcomes.shape[1]])
        squares[:, np.isnan(outcomes)] = 0
        of_old = np.where(is_new[:, None], np.nan, outcomes) - forecasts[-2:, :, : outcomes.shape[1]]
        old_squares = squares_of_parts(summing, *np.nan_to_num(of_old))
        for step, later in enumerate(base.learnt_at(origin)):
            learnt[later] += squares[:, :, step]
            of_parts[later] += old_squares[:, step]
        if origin >= origins // 2:
            scored += squares.sum(axis=2)
            counts += np.isfinite(outcomes).sum(axis=1)
        mean_counts = summing.level_means(counts)
        rmse = np.sqrt(summing.level_means(scored) / np.where(mean_counts > 0, mean_counts, np.nan))
        by_name = dict(zip(PRIORS, weights.tolist(), strict=True))
        gains = np.repeat(_typical_gains(summing, known[-2:]), summing.sizes)
        spreads = np.where(is_new, 1, gains ** (origin / (origin + _DOUBT)))
        together = dependence(summing, of_parts[: origin + 1].sum(axis=0), base.dates_known[origin])
        yield Reconciliation(forecasts[-2].copy(), by_name, spreads, together, Scores(rmse, _relative(summing, scored)))


def auto_weights(relative: Floats) -> Floats:
    """Methods that are about as good are averaged, and those far behind drop out. Picking the best one does worse."""
    weights, losses = np.array([*PRIORS.values()]), relative[: len(PRIORS), ~np.isnan(relative[-1])]
    if losses.size:
        behind = losses.mean(axis=1) / losses.mean(axis=1).min() - 1
        weights = weights * np.exp(-((behind / _TOLERANCE) ** 2))
    weights = np.where(weights >= _LEAST_WEIGHT * weights.sum(), weights, 0)
    return weights / weights.sum()


def _relative(summing: Summing, squares: Floats) -> Floats:
    return summing.level_means(_ratios(summing, squares))


def _typical_gains(summing: Summing, squares: Floats) -> list[float]:
    """By level, of the first forecaster. A median, so that one spoilt row does not widen all the others."""
    by_level = np.split(_ratios(summing, squares)[0], summing.starts[1:])
    return [1.0 if np.isnan(ratios).all() else float(np.nanmedian(ratios)) for ratios in by_level]


def _ratios(summing: Summing, squares: Floats) -> Floats:
    """Each row's error over its base forecast's.

    From sums of squared errors by forecaster and row, of which the base forecasts' come last.
    """
    errors = np.sqrt(squares)
    errors = errors + _LEAST_ERROR * np.repeat(summing.level_means(errors[-1]), summing.sizes)
    return errors / np.where(errors[-1] > 0, errors[-1], np.nan)
