"""Write down what the choices of `auto` rest on, for the report."""

import json
from typing import Any

from forepool._select.auto_study import grounds
from forepool._select.subsets import Subsets
from forepool._workflow.job import job
from forepool._workflow.lesson_files import read_lessons

snakemake: Any

with job(snakemake) as out:
    models = Subsets(snakemake.params.models, snakemake.params.seed).models
    out.grounds.write_text(json.dumps(grounds(models, read_lessons(snakemake.input.lessons).auto)), encoding="utf-8")
