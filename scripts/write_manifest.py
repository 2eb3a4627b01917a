"""Record how the results were made."""

import json
from typing import Any

from forepool._workflow.job import job
from forepool._workflow.manifest import manifest

snakemake: Any

with job(snakemake) as out:
    content = manifest(snakemake.params.settings, snakemake.params.input_hashes)
    out.manifest.write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")
