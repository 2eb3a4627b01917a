"""Read, filter and split the series, and write them by shard."""

from typing import Any

from forepool._data.panel import load_panel
from forepool._settings import validate
from forepool._workflow.job import job
from forepool._workflow.plan import split_into_shards
from forepool._workflow.store import write_records, write_rows

snakemake: Any

with job(snakemake) as out:
    settings = validate(snakemake.params.settings)
    panel = load_panel(settings)
    rows = (vars(series) | {"unique_id": series.id} for series in panel.series)
    write_rows(out.series, rows, ["unique_id", "domain", "role", "note"])
    for path, shard in zip(out.shards, split_into_shards(panel, settings.shards).values(), strict=True):
        write_records(path, shard)
