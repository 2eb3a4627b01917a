"""Let the strategies that need no k forecast one shard's evaluation series."""

from itertools import zip_longest
from typing import Any

import numpy as np

from forepool._backtest.windows import Spans
from forepool._select.apply_auto import Learnt, apply_auto_strategies
from forepool._select.subsets import Subsets
from forepool._select.sweep import Sweep
from forepool._workflow.job import job
from forepool._workflow.lesson_files import read_lessons
from forepool._workflow.shard_files import read_panel
from forepool._workflow.sweep_files import read_summary

snakemake: Any

with job(snakemake) as out:
    params, files = snakemake.params, snakemake.input
    spans, subsets = Spans(*params.spans), Subsets(params.models, params.seed)
    methods = [
        Learnt(Sweep(subsets, method, spans.train, options), read_summary([summary]).reference, read_lessons(lessons))
        for (method, options), summary, lessons in zip_longest(params.options, files.summaries, files.lessons)
    ]
    ids, losses = apply_auto_strategies(read_panel(files), methods, spans, params.strategies)
    arrays: dict[str, Any] = {"ids": np.array(ids, str), "candidates": np.array(list(losses), str)} | losses
    np.savez(out.outcomes, **arrays)
