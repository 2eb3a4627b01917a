"""Read, filter and split the series, and write them by shard."""

from itertools import groupby
from typing import Any

from forepool._errors import InputError
from forepool._intake.load import load_intake
from forepool._settings import validate
from forepool._spool import Spool
from forepool._workflow.job import job
from forepool._workflow.plan import source_hashes
from forepool._workflow.shards import shard_of
from forepool._workflow.store import write_records, write_rows

snakemake: Any

with job(snakemake) as out:
    params, settings = snakemake.params, validate(snakemake.params.settings)
    spool = Spool[Any]()
    intake = load_intake(settings, keep=lambda one: spool.add((shard_of(one.id, params.shards), one.id), one))
    if source_hashes(settings) not in ({}, params.content):
        raise InputError("the input file changed after the run began. Start it again.")
    rows = (vars(series) | {"unique_id": series.id} for series in intake.series)
    write_rows(out.series, rows, ["unique_id", "domain", "role", "note"])
    for path, (_, shard) in zip(out.shards, groupby(spool.items(), lambda item: item[0][0]), strict=True):
        write_records(path, [record for _, record in shard])
