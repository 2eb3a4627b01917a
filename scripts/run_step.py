"""The script of every rule: it calls the step that the rule's params name."""

from typing import Any

from forepool._run.snakemake_job import run_job

snakemake: Any

run_job(snakemake)
