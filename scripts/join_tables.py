"""Join the parts into the result tables."""

from typing import Any

from forepool._evaluate.tables import size_tests, strategy_tests, with_marks
from forepool._workflow.job import job
from forepool._workflow.store import read_rows, write_rows

snakemake: Any

with job(snakemake) as out:
    parts, models, methods = snakemake.input, snakemake.params.models, snakemake.params.methods
    # Every method gives the same results for single models, so the first stands for all.
    singles = {row["subset"]: row["mase"] for row in read_rows(parts.subsets[:1]) if row["k"] == "1"}
    write_rows(out.models, ({"model": model, "mase": singles[model]} for model in models))
    ranked_singles = (row for row in read_rows(parts.rankings[:1]) if row["k"] == "1")
    write_rows(out.expost_models, ranked_singles, ["scenario", "rank", "mase"])
    write_rows(out.subsets, (row for row in read_rows(parts.subsets) if row["k"] != "1"))
    write_rows(out.expost, (row for row in read_rows(parts.rankings) if row["k"] != "1"))
    write_rows(out.strategies, with_marks(read_rows(parts.strategies), lambda row: strategy_tests(models)))
    write_rows(out.sizes, with_marks(read_rows(parts.sizes), lambda row: len(size_tests(row["strategy"], methods))))
    write_rows(out.choices, read_rows(parts.choices))
