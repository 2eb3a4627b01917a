"""Write the tables of the pooling study."""

from typing import Any

from forepool._evaluate.pooling import pooling_tables
from forepool._select.pooling import PoolScores
from forepool._workflow.job import job
from forepool._workflow.store import read_records, write_rows

snakemake: Any

with job(snakemake) as out:
    scores = [one for path in snakemake.input.scores for one in read_records(path, PoolScores)]
    for name, rows in pooling_tables(scores, snakemake.params.models).items():
        write_rows(getattr(out, name), rows)
