"""Merge the shards' sums, and rank the subsets with hindsight."""

from typing import Any

from forepool._errors import InputError
from forepool._evaluate.expost import ranking_rows, subset_rows
from forepool._select.subsets import Subsets
from forepool._workflow.job import job
from forepool._workflow.store import write_rows
from forepool._workflow.sweep_files import read_summary, write_summary

snakemake: Any

with job(snakemake) as out:
    summary = read_summary(snakemake.input.summaries)
    if not summary.evaluation:
        raise InputError(
            "no observation can be scored: each follows a constant history or a failed fit "
            "(see tables/coverage.csv and failures.csv)"
        )
    subsets, method = Subsets(snakemake.params.models, snakemake.params.seed), snakemake.wildcards.method
    write_summary(out.summary, summary)
    write_rows(out.subsets, subset_rows(summary, subsets, method))
    write_rows(out.rankings, ranking_rows(summary, subsets, method))
