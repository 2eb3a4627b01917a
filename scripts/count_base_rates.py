"""Fill the contingency tables from all series."""

from typing import Any

from forepool._combine.base_rate_file import as_text
from forepool._select.contingency import count, latest_tables
from forepool._select.trials import Design, Trial
from forepool._workflow.job import job
from forepool._workflow.shard_files import read_backtests
from forepool._workflow.store import write_records

snakemake: Any

with job(snakemake) as out:
    design = Design(*snakemake.params.design)
    counts = count((Trial(*series, design) for series in read_backtests(snakemake.input)), design)
    write_records(out.counts, counts)
    out.saved.write_text(as_text(latest_tables(counts, design)), encoding="utf-8")
