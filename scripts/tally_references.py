"""Tally one shard's errors by date, for the strategies that learn from other series."""

from typing import Any

from forepool._forecast.recipe import Recipe
from forepool._forecast.stages import tally_references
from forepool._workflow.job import job
from forepool._workflow.shard_files import read_backtests
from forepool._workflow.tally_files import write_tallies

snakemake: Any

with job(snakemake) as out:
    write_tallies(out.tallies, tally_references(read_backtests(snakemake.input), Recipe(**snakemake.params.recipe)))
