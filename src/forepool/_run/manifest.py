"""`manifest.json`: how an output folder was made, and the version of its format."""

import json
import platform
from typing import Any

from forepool._folder import FORMAT_VERSION
from forepool._hashing import file_hash
from forepool._models.base import Spec
from forepool._run.provenance import code_hashes, library_versions, pretrained_revisions
from forepool._run.store import Stored


def write_manifest(
    settings: dict[str, Any], input_hashes: dict[str, str], specs: list[Spec], names: list[str], all_results: Stored
) -> str:
    """The results' hashes tell edits in a copy of the folder that lacks the receipts."""
    files = dict(sorted(zip(names, map(file_hash, all_results.paths), strict=True)))
    return json.dumps(origin_of_results(settings, input_hashes, specs) | {"files": files}, indent=2) + "\n"


def origin_of_results(settings: dict[str, Any], input_hashes: dict[str, str], specs: list[Spec]) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "settings": settings,
        "versions": {"python": platform.python_version()} | library_versions(settings, specs),
        "input_hashes": input_hashes,
        "code_hashes": code_hashes(settings, specs),
        "pretrained": pretrained_revisions(specs),
    }
