"""Gathers the forecasts of a hierarchy from the shards into arrays, with a row for each aggregate and series."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forepool._backtest.case import Case
from forepool._intervals.columns import GRID
from forepool._reconcile.base_forecasts import BaseForecasts
from forepool._reconcile.summing import Summing
from forepool._studies.forecast.aggregates import SERIES, level_name
from forepool._studies.forecast.series_forecast import SeriesForecast
from forepool._studies.step import each, together
from forepool._types import Floats


@dataclass(frozen=True)
class HierarchyRows:
    """The rows go level by level, and then by id, so that the shards change nothing."""

    rows: dict[str, int]  # by id
    places: list[list[str]]  # each row's level and keys
    summing: Summing
    base: BaseForecasts
    distributions: Floats  # row, step, GRID
    limits: Floats  # the lowest and the highest; row; step


def level_names(aggregations: list[list[str]]) -> list[str]:
    return [*map(level_name, aggregations), SERIES]


def gather_rows(
    cases: Sequence[list[Case]],
    forecasts: Sequence[list[SeriesForecast]],
    aggregations: list[list[str]],
    keys: list[str],
) -> HierarchyRows:
    names, listed, ages = level_names(aggregations), [], set[int]()
    for case in each(cases):
        listed.append((names.index(case.level), case.id, [case.level, *case.keys.tolist()]))
        ages.update((case.cutoffs[-1] - case.cutoffs).tolist() if not listed[-1][0] else ())  # the total's
    listed.sort()
    rows, places = {name: row for row, (_, name, _) in enumerate(listed)}, [place for *_, place in listed]

    shape, periods = (len(rows), case.horizon), max(ages) + 1
    base = BaseForecasts(
        np.array(sorted(ages, reverse=True)),
        np.full((len(ages), *shape), np.nan),
        np.full((len(rows), periods), np.nan),
    )
    distributions, limits = np.empty((*shape, len(GRID))), np.empty((2, *shape))
    for case, one in together(cases, forecasts):
        row, shared = rows[one.id], np.isin(one.past_ages, base.ages)
        base.forecasts[np.searchsorted(-base.ages, -one.past_ages[shared]), row] = one.past_forecasts[shared]
        base.forecasts[-1, row], base.actuals[row, -len(case.y) :] = one.values[0, :, 0], case.y[-periods:]
        distributions[row], limits[:, row] = one.distribution, one.limits
    return HierarchyRows(rows, places, _summing(places, aggregations, keys), base, distributions, limits)


def _summing(places: list[list[str]], aggregations: list[list[str]], keys: list[str]) -> Summing:
    series, parents = [labels for level, *labels in places if level == SERIES], []
    for columns in aggregations:
        name, used = level_name(columns), list(map(keys.index, columns))
        rows = {tuple(labels[j] for j in used): row for row, (level, *labels) in enumerate(places) if level == name}
        parents.append([rows[tuple(labels[j] for j in used)] for labels in series])
    return Summing(np.array(parents))
