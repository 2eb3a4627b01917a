"""The script of every rule: it calls the step that the rule's params name."""

from typing import Any

from forepool._run.job_start import start_job

snakemake: Any

start_job(snakemake)
