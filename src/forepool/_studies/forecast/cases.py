"""The series of a forecast, with their origins and the dates to forecast."""

from dataclasses import replace

import numpy as np

from forepool._backtest.case import Case
from forepool._data.series import EVALUATION, EXCLUDED, Panel
from forepool._studies.forecast.settings import WithForecast
from forepool._studies.shared.intake import NO_VALUE, Cases


def panel_cases(panel: Panel, settings: WithForecast) -> Cases:
    plan, horizon, period = settings.origin_plans()[0], settings.horizon, panel.season_length
    series, cases = [], []
    for one in panel.series:
        if not len(one.y):
            series.append(replace(one, role=EXCLUDED, note=NO_VALUE))
            continue
        series.append(replace(one, role=one.role or EVALUATION))
        ds = np.concatenate([one.ds, panel.calendar.following(one.ds, horizon)])
        # A season that was found in all the values must not place the earlier origins.
        bounds = plan.at(plan.cutoffs_to_the_end(len(one.y), 1 if panel.detector else period, horizon), len(one.y))
        labels = np.array(panel.calendar.text(ds[-_shown_history(len(one.y), period, horizon) - horizon :]))
        cases.append(replace(Case.of(replace(series[-1], ds=ds), panel, bounds, horizon), labels=labels))
    return series, cases


def _shown_history(length: int, period: int, horizon: int) -> int:
    """How many of the latest observations a chart shows before a forecast."""
    return min(length, max(4 * horizon, 4 * period, 60), 400)
