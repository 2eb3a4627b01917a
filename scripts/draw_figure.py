"""Draw one figure from the result tables."""

from typing import Any

from forepool._report.catalogue import FIGURES
from forepool._report.style import save
from forepool._workflow.job import job
from forepool._workflow.result_files import read_tables

snakemake: Any

with job(snakemake) as out:
    draw = FIGURES[snakemake.params.study][snakemake.wildcards.figure].load()
    save(draw(read_tables(snakemake.input)), out.svg, out.png, snakemake.params.dpi)
