"""Serial numbers, such as those of receipts. They are no amounts and name no series, so their rows are counted."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from forepool._data import names
from forepool._data.advice import Remedy
from forepool._data.date_column import holds
from forepool._data.dates import Dates
from forepool._data.table import Codes, Table, as_text

_DOCUMENT = re.compile(
    r"(?:sales|purchase)?(?:transaction|trans|txn|receipt|invoice|order|ticket|bill|booking|document"
    r"|beleg|bon|rechnungs?|auftrags?|bestell|factura|facture|pedido|commande)"
    r"(?P<number>id|no|nr|num|number|nummer|ref|reference|code)?"
)
_NUMBER_WORDS = {"id", "no", "nr", "num", "number", "nummer"}
_WHOLE = re.compile(r"\d+(\.0)?|\d{1,3}(\D\d{3})+")  # a spreadsheet may have put in separators
_LEAST_NUMBERS = 10


def is_serial(table: Table, column: int, dates: Dates | None) -> bool:
    """The less its name says, the more its numbers must show."""
    name = table.names[column].replace("#", " no")
    document = _DOCUMENT.fullmatch(names.plain(name))
    if (document and document["number"]) or names.words(name)[-1:] == ["id"]:
        return True
    if dates is None or not holds(table, column, _WHOLE.fullmatch):
        return False
    codes, distinct = table.encoded(column)
    digits = pd.Series(as_text(distinct).to_pylist()).str.replace(r"\.0$|\D", "", regex=True)
    numbers = pd.to_numeric(digits, errors="coerce").to_numpy(float)[codes]
    rows = pd.DataFrame({"number": numbers, "time": dates.instants.astype(np.int64)[dates.codes]}).dropna()
    spans = rows.groupby("number")["time"].agg(["min", "max", "size"])
    if len(spans) < _LEAST_NUMBERS:
        return False
    follows_time = np.mean(np.diff(spans["min"]) >= 0) > 0.95 and spans["min"].nunique() > 1
    has_lines = spans["size"].nunique() > 2 or np.mean(spans["size"] != spans["size"].iloc[0]) > 0.2
    are_receipts = has_lines and (spans["min"] == spans["max"]).all()
    if document or _NUMBER_WORDS.intersection(names.words(name)[-1:]):
        steps = np.abs(np.diff(rows["number"]))
        return bool(follows_time or are_receipts or np.mean(steps[steps > 0] == 1) > 0.7)
    return bool(follows_time and are_receipts)


def names_documents(table: Table, column: int, dates: Codes | None) -> bool:
    """Whether its labels, which need not be numbers, are those of receipts or orders that have one date each."""
    if dates is None or not _DOCUMENT.fullmatch(names.plain(table.names[column])):
        return False
    codes, labels = table.encoded(column)
    return len(pd.unique(codes.astype(np.int64) * (int(dates.max()) + 1) + dates)) < 1.5 * len(labels)


def counts_by(periods: Iterable[str]) -> list[Remedy]:
    return [Remedy({"period": period, "repeated": "count"}, f"{period} counts of rows") for period in periods]
