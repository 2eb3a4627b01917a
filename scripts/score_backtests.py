"""Every metric for each series, scheme and candidate, and how it varies among the candidates."""

from typing import Any

from forepool._evaluate.backtests import accuracy_rows, variance_rows
from forepool._spool import spooled
from forepool._workflow.job import job
from forepool._workflow.shard_files import read_backtests
from forepool._workflow.store import write_rows

snakemake: Any

with job(snakemake) as out:
    models, ensembles = snakemake.params.models, snakemake.params.ensembles
    scored = (list(accuracy_rows(case, series, models)) for case, series, _ in read_backtests(snakemake.input))
    groups = spooled(scored, key=lambda rows: rows[0]["unique_id"])
    write_rows(out.backtest, (row | {"ensemble": row["candidate"] in ensembles} for rows in groups for row in rows))
    write_rows(out.variance, (row for rows in groups for row in variance_rows(rows, ensembles)))
