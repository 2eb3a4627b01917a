"""What each kind of run starts from: series with their origins, or forecasts that are already made."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from forepool._backtest.origins import MIN_HISTORY, Case, forecast_cutoffs, last_cutoffs, shown_history
from forepool._backtest.table import Backtest, mean_changes
from forepool._backtest.windows import Spans
from forepool._data.series import EVALUATION, EXCLUDED, NO_DOMAIN, Panel, Series
from forepool._errors import InputError
from forepool._intake.panels import check_some_are_left, filtered, load_panels, split
from forepool._intake.paper_studies import PAPER_STUDIES
from forepool._settings import Settings

if TYPE_CHECKING:
    from forepool._data.forecast_table import ForecastTable

_NO_VALUE = "it has no value at all"


@dataclass(frozen=True)
class Intake:
    series: list[Series]  # all of them, with their roles and notes
    records: list[Any]  # a `Case` or `Backtest` for each that takes part, or what was kept of it
    models: list[str]
    spans: Spans
    season_length: int | list[float]
    reading: list[str]  # how the file was read
    notices: list[str] = field(default_factory=list)


def _whole(record: Any) -> Any:
    return record


def load_intake(settings: Settings, keep: Callable[[Any], Any] = _whole) -> Intake:
    """`keep` gets each record as it is made and gives what to keep of it, as all may not fit in memory."""
    if settings.data.forecasts:
        from forepool._data.read_forecasts import read_forecasts  # pandas takes a while to import

        intake = table_intake(read_forecasts(settings.data.forecasts, settings.data), settings)
    elif settings.study in PAPER_STUDIES:
        series, cases, panel = PAPER_STUDIES[settings.study](settings)
        intake = Intake(series, cases, settings.models, settings.windows.spans(), panel.seasons, panel.notes)
    else:
        return panel_intake(load_panels(settings), settings, keep)
    return replace(intake, records=list(map(keep, intake.records)))


def panel_intake(panels: Iterable[Panel], settings: Settings, keep: Callable[[Any], Any] = _whole) -> Intake:
    """For a forecast or a subset study. The list of series keeps no values."""
    listed: list[Series] = []
    records: list[Any] = []
    nothing = np.empty(0)
    for panel in panels:
        series, cases = (_forecast_cases if settings.study == "forecast" else _study_cases)(panel, settings)
        listed += [Series(one.id, nothing, nothing, one.domain, one.role, one.note) for one in series]
        records += map(keep, cases)
    listed.sort(key=lambda one: one.id)
    if settings.study != "forecast":
        check_some_are_left(listed)
    elif not records:
        raise InputError("no series has any value")
    return Intake(listed, records, settings.models, settings.windows.spans(), panel.seasons, panel.notes)


def _study_cases(panel: Panel, settings: Settings) -> tuple[list[Series], list[Case]]:
    spans, horizon, scheme = settings.windows.spans(), settings.horizon, settings.backtest.single()
    step = scheme.step or 1

    def objection(one: Series) -> str:
        needed = MIN_HISTORY + step * (spans.origins(one.role) - 1) + horizon
        if len(one.y) >= needed:
            return ""
        short = f"too short: it has {len(one.y)} observations, and the settings under windows need {needed}"
        return short if len(one.y) else _NO_VALUE

    series = split(panel.series, settings, objection)
    cases = [
        Case.of(
            one, panel, scheme.at(last_cutoffs(len(one.y), spans.origins(one.role), horizon, step), len(one.y), horizon)
        )
        for one in series
        if one.role != EXCLUDED
    ]
    return series, cases


def _forecast_cases(panel: Panel, settings: Settings) -> tuple[list[Series], list[Case]]:
    spans, horizon, period = settings.windows.spans(), settings.horizon, panel.season_length
    scheme, series, cases = settings.backtest.single(), [], []
    for one in panel.series:
        if not len(one.y):
            series.append(replace(one, role=EXCLUDED, note=_NO_VALUE))
            continue
        series.append(replace(one, role=one.role or EVALUATION))
        ds = np.concatenate([one.ds, panel.calendar.following(one.ds, horizon)])
        cutoffs = forecast_cutoffs(len(one.y), period, horizon, spans.train, spans.test, scheme.step)
        labels = np.array(panel.calendar.text(ds[-shown_history(len(one.y), period, horizon) - horizon :]))
        cases.append(
            replace(Case.of(replace(series[-1], ds=ds), panel, scheme.at(cutoffs, len(one.y), horizon)), labels=labels)
        )
    return series, cases


def table_intake(table: "ForecastTable", settings: Settings) -> Intake:
    """The windows count a table's cutoffs, and shrink to fit the typical series."""
    if len(table.members) < 2:
        raise InputError(f"a study of combinations takes at least 2 members, and the table has {len(table.members)}")
    if np.isnan(table.y).all():
        raise InputError("the table has no actual values to score; name their column with --set data.actual=NAME")
    names, starts = np.unique(table.ids, return_index=True)
    ends = dict(zip(np.sort(starts).tolist(), [*np.sort(starts)[1:].tolist(), len(table.y)], strict=True))
    backtests = {
        name: _backtest(table, name, slice(start, ends[start]))
        for name, start in zip(names.tolist(), starts.tolist(), strict=True)
    }
    cutoffs = {name: len(np.unique(one.cutoff)) for name, one in backtests.items()}
    wanted = settings.windows.spans()
    spans = wanted.shrunk_to(int(np.median([count for count in cutoffs.values() if count])))
    needed = spans.select + spans.test + 1

    def objection(one: Series) -> str:
        return f"too short: it has {cutoffs[one.id]} cutoffs with actuals, and needs {needed}" * (
            cutoffs[one.id] < needed
        )

    listed = [Series(name, one.ds, one.y, one.domain, one.role) for name, one in backtests.items()]
    series = split(filtered(listed, settings), settings, objection)
    check_some_are_left(series)
    records = [replace(backtests[one.id], role=one.role) for one in series if one.role != EXCLUDED]
    shrunk = (
        f"The windows shrink to fit the table: {spans.train} cutoffs train, {spans.select} select, {spans.test} test."
    )
    return Intake(series, records, table.members, spans, 1, table.notes, [shrunk] * (spans != wanted))


def _backtest(table: "ForecastTable", name: str, rows: slice) -> Backtest:
    """One series of the table, without the cutoffs that have no actual yet. Its own actuals give the MASE scale."""
    cutoff, ds, y = table.cutoff[rows], table.ds[rows], table.y[rows]
    known = np.isfinite(y)
    dates, first = np.unique(ds[known], return_index=True)
    scale = np.append(0, mean_changes(y[known][first]))[np.searchsorted(dates, cutoff, side="right")]
    domain, role = table.domains.get(name, NO_DOMAIN), table.roles.get(name, "")
    whole = Backtest(name, domain, role, cutoff, ds, y, scale, table.forecasts[rows])
    return whole.take(np.flatnonzero(np.isin(cutoff, cutoff[known])))
