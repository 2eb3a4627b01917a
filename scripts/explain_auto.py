"""Write down what the choices of `auto` rest on, for the report."""

import json
from typing import Any

from forepool._forecast.auto import grounds
from forepool._forecast.recipe import Recipe
from forepool._workflow.job import job
from forepool._workflow.tally_files import read_tallies

snakemake: Any

with job(snakemake) as out:
    recipe, tallies = Recipe(**snakemake.params.recipe), read_tallies(snakemake.input.tallies)
    out.grounds.write_text(json.dumps(grounds(recipe, tallies)), encoding="utf-8")
