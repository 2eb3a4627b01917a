"""What each column of a table is for, other than dates: ids, values, domains and roles."""

import re

import numpy as np
import pandas as pd

from forepool._data import names
from forepool._data.cells import MISSING, kind_of
from forepool._data.date_column import whole_numbers
from forepool._data.dates import Dates
from forepool._data.options import ReadOptions
from forepool._data.series import EVALUATION, REFERENCE
from forepool._data.table import Codes, Table

ID_JOINER = "/"


def named_columns(table: Table, given: list[str] | None, option: str) -> list[int]:
    return list(dict.fromkeys(table.named(name, option) for name in given or []))


def free_columns(table: Table, *taken: int | None) -> list[int]:
    """The columns that have no use yet."""
    used = set(taken)
    named = {table.find([name], range(len(table.names))) for name in ("domain", "role")}
    return [column for column in range(len(table.names)) if column not in used and column not in named]


def find_id_columns(table: Table, free: list[int], dates: Dates | None, options: ReadOptions) -> list[int]:
    """The columns that tell series apart. One with an unusual name counts only if it explains repeated dates."""
    if options.id or options.layout == "columns":
        return named_columns(table, options.id, "id")
    if (standard := table.find(names.ID[:1], free)) is not None:
        return [standard]
    usual = [column for column in free if is_id_name(table.names[column]) and table.kind(column) != "empty"]
    texts = [column for column in free if table.kind(column) == "text" and not _is_date_part(table, column)]
    if dates and not usual and not texts and len(dates.local) < len(table):
        texts = [column for column in free[:-1] if _holds_codes(table, column)]
    chosen: list[int] = []
    key = pd.factorize(dates.instants)[0][dates.codes] if dates else np.zeros(len(table), dtype=np.int64)
    distinct = int(key.max()) + 1
    for column in dict.fromkeys(usual + texts):
        if chosen and distinct == len(table):
            break
        codes, labels = table.labels(column)
        if len(labels) == len(table) > 1 or (column not in usual and "" in labels):
            continue  # row numbers or remarks
        finer, keys = pd.factorize(key.astype(np.int64) * len(labels) + codes)
        is_label = names.plain(table.names[column]) in names.ID + (names.LABEL if column in texts else [])
        if (is_label and not chosen) or len(keys) > distinct * (1 if column in usual else 1.2):
            chosen.append(column)
            key, distinct = finer, len(keys)
    return sorted(chosen)


def read_ids(table: Table, columns: list[int]) -> tuple[Codes, list[str]]:
    """A code for each row, and the ids. Several columns give ids like `north/007`."""
    codes, ids = np.zeros(len(table), dtype=np.int32), [""]
    for column in columns:
        own_codes, labels = table.labels(column)
        if "" in labels:
            row = int(np.argmax(own_codes == labels.index("")))
            advice = "Fill it in, or name another column with --set data.id=NAME."
            raise table.error(f"the cell in '{table.names[column]}' is empty. {advice}", row)
        if column == columns[0]:
            codes, ids = own_codes.astype(np.int32, copy=False), labels
        else:
            joint, pairs = pd.factorize(codes.astype(np.int64) * len(labels) + own_codes)
            ids = [ids[pair // len(labels)] + ID_JOINER + labels[pair % len(labels)] for pair in pairs.tolist()]
            codes = joint.astype(np.int32)
    if (twice := pd.Index(ids).duplicated()).any():
        at = int(twice.argmax())
        raise table.error(f"two different series get the id '{ids[at]}'. Rename one.", int(np.argmax(codes == at)))
    return codes, ids


def value_columns(table: Table, free: list[int]) -> list[int]:
    """The columns of numbers, but for row numbers, parts of the date and further dates."""
    numeric = [column for column in free if table.kind(column) in ("number", "empty")]
    values = [column for column in numeric if not _is_date_part(table, column) and not _is_row_number(table, column)]
    return values or numeric[-1:]


def column_ids(table: Table, columns: list[int]) -> list[str]:
    """The columns' names, which must differ to serve as ids."""
    ids = [table.names[column] or f"column {column + 1}" for column in columns]
    if (twice := pd.Index(ids).duplicated()).any():
        raise table.error(f"two columns are named '{ids[int(twice.argmax())]}'. Rename or remove one.")
    return ids


def read_attribute(table: Table, name: str, series: Codes, ids: list[str]) -> dict[str, str]:
    """Each series' domain or role, where the file gives one."""
    if (column := table.find([name], range(len(table.names)))) is None:
        return {}
    codes, labels = table.labels(column)
    if name == "role":
        labels = ["" if label.lower() in MISSING else label.lower() for label in labels]
        for code, label in enumerate(labels):
            if label not in ("", REFERENCE, EVALUATION):
                cause = f"the role '{label}' is unknown. Write {REFERENCE} or {EVALUATION}, or leave it empty."
                raise table.error(cause, int(np.argmax(codes == code)))
    merged, distinct = pd.factorize(np.array(labels, dtype=object))
    rows = np.flatnonzero(np.array(labels, dtype=bool)[codes])
    given, owners = merged[codes[rows]], series[rows]
    first = ~pd.Series(owners).duplicated().to_numpy()
    chosen = np.full(len(ids), -1)
    chosen[owners[first]] = given[first]
    if (changes := chosen[owners] != given).any():
        at = int(changes.argmax())
        change = f"from '{distinct[chosen[owners[at]]]}' to '{distinct[given[at]]}'"
        raise table.error(f"the {name} of '{ids[owners[at]]}' changes {change}. A series has one.", int(rows[at]))
    return {one: distinct[code] for one, code in zip(ids, chosen.tolist(), strict=True) if code >= 0}


def note_ignored(table: Table, used: list[int]) -> None:
    if ignored := free_columns(table, *used):
        table.notes.append(f"These columns are ignored: {table.listing(ignored)}.")


def is_id_name(name: str) -> bool:
    return names.plain(name) in names.ID + names.LABEL or names.words(name)[-1:] in (["id"], ["code"], ["name"])


def _holds_codes(table: Table, column: int) -> bool:
    """Whether a column that is mostly digits has cells like `007` or `B2`, and no decimals."""
    labels = table.labels(column)[1]
    is_code = [kind_of(label) == "text" or bool(re.match(r"0\d", label)) for label in labels[:1000]]
    return any(is_code) and all(code or label.isdigit() for code, label in zip(is_code, labels, strict=False))


def _is_date_part(table: Table, column: int) -> bool:
    name = table.names[column]
    return names.plain(name) in names.DATE_PART + names.DATE or "date" in names.words(name)


def _is_row_number(table: Table, column: int) -> bool:
    is_named_so = names.plain(table.names[column]) in [*names.ROW_NUMBER, "id"]
    # Any other name counts only at the far left, since an exact line is a series too.
    leads = column == 0 and (not table.has_header or "date" in map(table.kind, range(len(table.names))))
    if not (is_named_so or leads) or (numbers := whole_numbers(table, column)) is None:
        return False
    if is_named_so:
        return len(np.unique(numbers)) == len(numbers)
    return numbers.min() in (0, 1) and len(numbers) > 2 and bool((np.diff(np.sort(numbers)) == 1).all())
