"""The step that writes a study's report."""

from collections.abc import Sequence
from typing import Any

from forepool._report.page import Run
from forepool._report.results import Results
from forepool._studies.step import load_function


def write_report(
    svg: Sequence[bytes],
    folder: str,
    captions: dict[str, str],
    settings: dict[str, Any],
    source: str,
    reading: list[str],
    notices: list[str],
    **tables: Any,
) -> str:
    """By the function `page` in the study's report.py."""
    figures = {name: (image, caption) for (name, caption), image in zip(captions.items(), svg, strict=True)}
    return load_function(f"{folder}.report", "page")(Results(tables), Run(settings, source, reading, notices, figures))
