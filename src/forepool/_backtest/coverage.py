"""Which observations a subset study can score."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from forepool._backtest.table import Backtest
from forepool._backtest.windows import Spans

COVERAGE_COLUMNS = ("domain", "role", "series", "series_scored", "observations", "failed_fit", "no_scale")


def absent_models(panel: Iterable[Backtest]) -> tuple[int, ...]:
    """The columns that have no forecast for any series."""
    absent = np.array(True)
    for series in panel:
        if not (absent := absent & np.isnan(series.forecasts).all(axis=0)).any():
            break
    return tuple(np.flatnonzero(absent).tolist())


def coverage_rows(panel: Iterable[Backtest], spans: Spans) -> list[dict[str, Any]]:
    """For each domain and role: the observations that are scored, and why the others are not."""
    groups: dict[tuple[str, str], Counter[str]] = {}
    for series in panel:
        window, scored = (series.last_rows(spans.scored(series.role)), series.scored_rows(spans.scored(series.role)))
        failed = int(np.isnan(series.present_forecasts[window]).any(axis=1).sum())
        groups.setdefault((series.domain, series.role), Counter()).update(
            series=1,
            series_scored=int(len(scored) > 0),
            observations=len(scored),
            failed_fit=failed,
            no_scale=len(window) - len(scored) - failed,
        )
    return [{"domain": domain, "role": role, **counts} for (domain, role), counts in sorted(groups.items())]
