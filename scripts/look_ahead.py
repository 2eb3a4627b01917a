"""Choose members and weights for one shard's series, and combine their forecasts."""

from typing import Any

from forepool._backtest.origins import Case
from forepool._backtest.table import Backtest
from forepool._forecast.outlook import look_ahead
from forepool._forecast.recipe import Recipe
from forepool._forecast.references import Tally, merge
from forepool._workflow.job import job
from forepool._workflow.store import read_records, write_records

snakemake: Any

with job(snakemake) as out:
    recipe, tallies = Recipe(**snakemake.params.recipe), merge(read_records(snakemake.input.tallies, Tally))
    cases, panel = read_records(snakemake.input.series, Case), read_records(snakemake.input.backtests, Backtest)
    outlooks, errors = zip(*(look_ahead(*one, recipe, tallies) for one in zip(cases, panel, strict=True)), strict=True)
    write_records(out.outlooks, list(outlooks))
    write_records(out.errors, list(merge(errors).values()))
