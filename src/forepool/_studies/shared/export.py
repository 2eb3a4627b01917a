"""Base forecasts as the tables that users get."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from sys import intern
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forepool._backtest.normal_intervals import half_widths_95
from forepool._backtest.rolling import Fits
from forepool._backtest.table import ADJUSTED_R2, Backtest, Likelihoods
from forepool._combine.base import CRITERIA
from forepool._report.csv_files import Rows
from forepool._spool import Spool, batches
from forepool._studies.step import split_by, together
from forepool._types import Floats

FAILURE_COLUMNS = ("unique_id", "cutoff", "model", "cause")
_INFORMATION = CRITERIA[:ADJUSTED_R2]
_BLOCK_CELLS = 250_000


class _Forms(NamedTuple):
    """Of one series, by origin and then model."""

    id: str
    cutoffs: NDArray[Any]  # by origin
    texts: list[str]  # the form that a fit chose, or the cause of its failure
    criteria: Floats

    @classmethod
    def of(cls, series: Backtest, fits: list[Fits], texts: list[NDArray[np.str_]]) -> "_Forms":
        cutoffs, criteria = series.cutoff[:: fits[0].values.shape[1]], np.hstack([one.criteria for one in fits])
        by_origin = zip(*(one.tolist() for one in texts), strict=True)
        return cls(series.id, cutoffs, [intern(text) for own in by_origin for text in own], criteria)


def write_base_forecasts(
    backtests: Sequence[list[Backtest]], fits: Sequence[list[Fits]] | None, models: list[str], intervals: bool
) -> dict[str, Any]:
    """All base forecasts, the forms behind them and the failed fits. A user's own forecasts have no `fits`."""
    by_model = split_by(models, fits) if fits else {}
    forecasts, forms, causes = Spool[Backtest](), Spool[_Forms](), Spool[_Forms]()
    for series, *own in together(backtests, *by_model.values()):
        forecasts.add(series.id, _with_intervals(series, own) if intervals else series)
        if own:
            forms.add(series.id, _Forms.of(series, own, [one.forms for one in own]))
        if any((one.failures != "").any() for one in own):
            causes.add(series.id, _Forms.of(series, own, [one.failures for one in own]))
    columns = [model + suffix for suffix in ("", "-lo-95", "-hi-95")[: 3 if intervals else 1] for model in models]
    blocks = batches(forecasts, lambda series: series.forecasts.size, _BLOCK_CELLS)
    failures = (table.query("cause != ''") for table in _fit_tables(causes, models, "cause"))
    return {
        "base_forecasts": (forecast_table(panel, columns) for panel in blocks),
        "forms": _fit_tables(forms, models, "form"),
        "failures": Rows((row for table in failures for row in table.to_dict("records")), FAILURE_COLUMNS),
    }


def forecast_table(panel: list[Backtest], models: list[str]) -> pd.DataFrame:
    """statsforecast's cross-validation layout."""
    panel = sorted(panel, key=lambda series: series.id)
    keys = {"unique_id": np.repeat([series.id for series in panel], [len(series.y) for series in panel])}
    keys |= {name: np.concatenate([getattr(series, name) for series in panel]) for name in ("ds", "cutoff", "y")}
    forecasts = pd.DataFrame(np.concatenate([series.forecasts for series in panel]), columns=models)
    return pd.concat([pd.DataFrame(keys), forecasts], axis=1)


def _fit_tables(series: Spool[_Forms], models: list[str], heading: str) -> Iterator[pd.DataFrame]:
    """A row a fit, with its text under `heading`, and its criteria."""
    if not len(series):
        yield pd.DataFrame(columns=["unique_id", "cutoff", "model", heading, *_INFORMATION])
    for block in batches(series, lambda one: one.criteria.size, _BLOCK_CELLS):
        cutoffs = np.concatenate([one.cutoffs for one in block])
        criteria = np.concatenate([one.criteria for one in block]).reshape(len(cutoffs) * len(models), -1)
        columns = {
            "unique_id": [one.id for one in block for _ in one.texts],
            "cutoff": cutoffs.repeat(len(models)),
            "model": models * len(cutoffs),
            heading: [text for one in block for text in one.texts],
        }
        yield pd.DataFrame(columns | dict(zip(_INFORMATION, criteria.T, strict=False)))


def _with_intervals(series: Backtest, fits: list[Fits]) -> Backtest:
    """With the fixed forms' 95% bounds as further columns."""
    means, halves = series.forecasts, half_widths_95(Likelihoods.of(fits).deviations)
    return replace(series, forecasts=np.hstack([means, means - halves, means + halves]))
