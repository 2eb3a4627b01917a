"""What the base-rate methods need in a forecast: a contingency table over time, and the models that they exclude."""

import numpy as np

from forepool._backtest.case import Case, common_time
from forepool._backtest.table import CRITERIA, Backtest, Likelihoods
from forepool._combine.base_rates import outlying
from forepool._intervals.normal import half_widths_95
from forepool._studies.forecast.design import ForecastDesign
from forepool._studies.forecast.running_sums import RunningSums
from forepool._types import Bools

GROUP = "base rates"  # a forecast by base rates has no other group


def count_base_rates(case: Case, series: Backtest, likelihoods: Likelihoods, design: ForecastDesign) -> RunningSums:
    """An entry for each origin at which every model has forecasts, counted from when their last outcome is known."""
    columns, information = design.sweep.subsets.columns, design.sweep.combiner.information
    errors = np.abs(series.y[:, None] - series.forecasts[:, columns])
    firsts = np.arange(len(case.cutoffs)) * case.horizon
    times, cells = [], []
    for origin, (first, known) in enumerate(zip(firsts, series.known(firsts, design.sweep.train), strict=True)):
        if information:
            scores = likelihoods.criteria[origin, columns, CRITERIA.index(information)]
        else:
            scores = errors[known].sum(axis=0)
        outcome = errors[first : first + case.horizon].sum(axis=0)
        if np.isfinite([scores, outcome]).all() and np.ptp(scores) > 0:
            times.append(first + case.horizon - 1)
            cells.append(scores.argmin() * len(columns) + outcome.argmin())
    entries = np.equal.outer(cells, np.arange(len(columns) ** 2)).reshape(len(cells), len(columns), len(columns))
    return RunningSums(GROUP, common_time(case, series.ds[np.array(times, int)]), entries.astype(float))


def without_outliers(eligible: Bools, series: Backtest, likelihoods: Likelihoods) -> Bools:
    """Also leaves out, at each origin, the fixed forms whose furthest interval is an outlier."""
    last = slice(len(series.y) // len(eligible) - 1, None, len(series.y) // len(eligible))
    centres, halves = series.forecasts[last], half_widths_95(likelihoods.deviations[last])
    kept = eligible.copy()
    for members, centre, half in zip(kept, centres, halves, strict=True):
        if members.any() and np.isfinite(half[members]).all():
            members[members] = ~outlying((centre - half)[members], (centre + half)[members])
    return kept
