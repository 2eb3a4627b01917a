"""What all report pages share: "base.html", "parts.html" and "page.css".

Templates escape every value, so users' text stays text.
"""

import base64
import csv
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from forepool._models.base import Spec
from forepool._report.page_table import PageTable, text_rows
from forepool._report.results import Results
from forepool._report.sources import Citation

COMPARISON = Path(__file__).with_name("comparison.html")  # a page of answers, tables and figures
_VIEWER = Path(__file__).parent / "viewer/viewer.html"  # the parts of a page that shows one series at a time
_MAX_LISTED = 50
_HEADING = re.compile(r"^<h2>([^<]+)</h2>", re.MULTILINE)


class Page(NamedTuple):
    html: str
    tables: list[PageTable]  # those that it shows


@dataclass(frozen=True)
class Run:
    settings: dict[str, Any]
    source: str  # the name of the data
    reading: list[str]  # how the user's file was read
    notices: list[str]
    figures: dict[str, tuple[bytes, str]]  # the SVG and the caption
    specs: dict[str, Spec]  # of the models that were fitted

    @property
    def file(self) -> str:
        """The name of the user's file, if there is one."""
        return Path(self.settings["data"]["forecasts"] or self.settings["data"]["file"] or "").name

    @property
    def is_m3_monthly(self) -> bool:
        data = self.settings["data"]
        return not self.file and (data["competition"], data["frequency"]) == ("m3", "monthly")


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def counted_notices(tables: Results, counts: dict[str, int]) -> list[str]:
    """A sentence for the excluded series, and for each of `counts` that is not zero."""
    excluded = {"series are excluded; series.csv has the causes": (tables["series"]["role"] == "excluded").sum()}
    return [f"{count:,} {what}." for what, count in (excluded | counts).items() if count]


def failed_fits(tables: Results) -> pd.DataFrame:
    """The number of `fits` for each `cause` and `model`."""
    counts = pd.concat(chunk.groupby(["cause", "model"]).size() for chunk in tables.chunks("failures"))
    return counts.groupby(level=["cause", "model"]).sum().reset_index(name="fits")


def left_out(tables: Results, file: str = "left_out") -> list[PageTable]:
    excluded = tables["series"][tables["series"]["role"] == "excluded"][["unique_id", "note"]]
    failures = failed_fits(tables).groupby("cause").agg({"model": listed, "fits": "sum"}).reset_index()
    return [
        PageTable(title, header, text_rows(rows.head(_MAX_LISTED).to_numpy()), note * (len(rows) > _MAX_LISTED), file)
        for title, header, rows, note in [
            ("Excluded series", ["Series", "Cause"], excluded, "series.csv has the rest."),
            ("Failed fits", ["Cause", "Models", "Fits"], failures, "failures.csv has the rest."),
        ]
        if len(rows)
    ]


def published(file: Path, keys: int) -> dict[tuple[str, ...], list[str]]:
    """A paper's figures, by the file's first `keys` columns."""
    rows = file.read_text(encoding="utf-8").splitlines()[1:]
    return {tuple(row[:keys]): row[keys:] for row in csv.reader(rows)}


def listed(words: Any) -> str:
    """'a, b and c'."""
    *others, last = map(str, words)
    return f"{', '.join(others)} and {last}" if others else last


def _without_folders(value: Any) -> Any:
    """A report gets passed around, so it names files and not the folders above them."""
    if isinstance(value, dict):
        return {key: _without_folders(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_without_folders, value))
    return Path(value).name if isinstance(value, str) and Path(value).is_absolute() else value


def _with_contents(body: str) -> tuple[list[tuple[str, str]], str]:
    """The address and the title of each heading that starts a line, and the body with those addresses."""
    contents = []

    def addressed(heading: re.Match[str]) -> str:
        contents.append((address := re.sub(r"\W+", "-", heading[1].lower()).strip("-"), heading[1]))
        return f'<h2 id="{address}">{heading[1]}</h2>'

    return contents, _HEADING.sub(addressed, body)


def render(template: Path, run: Run, sources: list[Citation], **values: Any) -> Page:
    tables: list[PageTable] = []
    loader = FileSystemLoader([template.parent, Path(__file__).parent, _VIEWER.parent])
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["svg_address"] = lambda svg: f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    environment.filters["with_contents"] = _with_contents
    environment.globals["note_as_shown"] = tables.append
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    shown = run.settings | {"data": {key: value for key, value in run.settings["data"].items() if value}}
    html = environment.get_template(template.name).render(
        source=run.source,
        settings=yaml.safe_dump(_without_folders(shown), sort_keys=False, allow_unicode=True),
        reading=run.reading,
        figures=run.figures,
        sources=sources,
        **values,
    )
    return Page(html, tables)
