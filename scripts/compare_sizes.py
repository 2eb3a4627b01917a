"""For each strategy: the Model Confidence Set of all k and the single models, and what it chose."""

from typing import Any

from forepool._evaluate.choices import choice_rows
from forepool._evaluate.compare import compare
from forepool._select.subsets import Subsets
from forepool._workflow.job import job
from forepool._workflow.store import write_rows
from forepool._workflow.stored_losses import read_losses
from forepool._workflow.sweep_files import read_array

snakemake: Any

with job(snakemake) as out:
    params, files = snakemake.params, snakemake.input.outcomes
    subsets = Subsets(params.models, params.mcs["seed"])
    ks = [str(k) for k in range(2, len(params.models) + 1)]
    sizes, choices = [], []
    for strategy in params.strategies:
        labels = {"strategy": strategy, "method": snakemake.wildcards.method}
        losses = read_losses(files, [*(f"{strategy}/{k}" for k in ks), "models"])
        rows = compare(losses, ks + params.models, "candidate", **params.mcs)
        # A member may be named like a number, so k tells the two kinds of candidate apart.
        sizes += [labels | row | {"k": ks[i] if i < len(ks) else 1} for i, row in enumerate(rows)]
        pairs = zip(snakemake.input.members, files, strict=True)
        shards = ((read_array(members, strategy), read_array(outcomes, "domains")) for members, outcomes in pairs)
        choices += [labels | row for row in choice_rows(shards, subsets.models)]
    write_rows(out.sizes, sizes)
    write_rows(out.choices, choices)
