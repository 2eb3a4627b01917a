"""The user's forecasts stand in for those of the models."""

import shutil
from typing import Any

from forepool._workflow.job import job

snakemake: Any

with job(snakemake) as out:
    shutil.copyfile(snakemake.input.backtests, out.backtests)
