"""The strategy `auto` in the subset study, which estimates it on separate reference series."""

from typing import Any

import numpy as np

from forepool._backtest.origins import OriginPlan
from forepool._backtest.table import Backtest
from forepool._combine.perfect import perfect_members
from forepool._select import auto
from forepool._select.evidence import Evidence
from forepool._select.reference_fit import AutoFit
from forepool._select.registry import AUTO
from forepool._select.sweep import Sweep
from forepool._types import Floats, Ints


def fit_auto(sample: list[Backtest], sweep: Sweep, plan: OriginPlan) -> AutoFit:
    """Pool the reference series' last profiles, and then try each weighting on their selection windows."""
    pools: dict[str, Floats] = {}
    for series in sample:
        (profile,) = auto.profiles(series, sweep.model_errors(series), series.last_rows(1)[:1], plan.train)
        pools[series.domain] = pools.get(series.domain, 0) + profile
    differentials = auto.NO_DIFFERENTIALS
    for series in sample:
        rows = series.scored_rows(plan.select)
        errors = _errors(series, rows, sweep, pools, list(auto.WEIGHTINGS))
        differentials = differentials + auto.differentials(errors, np.ones((1, len(rows)), bool))[0]
    return AutoFit(pools, differentials)


def auto_forecasts(by_method: dict[str, Evidence]) -> dict[str, Floats]:
    evidence = next(iter(by_method.values()))  # it has weightings of its own, so any method's will do
    series, rows, (pools, differentials) = evidence.series, evidence.rows, evidence.reference_fit.auto
    errors = _errors(series, rows, evidence.sweep, pools, [auto.Verdict.of(differentials).weighting])
    return {AUTO: series.y[rows] - errors[:, 0]}


def grounds(models: list[str], fit: AutoFit) -> dict[str, Any]:
    return auto.grounds(models, sum(fit.pools.values(), np.zeros((len(models) + 1, len(models)))), fit.differentials)


def _errors(series: Backtest, rows: Ints, sweep: Sweep, pools: dict[str, Floats], weightings: list[str]) -> Floats:
    """The combination's, by row and weighting."""
    errors = sweep.model_errors(series)
    own = auto.profiles(series, errors, rows, sweep.train)
    nothing = np.zeros(own.shape[1:])
    expected = auto.expected_profiles(own, pools.get(series.domain, nothing), sum(pools.values(), nothing))
    eligible, ahead = np.isfinite(errors[rows]), np.nan_to_num(errors[rows])
    perfect = eligible & perfect_members(errors, series.known(rows, sweep.train))
    weights = np.array([auto.weigh(expected, weighting, eligible, errors.shape[1]) for weighting in weightings])
    weights = np.where(
        perfect.any(axis=1, keepdims=True), perfect / perfect.sum(axis=1, keepdims=True).clip(1), weights
    )
    return (weights * ahead).sum(axis=2).T
