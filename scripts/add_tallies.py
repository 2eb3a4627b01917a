"""Add up the shards' tallies."""

from typing import Any

from forepool._workflow.job import job
from forepool._workflow.tally_files import read_tallies, write_tallies

snakemake: Any

with job(snakemake) as out:
    write_tallies(out.tallies, read_tallies(snakemake.input.tallies))
