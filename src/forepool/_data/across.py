"""Collects the observations of a table whose periods run across the header, wholly or in part."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from forepool._data import names
from forepool._data.columns import free_columns, marking_of, named_columns, note_ignored, read_attribute
from forepool._data.date_column import date_cells, part_cells
from forepool._data.dates import Dates, positions
from forepool._data.groups import group_columns, read_groups
from forepool._data.headings import Headings, numbered_columns
from forepool._data.keys import (
    find_id_columns,
    id_of,
    is_id_name,
    keys_of_rows,
    read_keys,
    separations,
    separations_of_rows,
    with_further_keys,
)
from forepool._data.margins import drop_margins_of_series
from forepool._data.numbers import read_numbers
from forepool._data.observations import Key, Observations
from forepool._data.options import ReadOptions
from forepool._data.outline import fill_down, lift_headings_of_series
from forepool._data.period_labels import is_period, parse_period
from forepool._data.periods import Source, read_periods
from forepool._data.sums import adds_up
from forepool._data.table import Codes, Table, as_cells, as_text, encode
from forepool._errors import InputError
from forepool._types import Floats


def from_rows(table: Table, headings: Headings | None, options: ReadOptions) -> Observations:
    """A row a series."""
    ids = named_columns(table, options.id, "id")
    if headings:
        _check_between(table, headings)
        free = free_columns(table, *headings.labels)
        left = [column for column in free if column < min(headings.labels)]
        labelled = [j for j in left if table.kind(j) != "number" or not names.sums_up_periods(table.names[j])]
        labelled = labelled or [column for column in free if table.kind(column) == "text"]
        values, dates = _dates_of_header(table, headings, options)
    else:
        labelled, values = _undated_columns(table, ids)
        dates = positions(len(values))
    if not values:
        raise table.error("no column holds numbers. Check data.layout and data.delimiter.")
    drop_margins_of_series(table, labelled, values)
    fill_down(table, [column for column in labelled if column in ids or column == 0 or _may_be_key(table, column)])
    ids = ids or keys_of_rows(table, labelled, options)
    numbers = read_numbers(table, values, options, "row").T
    if not headings and numbers.shape[1] > 3 and adds_up(numbers[:, -1], numbers[:, :-1].T):
        table.notes.append(f"The column '{table.names[values[-1]]}' is the total of the others, and is set aside.")
        values, numbers, dates = values[:-1], numbers[:, :-1], positions(len(values) - 1)
    if len(ids) == 1 and options.repeated == "error":
        levels, is_series = lift_headings_of_series(table, ids[0], numbers, options)
        ids, numbers = [*levels, *ids], numbers[is_series] if levels else numbers
    table.notes.append(f"Each row is a series, named by {table.listing(ids) or 'its line'}.")
    _note_unused(table, [*ids, *values, *group_columns(table, options)], headings)
    codes, keys = read_keys(table, ids)
    own = [keys[code] for code in codes.tolist()] if ids else [(str(line),) for line in table.lines]
    dates = replace(dates, codes=np.tile(dates.codes, len(table)))
    headed = _groups(table, values, headings)
    found = _observations(table, ids, np.arange(len(table)), own, headed, dates, numbers, None)
    found = replace(found, groups=read_groups(table, ids, None, options, len(set(headed))))
    apart = separations_of_rows(table, ids, labelled) or ([] if _has_headings(table, numbers, own) else None)
    return replace(found, is_wide=True, separations=apart)


def from_split(table: Table, parts: dict[str, int], headings: Headings, options: ReadOptions) -> Observations:
    """Each row has a part of the period, such as the year, and each column the rest."""
    _check_between(table, headings)
    values, across = list(headings.labels), list(headings.labels.values())
    cells = part_cells(table, *next(iter(parts.items()))) if headings.kind == "years" else date_cells(table, parts)
    row_codes, distinct = encode(as_text(cells))
    down = [re.sub(r"\.0+$| 00:00:00(\.0+)?$", "", label) for label in distinct.to_pylist()]
    free = free_columns(table, *parts.values(), *values)
    labelled = [column for column in free if column < values[0] or table.kind(column) == "text"]
    ids = with_further_keys(
        table, find_id_columns(table, labelled, row_codes, options), [*labelled, values[0]], row_codes, options
    )
    series, keys = read_keys(table, ids)
    numbers = read_numbers(table, values, options, "table").T
    places = row_codes.astype(np.int64)[:, None] * len(across) + np.arange(len(across))
    # A calendar has no 30 February and often no week 53, though the table has cells for them.
    is_used = ~np.isnan(numbers) if len(across) > 27 else np.ones(numbers.shape, dtype=bool)
    used = (
        np.flatnonzero(is_used)
        if headings.kind != "years"
        else np.arange(numbers.size).reshape(numbers.shape).T.ravel()
    )
    used = used[~np.isnan(numbers.ravel()[used])] if len(down) > 27 and headings.kind == "years" else used
    if not len(used):
        raise table.error("there are no values.")
    codes, pairs = pd.factorize(places.ravel()[used])
    labels = [_joined(down[pair // len(across)], across[pair % len(across)], headings) for pair in pairs.tolist()]

    def fail(cause: str, at: int) -> InputError:
        return table.error(cause, int(used[at]) // len(across))

    table.notes.append(f"A period is made of {table.listing(parts.values())} and a heading, as in '{labels[0]}'.")
    name = " ".join(table.names[column] for column in parts.values())
    dates, kept = read_periods(codes, pa.array(labels), Source(name, fail, True, True), options, table.notes)
    _note_unused(table, [*parts.values(), *ids, *values, *group_columns(table, options)], headings)
    groups = _groups(table, values, headings)
    keys = keys if ids or any(groups) else [("y",)]
    found = _observations(table, ids, series, keys, groups, dates, numbers, used if kept is None else used[kept])
    found = replace(found, groups=read_groups(table, ids, row_codes, options, len(set(groups))))
    return replace(found, separations=separations(table, ids, [j for j in labelled if j not in ids], row_codes))


def _joined(row: str, heading: str, headings: Headings) -> str:
    if headings.kind == "days":
        period = parse_period(row)
        return f"{period.year}-{period.part:02}-{heading:0>2}" if period and period.grain == "month" else row
    return f"{heading} {row}".strip() if headings.kind == "years" else f"{row} {heading}"


def _dates_of_header(table: Table, headings: Headings, options: ReadOptions) -> tuple[list[int], Dates]:
    def fail(cause: str, _: int) -> InputError:
        return table.error(f"in the header, {cause}")

    columns = list(headings.labels)
    is_one_run = not any(_groups(table, columns, headings))
    corner = "".join(table.names[: columns[0]][-1:]).partition("\\")[2]  # as in `geo\week`
    source = Source(corner, fail, table.header_rows > 1, is_one_run)
    dates, kept = read_periods(*encode(as_cells(list(headings.labels.values()))), source, options, table.notes)
    columns = columns if kept is None else [columns[at] for at in kept.tolist()]
    slots = zip(_groups(table, columns, headings), dates.instants[dates.codes].tolist(), strict=True)
    twice = pd.Index(list(slots), tupleize_cols=False).duplicated()
    if twice.any() and options.repeated == "error" and not options.timezone:
        name = table.names[columns[int(twice.argmax())]]
        raise fail(f"the period of '{name}' comes twice. Correct or remove one.", 0)
    return columns, dates


def _undated_columns(table: Table, ids: list[int]) -> tuple[list[int], list[int]]:
    """The columns of labels, and those of values."""
    free = free_columns(table)
    labelled = [j for j in free if (table.kind(j) == "text" and not marking_of(table, j)) or is_id_name(table.names[j])]
    numeric = [column for column in free if column not in ids + labelled]
    values = [column for column in free if numeric and column >= numeric[0] and column not in ids]
    values = [column for column in values if not is_id_name(table.names[column])]
    values = numbered_columns(table, values) or [j for j in values if not names.sums_up_periods(table.names[j])]
    return [column for column in labelled if column not in values], values


def _may_be_key(table: Table, column: int) -> bool:
    """Numbers are the inner level of a key only if they come again."""
    if table.kind(column) != "number":
        return table.kind(column) == "text"
    cells = [cell for cell in as_text(table.columns[column][:1000]).to_pylist() if cell]
    return all(map(str.isdigit, cells)) and len(set(cells)) < len(cells)


def _check_between(table: Table, headings: Headings) -> None:
    """Numbers among the periods, under a heading that is no period and no total, are a period that was mistyped."""
    first, last = min(headings.labels), max(headings.labels)
    for column in range(max(first - 1, 0), min(last + 2, len(table.names))):
        name = table.names[column]
        if not first < column < last and not _is_spelled_alike(name, table.names[min(max(column, first), last)]):
            continue
        if column in headings.labels or table.kind(column) != "number" or is_period(name):
            continue
        if not (names.sums_up_periods(name) or names.DERIVED.search(name)):
            raise table.error(f"in the header, '{name}' is not a date. Correct it, or remove its column.")


def _is_spelled_alike(name: str, period: str) -> bool:
    shapes = {re.sub(r"\d", "0", re.sub(r"[^\W\d]", "a", text)) for text in (name, period)}
    return len(shapes) == 1 and "00" in shapes.pop()


def _note_unused(table: Table, used: list[int], headings: Headings | None) -> None:
    used = used + list(headings.labels if headings else ())
    totals = [
        j for j in free_columns(table, *used) if names.sums_up_periods(table.names[j]) and table.kind(j) == "number"
    ]
    if totals:
        table.notes.append(f"These totals or averages over time are set aside: {table.listing(totals)}.")
    note_ignored(table, used + totals)


def _groups(table: Table, values: list[int], headings: Headings | None) -> list[Key]:
    """What the header calls each column's series."""
    if headings and len(set(headings.groups.values())) > 1:
        return [(headings.groups[column],) for column in values]
    return [table.levels[column] if table.levels and headings else () for column in values]


