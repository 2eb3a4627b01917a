"""Put a shard's base forecasts side by side."""

from typing import Any

from forepool._backtest.origins import Case
from forepool._backtest.rolling import Fits
from forepool._backtest.table import Likelihoods, assemble
from forepool._workflow.job import job
from forepool._workflow.store import read_records, write_records

snakemake: Any

with job(snakemake) as out:
    by_series = list(zip(*(read_records(path, Fits) for path in snakemake.input.fits), strict=True))
    shard = zip(read_records(snakemake.input.series, Case), by_series, strict=True)
    write_records(out.backtests, [assemble(case, [model.values for model in fits]) for case, fits in shard])
    write_records(out.likelihoods, [Likelihoods.of(list(fits)) for fits in by_series])
