"""Draw a bounded sample of the reference series, a shard at a time."""

from types import SimpleNamespace
from typing import Any

from forepool._backtest.windows import Spans
from forepool._select.lessons import reference_sample
from forepool._workflow.job import job
from forepool._workflow.shard_files import read_panel
from forepool._workflow.store import write_records

snakemake: Any

with job(snakemake) as out:
    shards = (SimpleNamespace(backtests=path, absent=snakemake.input.absent) for path in snakemake.input.backtests)
    panel = (series for shard in shards for series in read_panel(shard))
    write_records(out.sample, reference_sample(panel, Spans(*snakemake.params.spans), snakemake.params.seed))
