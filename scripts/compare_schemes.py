"""Write the tables of a base-rate study."""

from typing import Any

from forepool._evaluate.base_rates import base_rate_tables
from forepool._select.trials import Results
from forepool._workflow.job import job
from forepool._workflow.store import read_records, write_rows

snakemake: Any

with job(snakemake) as out:
    params = snakemake.params
    results = [one for path in snakemake.input.results for one in read_records(path, Results)]
    for name, rows in base_rate_tables(results, params.criteria, params.draws, params.seed).items():
        write_rows(getattr(out, name), rows)
