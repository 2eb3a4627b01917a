"""What the tests of the reader share."""

import re
import shlex

import numpy as np
import openpyxl
import yaml

from forepool._data.options import ReadOptions
from forepool._data.read import read_series


def write(folder, content):
    """Text or bytes as a text file, and a list of rows as a workbook."""
    if not isinstance(content, list):
        (folder / "data.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder / "data.csv"
    book = openpyxl.Workbook()
    for row in content:
        book.active.append(row)
    book.save(folder / "data.xlsx")
    return folder / "data.xlsx"


def read(folder, content, **options):
    return read_series(write(folder, content), ReadOptions(**options))


def contents(panel):
    """Each series' first date and values, with None in the gaps."""
    return {
        one.id: ("".join(panel.calendar.text(one.ds[:1])), [None if np.isnan(y) else y for y in one.y.tolist()])
        for one in panel.series
    }


def advice(error):
    """The settings of each choice in a message, read as a shell and `--set` would."""
    argument = r"""--set ((?:'[^']*'|"'")+|\S*[^\s.])"""
    found = []
    for choice in re.finditer(rf"(?:{argument} ?)+", str(error)):
        pairs = (shlex.split(text)[0].removeprefix("data.").split("=", 1) for text in re.findall(argument, choice[0]))
        found.append({key: yaml.safe_load(value) for key, value in pairs})
    return found
