"""Write every subset's forecasts for one shard."""

from dataclasses import replace
from typing import Any

from forepool._backtest.export import forecast_table
from forepool._backtest.table import Backtest
from forepool._backtest.windows import Spans
from forepool._select.subsets import Subsets
from forepool._select.sweep import Sweep
from forepool._workflow.job import job
from forepool._workflow.store import read_records

snakemake: Any

with job(snakemake) as out:
    spans, subsets = Spans(*snakemake.params.spans), Subsets(snakemake.params.models, snakemake.params.seed)
    sweep = Sweep(subsets, snakemake.wildcards.method, spans.train, snakemake.params.options)
    several = slice(len(subsets.models), None)
    panel = []
    for series in read_records(snakemake.input.backtests, Backtest):
        rows = series.last_rows(spans.origins(series.role) - spans.train)
        forecasts = series.y[rows, None] - sweep.errors(series, rows)[:, several]
        panel.append(replace(series.take(rows), forecasts=forecasts))
    forecast_table(panel, subsets.names[several]).to_parquet(out.combinations, index=False)
