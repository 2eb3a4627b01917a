"""Let each strategy choose for one shard's evaluation series."""

from typing import Any

import numpy as np

from forepool._backtest.windows import Spans
from forepool._select.apply import apply_strategies
from forepool._select.subsets import Subsets
from forepool._select.sweep import Sweep
from forepool._workflow.job import job
from forepool._workflow.lesson_files import read_lessons
from forepool._workflow.shard_files import read_panel
from forepool._workflow.sweep_files import read_summary, write_outcomes

snakemake: Any

with job(snakemake) as out:
    params = snakemake.params
    spans = Spans(*params.spans)
    sweep = Sweep(Subsets(params.models, params.seed), snakemake.wildcards.method, spans.train, params.options)
    panel = read_panel(snakemake.input)
    reference = read_summary([snakemake.input.summary]).reference
    lessons = read_lessons(snakemake.input.lessons)
    outcomes = apply_strategies(panel, sweep, spans, params.strategies, reference, lessons, params.levels)
    np.save(out.intervals, outcomes.intervals)
    write_outcomes(out.outcomes, outcomes, params.strategies)
    members = dict(zip(params.strategies, outcomes.members.swapaxes(0, 1), strict=True))
    np.savez(out.members, ids=np.array(outcomes.ids, str), **members)
