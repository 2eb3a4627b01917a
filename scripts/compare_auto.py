"""The Model Confidence Set of the strategies that need no k, and their benchmarks."""

from typing import Any

from forepool._evaluate.compare import compare
from forepool._evaluate.tables import auto_benchmarks
from forepool._workflow.job import job
from forepool._workflow.store import read_rows, write_rows
from forepool._workflow.stored_losses import read_losses, side_by_side
from forepool._workflow.sweep_files import read_array

snakemake: Any

with job(snakemake) as out:
    models, methods, inputs = snakemake.params.models, snakemake.params.methods, snakemake.input
    shards = len(inputs.auto)
    files = {method: inputs.outcomes[i * shards : (i + 1) * shards] for i, method in enumerate(methods)}
    named = {path: read_array(path, "candidates").tolist() for path in inputs.auto}
    names = max(named.values(), key=len)  # a shard with nothing to score names none
    losses = [read_losses([path for path in named if named[path]], names)]
    *combinations, single = benchmarks = auto_benchmarks(list(read_rows(inputs.sizes)), models)
    losses += [read_losses(files[row["method"]], [f"{row['strategy']}/{row['k']}"]) for row in combinations]
    losses.append(read_losses(files[methods[0]], ["models"])[:, [models.index(single["candidate"])]])
    names += [row["candidate"] for row in benchmarks]
    write_rows(out.table, compare(side_by_side(losses), names, "candidate", **snakemake.params.mcs))
