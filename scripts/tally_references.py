"""Add up all series' losses by date, for the strategies that learn from other series."""

from typing import Any

from forepool._forecast.choose import references
from forepool._forecast.recipe import Recipe
from forepool._forecast.references import merge
from forepool._workflow.job import job
from forepool._workflow.shard_files import read_backtests
from forepool._workflow.store import write_records

snakemake: Any

with job(snakemake) as out:
    recipe = Recipe(**snakemake.params.recipe)
    tallies = (tally for series in read_backtests(snakemake.input) for tally in references(*series, recipe))
    write_records(out.tallies, list(merge(tallies).values()))
