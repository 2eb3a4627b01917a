"""Put a shard's base forecasts side by side."""

from typing import Any

from forepool._backtest.origins import Case
from forepool._backtest.rolling import Fits
from forepool._backtest.table import assemble
from forepool._workflow.job import job
from forepool._workflow.store import read_records, write_records

snakemake: Any

with job(snakemake) as out:
    by_model = [[fits.values for fits in read_records(path, Fits)] for path in snakemake.input.fits]
    shard = zip(read_records(snakemake.input.series, Case), *by_model, strict=True)
    write_records(out.backtests, [assemble(case, values) for case, *values in shard])
