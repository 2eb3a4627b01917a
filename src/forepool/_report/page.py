"""What all report pages share. Templates escape every value, so users' text stays text."""

import base64
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined


@dataclass(frozen=True)
class Cell:
    text: str
    detail: str = ""  # a second, smaller line
    paper: str = ""  # the published figure
    shade: str = ""  # a Šidák mark


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[Cell]] = field(default_factory=list)
    note: str = ""


def text_rows(rows: Any) -> list[list[Cell]]:
    return [[Cell(str(value)) for value in row] for row in rows]


def listed(words: Any) -> str:
    """'a, b and c'."""
    *others, last = map(str, words)
    return f"{', '.join(others)} and {last}" if others else last


def render(template: str, **values: Any) -> str:
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["svg_address"] = lambda svg: f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return environment.get_template(template).render(**values)
