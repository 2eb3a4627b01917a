"""Combine every subset for one shard, and keep the sums of the losses."""

from typing import Any

from forepool._backtest.windows import Spans
from forepool._select.subsets import Subsets
from forepool._select.summary import summarise
from forepool._select.sweep import Sweep
from forepool._workflow.job import job
from forepool._workflow.shard_files import read_panel
from forepool._workflow.sweep_files import write_summary

snakemake: Any

with job(snakemake) as out:
    spans, subsets = Spans(*snakemake.params.spans), Subsets(snakemake.params.models, snakemake.params.seed)
    sweep = Sweep(subsets, snakemake.wildcards.method, spans.train, snakemake.params.options)
    write_summary(out.summary, summarise(read_panel(snakemake.input), sweep, spans))
