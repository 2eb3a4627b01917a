"""The file in which contingency tables are saved."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from forepool._errors import InputError
from forepool._types import Floats

FORMAT, FORMAT_VERSION = "forepool base rates", 1
SavedTable = dict[str, Any]  # frequency, criterion, models, and counts with a row for each selected model


def as_text(tables: list[SavedTable]) -> str:
    return json.dumps({"format": FORMAT, "format_version": FORMAT_VERSION, "tables": tables}) + "\n"


def read_tables(path: Path) -> list[SavedTable]:
    try:
        content = json.loads(path.expanduser().read_bytes())
        if content["format"] != FORMAT:
            raise ValueError(f"its format is {content['format']!r}")
        if content["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} has format version {content['format_version']}, and needs a newer forepool")
        for table in content["tables"]:
            counts = np.array(table["counts"], float)
            if counts.shape != (len(table["models"]),) * 2 or not (counts >= 0).all():
                raise ValueError(f"the counts for {table['frequency']} and {table['criterion']} are damaged")
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read the base rates in {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{path} is not a whole file of base rates: {error}") from None
    return content["tables"]


def pick_table(tables: list[SavedTable], models: list[str], criterion: str, frequency: str | None) -> Floats:
    """The counts for `models`, in their order."""
    suited = [one for one in tables if one["criterion"] == criterion and frequency in (None, one["frequency"])]
    if len(suited) != 1:
        held = ", ".join(f"{one['frequency']} by {one['criterion']}" for one in tables)
        problem = "several tables; choose one by the option frequency" if suited else "no such table"
        raise InputError(
            f"for {frequency or 'any frequency'} by {criterion}, the base rates have {problem}. They hold: {held}"
        )
    if absent := [name for name in models if name not in suited[0]["models"]]:
        raise InputError(f"the saved base rates have no row for {', '.join(sorted(absent))}")
    places = [suited[0]["models"].index(name) for name in models]
    return np.array(suited[0]["counts"], float)[np.ix_(places, places)]
