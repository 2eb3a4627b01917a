"""Combine anyone's forecasts, and what that returns."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from forepool._api.inputs import as_folder, as_names, as_source, check_names, check_settings, frame_keys, plain
from forepool._data.iso_dates import iso_dates
from forepool._data.read_forecast_rows import read_forecast_rows
from forepool._errors import InputError
from forepool._report.combine.charts import chart_series
from forepool._report.combine.verdicts import verdicts
from forepool._report.frames import frame_of
from forepool._run.configure import configure
from forepool._run.in_memory import InMemory
from forepool._studies.combine.study import CombineStudy
from forepool._studies.registry import study_of
from forepool._studies.shared.intake import Intake

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTTED = 6


class CombineResult:
    """The tables that `forepool combine --save` writes under these names, and the `notices` that came as warnings."""

    def __init__(self, study: CombineStudy, intake: Intake, frames: list[str]) -> None:
        self._study, self._intake, self._frames = study, intake, frames
        self._outputs, self._timeline = (
            InMemory(study.with_facts(intake.facts), intake),
            intake.facts.combining["timeline"],
        )
        self.notices: list[str] = intake.facts.notices
        self.forecasts: pd.DataFrame = self._frame("forecasts")

    @cached_property
    def weights(self) -> pd.DataFrame:
        """Each member's share in each combined forecast. NaN under a method without weights, such as the median."""
        return self._frame("weights")

    @cached_property
    def accuracy(self) -> pd.DataFrame:
        """A row for the combination, the plain mean, the median and each member. Empty without outcomes."""
        return self._frame("accuracy")

    def plot(self, ids: Iterable[Hashable] | Hashable | None = None) -> "Figure":
        """Draw these series, or else the six largest: their outcomes, and combined forecasts from some cutoffs."""
        from forepool._report.combine.figures import draw_charts  # matplotlib takes a while to import
        from forepool._report.style import notebook_figure, styled

        tables = self._outputs["predicted"]
        if ids is not None:
            names = as_names(ids, [table.id for table in tables])
            tables = [table for table in tables if table.id in names]
        charts = chart_series([tables], self._timeline, self._intake.facts.combining["conditions"]["levels"])
        with styled():
            shown = charts["series"][: _PLOTTED if ids is None else None]
            return draw_charts(shown, charts["intervals"], notebook_figure())

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the tables, the figures, the report and a hub's submissions, and return the folder."""
        from forepool._run.local import LocalRun

        settings = self._study.settings.model_copy(update={"out": as_folder(folder)})
        LocalRun.of(CombineStudy(settings), self._intake, 1, self._frames).into_folder()
        return settings.out

    def __repr__(self) -> str:
        return f"<CombineResult: {len(self.forecasts):,} forecasts of {len(self._intake.facts.members)} members>"

    def _repr_html_(self) -> str:
        table = self.forecasts.tail(5).to_html(index=False, border=0, float_format="{:,.6g}".format)
        return f"<div><p>{escape(' '.join(verdicts(self.accuracy.to_dict('records'))))}</p>{table}</div>"

    def _frame(self, name: str) -> pd.DataFrame:
        frame = frame_of(self._outputs[name])
        return frame.assign(**{column: self._times(frame[column]) for column in ("cutoff", "ds") if column in frame})

    def _times(self, texts: "pd.Series[Any]") -> "pd.Series[Any]":
        return iso_dates(texts) if self._timeline["unit"] else texts.astype(np.int64)


def combine(
    forecasts: Any, actuals: Any = None, *, method: str | None = None, settings: Mapping[str, Any] | None = None
) -> CombineResult:
    """Combine several members' forecasts at every cutoff, from what was known by then, as `forepool combine` does.

    Args:
        forecasts: A frame or a path: long, with `model, unique_id, cutoff, ds, value` and perhaps `quantile`; in any
            other layout of forecasts; or a hub's folder.
        actuals: The outcomes, unless they are among the forecasts: `unique_id, ds, y`, and `as_of` if they get revised.
        method: One of those in `forepool list`, such as "mean", "median" or "linear_pool", or your own, as in
            "mine.py:softmin". By default the members are weighed by their recent skill.
        settings: What `--set` would change, such as `{"data.members": ["a", "b"]}`.
    """
    check_settings(settings)
    table, outcomes = as_source(forecasts, "forecasts"), None if actuals is None else as_source(actuals, "actuals")
    sources = {"data.forecasts": table, "data.actuals": outcomes}
    asked: dict[str, Any] = {key: source for key, source in sources.items() if isinstance(source, Path)}
    if method is not None:
        check_names(method=method)
        asked["methods"] = [method]
    study = study_of(
        configure("combine", None, [], None, plain({"data.competition": "none", **(settings or {}), **asked}))
    )
    if not isinstance(study, CombineStudy):
        raise InputError("setting study: this function combines forecasts; `forepool run` has the other studies")
    data = study.settings.data
    table = data.forecasts or table if isinstance(table, Path) else table
    rows = read_forecast_rows(table, outcomes if isinstance(outcomes, pd.DataFrame) else data.actuals, data)
    result = CombineResult(study, study.take_in(rows), frame_keys(sources))
    for notice in result.notices:
        warnings.warn(notice, stacklevel=2)
    return result
