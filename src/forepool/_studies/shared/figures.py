"""The step that draws a study's figure."""

from typing import Any

from forepool._report.results import Results
from forepool._report.style import as_images, styled
from forepool._studies.step import load_function


def draw_figure(figure: str, folder: str, dpi: int, **tables: Any) -> dict[str, bytes]:
    """By the function of that name in the study's figures.py."""
    with styled():
        return as_images(load_function(f"{folder}.figures", figure)(Results(tables)), dpi)
