"""Fit one model at every origin of one shard's series."""

from typing import Any

from forepool._backtest.origins import Case
from forepool._backtest.rolling import roll_case
from forepool._workflow.job import job
from forepool._workflow.store import read_records, write_records

snakemake: Any

with job(snakemake) as out:
    cases = read_records(snakemake.input.series, Case)
    write_records(out.fits, [roll_case(snakemake.params.spec, case, snakemake.params.seed) for case in cases])
