"""Gives each row the labels that it takes from the rows above: those written once, and those of headings."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pyarrow.compute as pc

from forepool._data import names
from forepool._data.cells import kind_of
from forepool._data.options import ReadOptions
from forepool._data.period_labels import is_dated, is_period
from forepool._data.sums import adds_up
from forepool._data.table import Codes, Table, as_text, is_text, listing, matches
from forepool._types import Bools, Floats

_MOST_NESTED = 3000  # rows that are searched for subtotals


def fill_down(table: Table, labelled: Sequence[int], dated: Sequence[int] = ()) -> None:
    """`labelled` are the columns of labels and of `dated` periods, from left to right."""
    if not any(_blanks(table, column).any() for column in labelled[:-1]):
        return
    blanks = [_blanks(table, column) for column in labelled]
    starts, filled = np.zeros(len(table), dtype=bool), []
    for place, column in enumerate(labelled[:-1]):
        blank, codes = blanks[place], table.encoded(column)[0]
        givers = np.maximum.accumulate(np.where(~blank | starts, np.arange(len(table)), 0))
        takes = blank & ~blank[givers] & ~np.logical_and.reduce(blanks[place + 1 :])
        is_meant = takes.sum() > 0.3 * len(table) if dated else not _is_inner_level(table, labelled[place:], blank)
        if takes.any() and not blank[0] and is_meant and _is_written_once(codes, blank, starts):
            table.put(column, table.columns[column].take(np.where(takes, givers, np.arange(len(table)))))
            filled.append(column)
            starts |= ~blank
        else:
            starts |= np.r_[False, codes[1:] != codes[:-1]] & ~blank
    if filled:
        table.notes.append(f"A label in {table.listing(filled)} is written once, and holds for the rows below it.")
        table.is_outline = True


def lift_headings_of_periods(table: Table, column: int) -> None:
    """Where a series' name stands among the periods, above its own, give the names a column."""
    if not is_text(table.columns[column]) or len(table) < 4:
        return
    codes, distinct = table.encoded(column)
    is_name = matches(distinct, r"\pL").copy()
    if not 0 < is_name.sum() <= _MOST_NESTED:
        return
    is_name[is_name] = [_is_name(label) for label in distinct.filter(is_name).to_pylist()]
    heads, has_title = is_name[codes], table.is_stacked and bool(table.title)
    if not (heads[0] or has_title) or heads[-1] or not 2 <= heads.sum() + has_title <= len(table) / 2:
        return
    periods_repeat = len(np.unique(codes[~heads])) <= 0.75 * (~heads).sum()
    if periods_repeat and is_period(table.cell(column, int(heads.argmin()))):
        _add_levels(table, _paths_of_headings(table.columns[column].to_pylist(), heads, table.title), heads, [])


def lift_periods_above_series(table: Table) -> None:
    """Where each period stands above the names of the series, give the names a column and each row its period."""
    if len(table.names) < 2 or len(table) < 4 or not is_dated(table.cell(0, 0)) or not is_text(table.columns[0]):
        return
    if not any(_is_name(table.cell(0, row)) for row in (1, 2, 3)):
        return
    labels = table.columns[0].to_pylist()
    named = {label for label in set(labels) if _is_name(label)}
    is_series = np.array([label in named for label in labels])
    if len(named) > 0.75 * is_series.sum() or is_series.sum() < len(table) / 2 - 1:
        return
    givers = np.maximum.accumulate(np.where(is_series, 0, np.arange(len(table))))
    table.put(0, table.columns[0].take(givers))
    table.add("series", labels)
    table.keep(is_series)
    table.notes.append(f"Periods such as '{labels[0]}' hold for the rows below them; their own rows are set aside.")
    table.is_outline = True


def lift_headings_of_series(
    table: Table, column: int, numbers: Floats, options: ReadOptions
) -> tuple[list[int], Bools]:
    """Where groups stand among the series, give them columns. Returns these, and which rows were series."""
    labels = as_text(table.columns[column]).to_pylist()
    repeat = len(set(labels)) < len(labels)
    heads = np.asarray(np.isnan(numbers).all(axis=1))
    has_title = table.is_stacked and bool(table.title)
    is_bare = heads.any() and not any(table.cell(len(table.names) - 1, row) for row in np.flatnonzero(heads)[:20])
    if (heads[0] or has_title) and not heads[-1] and heads.sum() + has_title > 1 and (repeat or is_bare):
        paths = _paths_of_headings(labels, heads, table.title)
    elif nested := _paths_of_subtotals(labels, numbers) or (repeat and _paths_of_closing_totals(labels)):
        paths, heads = nested
    elif repeat and (heads := _heads_of_equal_groups(labels)).any():
        paths = _paths_of_headings(labels, heads, "")
    else:
        return [], np.ones(len(labels), dtype=bool)
    subtotals = heads & ~np.isnan(numbers).all(axis=1)
    if options.totals == "keep":
        heads, subtotals = heads & ~subtotals, np.zeros_like(heads)
    return _add_levels(table, paths, heads, [labels[row] for row in np.flatnonzero(subtotals)]), ~heads


