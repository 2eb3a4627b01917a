"""Read, filter and split the series, and write them by shard."""

from typing import Any

from forepool._backtest.intake import load_intake
from forepool._settings import validate
from forepool._workflow.job import job
from forepool._workflow.plan import split_into_shards
from forepool._workflow.store import write_records, write_rows

snakemake: Any

with job(snakemake) as out:
    settings = validate(snakemake.params.settings)
    intake = load_intake(settings)
    rows = (vars(series) | {"unique_id": series.id} for series in intake.series)
    write_rows(out.series, rows, ["unique_id", "domain", "role", "note"])
    for path, shard in zip(out.shards, split_into_shards(intake, settings.shards).values(), strict=True):
        write_records(path, shard)
