"""Add up all series' losses by date, for the strategies that learn from other series."""

from typing import Any

from forepool._backtest.origins import Case
from forepool._backtest.table import Backtest
from forepool._forecast.recipe import Recipe
from forepool._forecast.references import merge, tally_losses
from forepool._workflow.job import job
from forepool._workflow.store import read_records, write_records

snakemake: Any

with job(snakemake) as out:
    recipe = Recipe(**snakemake.params.recipe)
    tallies = (
        tally_losses(case, series, recipe)
        for cases, backtests in zip(snakemake.input.series, snakemake.input.backtests, strict=True)
        for case, series in zip(read_records(cases, Case), read_records(backtests, Backtest), strict=True)
    )
    write_records(out.tallies, list(merge(tallies).values()))
