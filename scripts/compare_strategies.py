"""The Model Confidence Set of the strategies, for one method and k."""

from typing import Any

from forepool._evaluate.compare import compare
from forepool._workflow.job import job
from forepool._workflow.store import write_rows
from forepool._workflow.stored_losses import read_losses

snakemake: Any

with job(snakemake) as out:
    method, k, strategies = snakemake.wildcards.method, snakemake.wildcards.k, snakemake.params.strategies
    losses = read_losses(snakemake.input.outcomes, [f"{strategy}/{k}" for strategy in strategies])
    rows = compare(losses, strategies, "strategy", **snakemake.params.mcs)
    write_rows(out.table, ({"method": method, "k": k} | row for row in rows))
