"""The Model Confidence Set of each method at its best, all models combined, and the best model."""

from typing import Any

from forepool._evaluate.compare import compare
from forepool._evaluate.tables import finalists
from forepool._workflow.job import job
from forepool._workflow.store import read_rows, write_rows
from forepool._workflow.stored_losses import read_losses, side_by_side

snakemake: Any

with job(snakemake) as out:
    models, methods, outcomes = snakemake.params.models, snakemake.params.methods, snakemake.input.outcomes
    shards = len(outcomes) // len(methods)
    files = {method: outcomes[i * shards : (i + 1) * shards] for i, method in enumerate(methods)}
    *combinations, single = rows = finalists(list(read_rows(snakemake.input.sizes)), models)
    losses = [read_losses(files[row["method"]], [f"{row['strategy']}/{row['k']}"]) for row in combinations]
    losses.append(read_losses(files[methods[0]], ["models"])[:, [models.index(single["candidate"])]])
    results = compare(side_by_side(losses), [row["candidate"] for row in rows], "candidate", **snakemake.params.mcs)
    write_rows(out.table, (row | result for row, result in zip(rows, results, strict=True)))