def _is_name(label: str) -> bool:
    return kind_of(label) == "text" and not is_period(label) and not names.sums_up_periods(label)


def _blanks(table: Table, column: int) -> Bools:
    cells = table.columns[column]
    return np.asarray(pc.equal(cells, "") if is_text(cells) else pc.is_null(cells))


def _is_written_once(codes: Codes, blank: Bools, starts: Bools) -> bool:
    written = np.flatnonzero(~blank)
    return not ((codes[written[1:]] == codes[written[:-1]]) & ~starts[written[1:]]).any()


def _is_inner_level(table: Table, labelled: Sequence[int], blank: Bools) -> bool:
    """A province that is often empty stands left of its country, and only it makes a country come again."""
    codes, labels = table.labels(labelled[1])
    if names.words(table.names[labelled[0]])[:1] in (["province"], ["state"]) and "country" in names.words(
        table.names[labelled[1]]
    ):
        return True
    if any(names.total_of(label) is not None for column in labelled[:2] for label in table.labels(column)[1]):
        return False
    runs = np.count_nonzero(np.diff(codes)) + 1
    return bool(len(labels) == runs < len(table) and len(set(codes[blank].tolist())) == blank.sum())


def _paths_of_headings(labels: list[str], heads: Bools, title: str) -> list[tuple[str, ...]]:
    """Headings that follow each other are levels. Fewer of them replace the innermost."""
    paths: list[tuple[str, ...]] = []
    path: tuple[str, ...] = () if heads[0] else (title,)
    fresh: tuple[str, ...] = ()
    for label, is_head in zip(labels, heads.tolist(), strict=True):
        if is_head:
            fresh += (label,)
        elif fresh:
            path, fresh = path[: max(len(path) - len(fresh), 0)] + fresh, ()
        paths.append(path)
    return paths


def _paths_of_subtotals(labels: list[str], numbers: Floats) -> tuple[list[tuple[str, ...]], Bools] | None:
    """From the bottom up, a row that is the sum of the rows or groups just below it becomes their group."""
    if len(labels) > _MOST_NESTED or numbers.shape[1] < 3:
        return None
    end = len(labels) - (names.total_of(labels[-1]) is not None)
    values = np.nan_to_num(numbers)
    sizes = values.sum(axis=1)
    paths: list[tuple[str, ...]] = [()] * len(labels)
    heads, tops, widths = np.zeros(len(labels), dtype=bool), list[int](), []
    for row in reversed(range(end)):
        near = np.flatnonzero(np.isclose(np.cumsum(sizes[tops]), sizes[row], rtol=0.01))[:3] + 1
        fitting = (count for count in near.tolist() if adds_up(numbers[row], numbers[tops[:count]]))
        if count := next(fitting, 0):
            while count < len(tops) and not values[tops[count]].any():
                count += 1
            for below in range(row + 1, tops[count] if count < len(tops) else end):
                paths[below] = (labels[row], *paths[below])
            heads[row], tops = True, tops[count:]
            widths.append(count)
        tops.insert(0, row)
    # One group alone is a plain total, and rows that are merely equal are no groups.
    if not heads[tops].all() or len(widths) < 2 or max(widths) < 2:
        return None
    if len(tops) == 1 and all(len(path) > 1 for path, head in zip(paths[:end], heads, strict=False) if not head):
        paths = [path[1:] for path in paths]
    heads[end:] = True
    return paths, heads


def _paths_of_closing_totals(labels: list[str]) -> tuple[list[tuple[str, ...]], Bools] | None:
    """`Tea, Jam, North Total, Tea, Jam, South Total`: only its total names a group."""
    groups = [names.total_of(label) for label in labels]
    paths, group = list[tuple[str, ...]](), ""
    for own in reversed(groups):
        group = group if own is None else own
        paths.append((group,))
    heads = np.array([own is not None for own in groups])
    return (paths[::-1], heads) if all(path[0] or head for path, head in zip(paths[::-1], heads, strict=True)) else None


def _heads_of_equal_groups(labels: list[str]) -> Bools:
    """`North, Tea, Jam, South, Tea, Jam`, where the groups' own rows are averages or counts."""
    counts = Counter(labels)
    heads = np.array([counts[label] == 1 for label in labels])
    groups = {tuple(run) for is_head, run in groupby(labels, lambda label: counts[label] == 1) if not is_head}
    is_plain = len(groups) == 1 and len(group := groups.pop()) == len(set(group)) > 1
    return heads & (is_plain and heads[0] and not (heads[1:-1] & heads[:-2]).any())


def _add_levels(table: Table, paths: list[tuple[str, ...]], heads: Bools, subtotals: list[str]) -> list[int]:
    depth = max(len(path) for path, is_head in zip(paths, heads, strict=True) if not is_head)
    levels = [
        table.add(f"heading {level + 1}", [path[level] if level < len(path) else "" for path in paths])
        for level in range(depth)
    ]
    table.notes.append(f"Headings such as '{max(paths, key=len)[0]}' name the rows that belong to them.")
    if subtotals:
        table.notes.append(f"These totals are set aside: {listing(subtotals)}.")
    table.keep(~heads)
    table.is_outline = True
    return levels
