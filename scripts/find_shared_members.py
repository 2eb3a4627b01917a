"""Count how often each model is in the best subsets."""

from typing import Any

from forepool._evaluate.shared_members import shared_member_rows
from forepool._select.subsets import Subsets
from forepool._workflow.job import job
from forepool._workflow.store import write_rows
from forepool._workflow.sweep_files import read_summary

snakemake: Any

with job(snakemake) as out:
    subsets = Subsets(snakemake.params.models, snakemake.params.seed)
    rows: list[dict[str, Any]] = []
    for method, path in zip(snakemake.params.methods, snakemake.input.summaries, strict=True):
        rows += shared_member_rows(read_summary([path]), subsets, method)
    write_rows(out.table, rows)