def _has_headings(table: Table, numbers: Floats, keys: list[Key]) -> bool:
    """Whether rows with the same label may belong to different groups, and so must not be summed."""
    if len(set(keys)) == len(keys):
        return False
    has_subtotals = any(names.total_of(label) is not None for key in keys[:-1] for label in key)
    starts_with_group = len(set(keys)) < 0.9 * len(keys) and keys.count(keys[0]) == 1
    return table.is_stacked or has_subtotals or starts_with_group or bool(np.isnan(numbers).all(axis=1).any())


def _observations(
    table: Table,
    ids: list[int],
    series: Codes,
    keys: list[Key],
    groups: list[Key],
    dates: Dates,
    numbers: Floats,
    cells: Codes | None,
) -> Observations:
    """`series` has a code for each row, and `cells` says which of the `numbers` count, unless all do."""
    width, kinds = len(groups), {group: code for code, group in enumerate(dict.fromkeys(groups))}
    owners = (
        series.astype(np.int32)[:, None] * len(kinds) + np.array([kinds[one] for one in groups], np.int32)
    ).ravel()
    all_keys = [key + group for key in keys for group in kinds]
    all_ids, row_ids = list(map(id_of, all_keys)), list(map(id_of, keys))
    attributes = []
    for name in ("domain", "role"):
        given = read_attribute(table, name, series, row_ids)
        attributes.append(
            {one: given[own] for at, one in enumerate(all_ids) if (own := row_ids[at // len(kinds)]) in given}
        )

    def row(at: int) -> int:
        return int(at if cells is None else cells[at]) // width

    return Observations(
        all_ids,
        owners if cells is None else owners[cells],
        dates,
        numbers.ravel() if cells is None else numbers.ravel()[cells],
        lambda cause, at: table.error(cause, row(at)),
        lambda at: table.place(row(at)),
        attributes[0],
        attributes[1],
        id_columns=tuple(table.names[column] for column in ids),
        keys=all_keys,
    )
