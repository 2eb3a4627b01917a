"""Write the tables of the pooling study."""

from typing import Any

from forepool._evaluate.pooling import pooling_tables
from forepool._select.pooling import PoolScores
from forepool._workflow.job import job
from forepool._workflow.store import each_record, write_rows

snakemake: Any

with job(snakemake) as out:
    scores = list(each_record(snakemake.input.scores, PoolScores))
    for name, rows in pooling_tables(scores, snakemake.params.models).items():
        write_rows(getattr(out, name), rows)
