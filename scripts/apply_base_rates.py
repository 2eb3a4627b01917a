"""Forecast one shard's series by every scheme, and score them."""

from typing import Any

from forepool._select.contingency import Counts, variants
from forepool._select.trials import Design, Trial
from forepool._workflow.job import job
from forepool._workflow.shard_files import read_backtests
from forepool._workflow.store import read_records, write_records

snakemake: Any

with job(snakemake) as out:
    design = Design(*snakemake.params.design)
    tables = variants(read_records(snakemake.input.counts, Counts), design, snakemake.params.saved)
    trials = (Trial(*series, design) for series in read_backtests(snakemake.input))
    write_records(out.results, [trial.results(tables[trial.case.frequency, trial.case.domain]) for trial in trials])
