"""Form, weigh and score every pool for one shard's series."""

from typing import Any

from forepool._select.pooling import score_pools
from forepool._workflow.job import job
from forepool._workflow.shard_files import read_backtests
from forepool._workflow.store import write_records

snakemake: Any

with job(snakemake) as out:
    params = snakemake.params
    panel = read_backtests(snakemake.input)
    scores = [score_pools(series, fits, params.models, params.test_origins, params.seed) for _, series, fits in panel]
    write_records(out.scores, scores)
