"""Write the report page."""

from pathlib import Path
from typing import Any

from forepool._report.study import study_page
from forepool._workflow.job import job
from forepool._workflow.result_files import read_tables

snakemake: Any

with job(snakemake) as out:
    figures = {Path(path).stem: Path(path).read_bytes() for path in snakemake.input.figures}
    page = study_page(read_tables(snakemake.input), figures, snakemake.params.settings)
    out.page.write_text(page, encoding="utf-8")
