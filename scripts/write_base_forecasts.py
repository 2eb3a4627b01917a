"""Write all base forecasts, the forms behind them and the failed fits."""

from typing import Any

from forepool._backtest.export import COVERAGE_COLUMNS, coverage_rows, fit_table, forecast_table
from forepool._backtest.rolling import Fits
from forepool._backtest.table import Backtest
from forepool._backtest.windows import Spans
from forepool._workflow.job import job
from forepool._workflow.store import read_records, write_rows

snakemake: Any

with job(snakemake) as out:
    models, shards = snakemake.params.models, len(snakemake.input.backtests)
    panel = [series for path in snakemake.input.backtests for series in read_records(path, Backtest)]
    forecast_table(panel, models).to_parquet(out.forecasts, index=False)
    if "coverage" in vars(out):
        write_rows(out.coverage, coverage_rows(panel, Spans(*snakemake.params.spans)), COVERAGE_COLUMNS)

    paths = {
        model: snakemake.input.fits[i * shards : (i + 1) * shards] for i, model in enumerate(snakemake.params.fitted)
    }
    fits = fit_table(panel, {m: [one for path in paths[m] for one in read_records(path, Fits)] for m in paths})
    fits.drop(columns="cause").to_parquet(out.forms, index=False)
    failures = fits[fits["cause"] != ""].to_dict("records")
    write_rows(out.failures, failures, ["unique_id", "cutoff", "model", "cause"])  # type: ignore[arg-type]
