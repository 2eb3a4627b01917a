"""What `forecast` returns."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from heapq import nlargest
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from forepool._api.inputs import as_folder, as_names
from forepool._api.own_types import OwnTypes
from forepool._data.calendar import Calendar
from forepool._data.iso_dates import iso_dates
from forepool._ensemble.forecasts import COMBINATION
from forepool._errors import AbsentTableError
from forepool._report.csv_files import Blocks, Rows
from forepool._report.forecast import measures, verdicts
from forepool._report.forecast.sketches import sketch
from forepool._report.frames import date_columns, frame_of
from forepool._run.paused import PausedRun
from forepool._studies.forecast.study import ForecastStudy
from forepool._studies.step import each

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTTED, _LISTED = 6, 5


@dataclass(frozen=True)
class Frames:
    """Turns a run's tables into frames with dates and, if asked, with the caller's types."""

    run: PausedRun
    calendar: Calendar
    own_types: OwnTypes | None

    def of(self, table: Rows | Blocks) -> pd.DataFrame:
        return self.typed(frame_of(table))

    def typed(self, table: pd.DataFrame) -> pd.DataFrame:
        dated = date_columns(table, len(self.run.graph.study.facts.keys))
        table = table.assign(**{name: self._dates(table[name]) for name in dated})
        return self.own_types.restore(table, dated) if self.own_types else table

    def _dates(self, texts: "pd.Series[Any]") -> "pd.Series[Any]":
        if self.calendar.unit in ("position", "year"):
            return texts.astype(np.int64)
        dates = iso_dates(texts)
        return dates.dt.tz_convert(self.calendar.zone or "UTC") if dates.dt.tz else dates


@dataclass(frozen=True)
class ForecastResult:
    """The tables that `forepool forecast` writes under these names, and the `notices` that came as warnings."""

    forecasts: pd.DataFrame
    model_forecasts: pd.DataFrame
    weights: pd.DataFrame
    series: pd.DataFrame
    accuracy: pd.DataFrame
    notices: list[str] = field(default_factory=list)
    _frames: Frames | None = field(default=None, repr=False, compare=False)

    @cached_property
    def review(self) -> pd.DataFrame:
        """The series that need a person, by how much is at stake, as in review.csv."""
        with self._source.run.outputs_beside("review") as tables:
            return self._source.of(tables["review"])

    @cached_property
    def components(self) -> pd.DataFrame:
        """Each forecast as the sum of its base and the named effects, as in components.csv."""
        with self._source.run.outputs_beside("components") as tables:
            return self._source.of(tables["components"])

    @cached_property
    def effects(self) -> pd.DataFrame:
        """The size of each effect, with its unit and its interval, as in effects.csv."""
        with self._source.run.outputs_beside("effects") as tables:
            return self._source.of(tables["effects"])

    @cached_property
    def backtests(self) -> pd.DataFrame:
        """Past forecasts with their outcomes, in the layout of statsforecast's `cross_validation`.

        The columns are `unique_id`, `ds`, `cutoff`, `y`, each model, and `combination`.
        """
        run, calendar = self._source.run, self._source.calendar
        with run.written("base_forecasts") as path:
            table = pd.read_parquet(path)
        with run.stored("delivered") as delivered:
            paths = {one.id: np.append(one.past_forecasts, one.values[0, :, 0]) for one in each(delivered)}
        table[COMBINATION] = np.concatenate([paths[name] for name in table["unique_id"].unique()])
        table = table[table["y"].notna()].reset_index(drop=True)
        for name in ("ds", "cutoff"):
            dates, codes = np.unique(table[name].to_numpy(), return_inverse=True)
            table[name] = np.array(calendar.text(dates), object)[codes]
        return self._source.typed(table)

    @cached_property
    def totals(self) -> pd.DataFrame:
        """The sums over time that `forecast.totals` asks for, as in totals.csv."""
        return self._table_of("forecast.totals", "totals")

    @cached_property
    def accuracy_of_totals(self) -> pd.DataFrame:
        """The backtest of each total over time, beside the benchmarks'."""
        return self._table_of("forecast.totals", "total_accuracy")

    @cached_property
    def scenarios(self) -> pd.DataFrame:
        """The forecast under each scenario, as in scenarios.csv."""
        return self._table_of("forecast.scenarios", "scenarios")

    @cached_property
    def unreconciled(self) -> pd.DataFrame:
        """A hierarchy's forecasts before they were made to add up."""
        return self._table_of("hierarchy.levels", "before")

    @cached_property
    def accuracy_by_level(self) -> pd.DataFrame:
        """The backtest of each way to reconcile a hierarchy."""
        return self._table_of("hierarchy.levels", "by_level")

    def plot(self, ids: Iterable[Hashable] | Hashable | None = None) -> "Figure":
        """Draw these series, or else the six largest: their history, forecast, intervals and members."""
        from forepool._report.forecast.figures import draw_charts  # matplotlib takes a while to import
        from forepool._report.style import notebook_figure, styled

        run = self._source.run
        with run.stored("delivered") as delivered:
            if ids is None:
                chosen = nlargest(_PLOTTED, each(delivered), key=measures.size)
            else:
                names = as_names(ids, [one.id for one in each(delivered)])
                chosen = [one for one in each(delivered) if one.id in names]
        study = cast(ForecastStudy, run.graph.study)
        charts = [sketch(one, study.wording.season) for one in sorted(chosen, key=measures.size, reverse=True)]
        with styled():
            return draw_charts(charts, study.settings.forecast.levels, study.wording, notebook_figure())

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write all that `forepool forecast` does, with the report and the workbook, and return the folder."""
        self._source.run.into_folder(out := as_folder(folder))
        return out

    def _repr_html_(self) -> str:
        study = cast(ForecastStudy, self._source.run.graph.study)
        words, count = study.wording, self.forecasts["unique_id"].nunique()
        accuracy = verdicts.backtest(self.accuracy.to_dict("records"), words)
        lines = [
            f"{count:,} series, {words.periods(study.settings.horizon)} ahead",
            accuracy[0].upper() + accuracy[1:],
            verdicts.to_check(len(self.review), len(self.series)).capitalize(),
        ]
        first = self.review.head(_LISTED)
        items = "".join(
            f"<li>{escape(f'{name}: {detail}')}</li>"
            for name, detail in zip(first["unique_id"], first["detail"], strict=True)
        )
        table = self.forecasts.head(_LISTED).to_html(index=False, border=0, float_format="{:,.6g}".format)
        return f"<div><p><b>Forecast:</b> {escape('. '.join(lines))}.</p><ol>{items}</ol>{table}</div>"

    def _table_of(self, setting: str, name: str) -> pd.DataFrame:
        if not self._source.run.graph.files(name):
            raise AbsentTableError(f"only a forecast with the setting {setting} has this table")
        with self._source.run.outputs_beside(name) as tables:
            return self._source.of(tables[name])

    @property
    def _source(self) -> Frames:
        if self._frames is None:
            raise AbsentTableError("this result was not made by forepool.forecast, so it has only its tables")
        return self._frames
