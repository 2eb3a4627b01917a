"""Write all base forecasts, the forms behind them and the failed fits."""

from typing import Any

from forepool._backtest.export import FAILURE_COLUMNS, fit_table, forecast_table, in_blocks, with_intervals
from forepool._backtest.rolling import Fits
from forepool._backtest.table import Backtest
from forepool._spool import spooled
from forepool._workflow.job import job
from forepool._workflow.parquet_files import parquet_writer
from forepool._workflow.store import each_record, row_writer

snakemake: Any

with (
    job(snakemake) as out,
    parquet_writer(out.forecasts) as write_forecasts,
    parquet_writer(out.forms) as write_forms,
    row_writer(out.failures, FAILURE_COLUMNS) as write_failures,
):
    params, files, shards = snakemake.params, snakemake.input.fits, len(snakemake.input.backtests)
    by_model = [each_record(files[start : start + shards], Fits) for start in range(0, len(files), shards)]
    everything = zip(each_record(snakemake.input.backtests, Backtest), *by_model, strict=True)
    for panel, fits in in_blocks(spooled(everything, key=lambda one: one[0].id), params.fitted):
        forms = fit_table(panel, fits)
        write_forms(forms.drop(columns="cause"))
        write_failures(forms[forms["cause"] != ""].to_dict("records"))
        write_forecasts(forecast_table(*(with_intervals(panel, fits) if params.intervals else (panel, params.models))))
