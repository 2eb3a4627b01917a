"""Choose members and weights for one shard's series, and combine their forecasts."""

from typing import Any

from forepool._forecast.recipe import Recipe
from forepool._forecast.stages import look_ahead
from forepool._workflow.job import job
from forepool._workflow.shard_files import read_backtests
from forepool._workflow.store import write_records
from forepool._workflow.tally_files import read_tallies

snakemake: Any

with job(snakemake) as out:
    recipe, tallies = Recipe(**snakemake.params.recipe), read_tallies(snakemake.input.tallies)
    outlooks, errors = look_ahead(read_backtests(snakemake.input), recipe, tallies)
    write_records(out.outlooks, outlooks)
    write_records(out.errors, [errors])
