"""Merge the shards' interval scores."""

from typing import Any

import numpy as np

from forepool._evaluate.intervals import interval_rows
from forepool._workflow.job import job
from forepool._workflow.store import write_rows

snakemake: Any

with job(snakemake) as out:
    params = snakemake.params
    rows: list[dict[str, Any]] = []
    for method, paths in snakemake.input.items():
        sums = sum((np.load(path) for path in paths[1:]), np.load(paths[0]))
        rows += interval_rows(sums, method, params.strategies, len(params.models), params.levels)
    write_rows(out.table, rows)
