"""Choose members and weights for one shard's series, and combine their forecasts."""

from typing import Any

from forepool._forecast.outlook import look_ahead
from forepool._forecast.recipe import Recipe
from forepool._forecast.references import Tally, merge
from forepool._workflow.job import job
from forepool._workflow.shard_files import read_backtests
from forepool._workflow.store import read_records, write_records

snakemake: Any

with job(snakemake) as out:
    recipe, tallies = Recipe(**snakemake.params.recipe), merge(read_records(snakemake.input.tallies, Tally))
    outlooks, errors = zip(*(look_ahead(*one, recipe, tallies) for one in read_backtests(snakemake.input)), strict=True)
    write_records(out.outlooks, list(outlooks))
    write_records(out.errors, list(merge(errors).values()))
