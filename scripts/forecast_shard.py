"""Fit one model at every origin of one shard's series."""

from importlib import import_module
from typing import Any

from forepool._backtest.rolling import last_cutoffs, roll
from forepool._backtest.windows import Spans
from forepool._data.series import Series
from forepool._workflow.job import job
from forepool._workflow.store import read_records, write_records

snakemake: Any

with job(snakemake) as out:
    params = snakemake.params
    module, attribute = params.model  # not through the registry: a new line there should rerun no fit
    model_class = getattr(import_module(module), attribute)
    fits = []
    for series in read_records(snakemake.input.series, Series):
        model = model_class(season_length=params.season_length, seed=params.seed, **params.options)
        cutoffs = last_cutoffs(len(series.y), Spans(*params.spans).origins(series.role), params.horizon)
        fits.append(roll(model, series.y, cutoffs, params.horizon))
    write_records(out.fits, fits)
