"""Write all base forecasts, the forms behind them and the failed fits."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from forepool._backtest.export import COVERAGE_COLUMNS, coverage_rows, fit_table, forecast_table, with_intervals
from forepool._backtest.rolling import Fits
from forepool._backtest.table import Backtest
from forepool._backtest.windows import Spans
from forepool._workflow.job import job
from forepool._workflow.store import read_records, write_rows

snakemake: Any

with job(snakemake) as out:
    params, shards = snakemake.params, len(snakemake.input.backtests)
    panel = [series for path in snakemake.input.backtests for series in read_records(path, Backtest)]
    if "coverage" in vars(out):
        absent = np.flatnonzero(np.all([np.isnan(series.forecasts).all(axis=0) for series in panel], axis=0)).tolist()
        out.absent.write_text(json.dumps(absent))
        panel = [replace(series, absent=tuple(absent)) for series in panel]
        write_rows(out.coverage, coverage_rows(panel, Spans(*params.spans)), COVERAGE_COLUMNS)
    fits = {
        model: [one for path in snakemake.input.fits[i * shards : (i + 1) * shards] for one in read_records(path, Fits)]
        for i, model in enumerate(params.fitted)
    }
    forms = fit_table(panel, fits)
    forms.drop(columns="cause").to_parquet(out.forms, index=False)
    failures = forms[forms["cause"] != ""].to_dict("records")
    write_rows(out.failures, failures, ["unique_id", "cutoff", "model", "cause"])  # type: ignore[arg-type]
    del forms
    forecast_table(*(with_intervals(panel, fits) if params.intervals else (panel, params.models))).to_parquet(
        out.forecasts, index=False
    )
