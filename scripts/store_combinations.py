"""Write every subset's forecasts for one shard."""

from dataclasses import replace
from typing import Any

from forepool._backtest.export import forecast_table
from forepool._backtest.table import Backtest
from forepool._backtest.windows import Spans
from forepool._select.subsets import Subsets
from forepool._select.sweep import Sweep
from forepool._spool import batches
from forepool._workflow.job import job
from forepool._workflow.parquet_files import parquet_writer
from forepool._workflow.store import read_records

snakemake: Any

with job(snakemake) as out, parquet_writer(out.combinations) as write:
    spans, subsets = Spans(*snakemake.params.spans), Subsets(snakemake.params.models, snakemake.params.seed)
    sweep = Sweep(subsets, snakemake.wildcards.method, spans.train, snakemake.params.options)
    several = slice(len(subsets.models), None)

    def combined(series: Backtest) -> Backtest:
        rows = series.last_rows(spans.origins(series.role) - spans.train)
        return replace(series.take(rows), forecasts=series.y[rows, None] - sweep.errors(series, rows)[:, several])

    everything = map(combined, read_records(snakemake.input.backtests, Backtest))
    for panel in batches(everything, lambda series: series.forecasts.size, least=10**7):
        write(forecast_table(panel, subsets.names[several]))
