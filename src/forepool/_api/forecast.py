"""Forecast a frame, with the local runner."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from forepool._api.forecast_result import ForecastResult, Frames
from forepool._api.inputs import as_source, frame_keys
from forepool._api.request import Request, split_source
from forepool._errors import InputError
from forepool._run.local import LocalRun
from forepool._run.paused import PausedRun
from forepool._studies.forecast.side_inputs import GivenFrames
from forepool._studies.forecast.study import ForecastStudy

_TABLES = ("forecasts", "model_forecasts", "weights", "series", "accuracy")


def forecast(
    frame: Any,
    *,
    horizon: int,
    levels: Sequence[float] | float = (80, 95),
    quantiles: Sequence[float] | float = (),
    settings: Mapping[str, Any] | None = None,
    cores: int = 1,
    keep_types: bool = False,
    forecasts: Any = None,
    overrides: Any = None,
    scenarios: Mapping[str, Any] | None = None,
) -> ForecastResult:
    """Backtest the models, choose members and weights, and forecast with intervals, as `forepool forecast` does.

    Args:
        frame: A pandas frame or Series, a polars frame or a file's path, in any layout that a file may have. An index
            of dates counts as a column.
        horizon: How many steps to forecast.
        levels: The intervals' levels, in percent.
        quantiles: Quantiles to add: `[0.1, 0.5, 0.975]` gives the columns `q-10`, `q-50` and `q-97.5`.
        settings: What `--set` would change, such as `{"models": ["ETS", "THETA"], "windows.test": 6}`.
        cores: The most processes to work in. It changes no result.
        keep_types: Return ids and dates in the frame's own types and time zone, and not as text and plain dates.
        forecasts: Your own forecasts, past and future, to join the models: a frame or a path, as for `--forecasts`.
        overrides: Values that replace the forecast: a frame or a path, with `unique_id`, `ds`, `value` and `reason`.
        scenarios: By name, frames or paths with other future regressors or events.
    """
    if not isinstance(scenarios, Mapping | None) or not all(name and isinstance(name, str) for name in scenarios or {}):
        raise InputError("scenarios should be a dict from names to frames or paths")
    own_file, own = split_source(forecasts, "forecasts")
    overrides_file, overrides_frame = split_source(overrides, "overrides")
    futures = {name: as_source(given, f"scenario {name}") for name, given in (scenarios or {}).items()}
    files = {name: source for name, source in futures.items() if isinstance(source, Path)}
    given = GivenFrames(own, overrides_frame, {name: one for name, one in futures.items() if not isinstance(one, Path)})
    asked: dict[str, Any] = {"horizon": horizon, "forecast.levels": levels, "forecast.quantiles": quantiles}
    asked |= {"forecast.own": own_file, "forecast.overrides": overrides_file, "forecast.scenarios": files or None}
    request = Request.of("forecast", frame, asked, settings, cores, keep_types)
    study = cast(ForecastStudy, request.study)
    sources = {"forecast.own": own, "forecast.overrides": overrides_frame}
    sources |= {f"forecast.scenarios.{name}": source for name, source in given.scenarios.items()}
    run = LocalRun.of(
        study, study.take_in([request.panel], frames=given), int(cores), request.frames + frame_keys(sources)
    )
    paused = PausedRun.of(run, *run.graph.steps["write_forecasts"].reads)
    frames = Frames(paused, request.panel.calendar, request.own_types)
    with paused.outputs_beside("forecasts") as tables:
        found, on_series = {name: frames.of(tables[name]) for name in _TABLES}, tables["notes"]["notices"]
    return ForecastResult(**found, notices=request.warned(run.graph.study.notices() + on_series), _frames=frames)
