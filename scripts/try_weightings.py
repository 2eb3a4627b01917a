"""Backtest each weighting of `auto` on one shard's series."""

from typing import Any

from forepool._forecast.recipe import Recipe
from forepool._forecast.stages import try_weightings
from forepool._workflow.job import job
from forepool._workflow.shard_files import read_backtests
from forepool._workflow.tally_files import read_tallies, write_tallies

snakemake: Any

with job(snakemake) as out:
    recipe, tallies = Recipe(**snakemake.params.recipe), read_tallies(snakemake.input.tallies)
    write_tallies(out.tallies, try_weightings(read_backtests(snakemake.input), recipe, tallies))
