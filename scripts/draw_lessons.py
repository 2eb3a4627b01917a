"""Cluster the sample of reference series, and test the sizes on it."""

from typing import Any

from forepool._backtest.windows import Spans
from forepool._evaluate.lessons import learn
from forepool._select.subsets import Subsets
from forepool._select.sweep import Sweep
from forepool._workflow.job import job
from forepool._workflow.lesson_files import write_lessons
from forepool._workflow.shard_files import read_panel
from forepool._workflow.sweep_files import read_summary

snakemake: Any

with job(snakemake) as out:
    params = snakemake.params
    spans, subsets = Spans(*params.spans), Subsets(params.models, params.mcs["seed"])
    sweep = Sweep(subsets, snakemake.wildcards.method, spans.train, params.options)
    sample, reference = read_panel(snakemake.input), read_summary([snakemake.input.summary]).reference
    write_lessons(out.lessons, learn(sample, sweep, spans, reference, params.strategies, **params.mcs))
