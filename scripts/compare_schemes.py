"""Write the tables of a base-rate study."""

from typing import Any

from forepool._evaluate.base_rates import base_rate_tables
from forepool._select.trials import Results
from forepool._workflow.job import job
from forepool._workflow.store import each_record, write_rows

snakemake: Any

with job(snakemake) as out:
    params = snakemake.params
    results = list(each_record(snakemake.input.results, Results))
    for name, rows in base_rate_tables(results, params.criteria, params.draws, params.seed).items():
        write_rows(getattr(out, name), rows)
