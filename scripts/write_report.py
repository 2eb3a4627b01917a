"""Write the report page."""

from pathlib import Path
from typing import Any

from forepool._report.catalogue import FIGURES, PAGES
from forepool._report.page import Run
from forepool._workflow.job import job
from forepool._workflow.result_files import read_tables

snakemake: Any

with job(snakemake) as out:
    params, study = snakemake.params, snakemake.params.settings["study"]
    files = zip(FIGURES[study].items(), snakemake.input.figures, strict=True)
    figures = {name: (Path(path).read_bytes(), entry.summary) for (name, entry), path in files}
    run = Run(params.settings, params.reading, params.notices, figures)
    out.page.write_text(PAGES[study].load()(read_tables(snakemake.input), run), encoding="utf-8")
