"""Fit one model at every origin of one shard's series."""

from importlib import import_module
from typing import Any

from forepool._backtest.origins import Case
from forepool._backtest.rolling import roll
from forepool._workflow.job import job
from forepool._workflow.store import read_records, write_records

snakemake: Any

with job(snakemake) as out:
    params = snakemake.params
    module, attribute = params.model  # not through the registry: a new line there should rerun no fit
    model_class = getattr(import_module(module), attribute)
    fits = []
    for case in read_records(snakemake.input.series, Case):
        model = model_class(season_length=case.period, seed=params.seed, **params.options)
        fits.append(roll(model, case.y, case.cutoffs, case.horizon, case.starts))
    write_records(out.fits, fits)
