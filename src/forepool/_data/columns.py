"""What each column of a table is for, other than dates and ids: values, domains and roles."""

from collections import Counter

import numpy as np
import pandas as pd

from forepool._data import names
from forepool._data.cells import MISSING, kind_of
from forepool._data.date_column import looks_like_periods, whole_numbers
from forepool._data.number_marks import marking
from forepool._data.series import EVALUATION, REFERENCE
from forepool._data.table import Codes, Table

IGNORED = "These columns are ignored"


def named_columns(table: Table, given: list[str] | None, option: str) -> list[int]:
    return list(dict.fromkeys(table.named(name, option) for name in given or []))


def free_columns(table: Table, *taken: int | None) -> list[int]:
    """The columns that have no use yet."""
    used = set(taken)
    named = {table.find([name], range(len(table.names))) for name in ("domain", "role")}
    return [column for column in range(len(table.names)) if column not in used and column not in named]


def value_columns(table: Table, free: list[int], is_long: bool = False) -> list[int]:
    """The columns of numbers, but for row numbers, parts of the date and further dates."""
    numeric = [column for column in free if table.kind(column) in ("number", "empty")]
    values = [column for column in numeric if not is_date_part(table, column) and not _is_row_number(table, column)]
    values = [column for column in values if not _is_one_code(table, column)]
    # Text like `4K` or `500 g` can be a label, so it counts only where nothing speaks against it.
    is_needed = all(table.kind(column) == "empty" for column in values)
    wanted = ["amount", "measure"] if is_needed else [] if is_long else ["amount"]
    marked = [j for j in free if marking_of(table, j) in wanted and (is_needed or not _is_one_label(table, j))]
    return sorted(values + marked) or numeric[-1:]


def _is_one_code(table: Table, column: int) -> bool:
    """Such as the number of the only station."""
    return names.words(table.names[column])[-1:] in (["id"], ["code"]) and len(table.encoded(column)[1]) == 1


def _is_one_label(table: Table, column: int) -> bool:
    cells = set(table.sample(column))
    return len(cells) == 1 and cells.pop()[0].isdigit()


def marking_of(table: Table, column: int) -> str:
    """As `marking`, for most cells of a column of text."""
    if table.kind(column) != "text":
        return ""
    markings = Counter(marking(cell) for cell in table.sample(column) if kind_of(cell) != "empty")
    return "" if 3 * markings[""] >= markings.total() else "measure" if markings["measure"] else "amount"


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
        table.notes.append(f"{IGNORED}: {table.listing(ignored)}.")
    if timed := [column for column in ignored[:50] if looks_like_periods(table, column)]:
        table.notes.append(f"Of those, {table.listing(timed)} may hold periods; data.date chooses the column of dates.")


def is_date_part(table: Table, column: int) -> bool:
    name = table.names[column]
    return names.plain(name) in names.DATE_PART + names.DATE or names.says_date(name)


def _is_row_number(table: Table, column: int) -> bool:
    is_named_so = names.plain(table.names[column]) in [*names.ROW_NUMBER, "id"]
    # Any other name counts only at the far left, since an exact line is a series too.
    leads = column == 0 and (not table.has_header or "date" in map(table.kind, range(len(table.names))))
    if not (is_named_so or leads) or (numbers := whole_numbers(table, column)) is None:
        return False
    if is_named_so:
        return len(np.unique(numbers)) == len(numbers)
    return numbers.min() in (0, 1) and len(numbers) > 2 and bool((np.diff(np.sort(numbers)) == 1).all())
