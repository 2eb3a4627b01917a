"""Sets aside the series that are totals of others. Labels propose them, and sums confirm them."""

import re
from collections.abc import Iterator

import numpy as np

from forepool._data import names
from forepool._data.observations import Key, Observations
from forepool._data.options import ReadOptions
from forepool._data.sums import adds_up
from forepool._data.table import as_cells, listing, matches
from forepool._types import Floats

_MOST_CELLS = 50 * 10**6
_HINTS = r"all|alle|todos|tous|overall|world|combined|consolidated|national|everything|_t|tot"
_HINT = re.compile(rf"(?i)(?:{_HINTS})(?![^\W_])")
_CERTAIN = re.compile(r"(?i)grand total|sub-? ?total|gesamtergebnis|zwischensumme|total g[eé]n[eé]ral")
_LEAST_PARTS = 3  # of a total with no label: any profit is a revenue less a cost


def proposed_totals(found: Observations) -> list[int]:
    """The series that may be totals, by a label or by the lack of one."""
    texts = as_cells(["\n".join(("", *key, "")) for key in found.keys])
    likely = np.flatnonzero(matches(texts, rf"(?i){names.TOTAL_WORDS}|\n(?:{_HINTS})|\n\n")).tolist()
    return [one for one in likely if any(map(_stands_for_all, found.keys[one]))]


def without_totals(found: Observations, options: ReadOptions, notes: list[str]) -> Observations:
    count = len(found.ids)
    if options.totals == "keep" or count < 2 or (options.value and not found.id_columns):
        return found
    proposed = proposed_totals(found)
    if not (proposed or (found.is_wide and _has_half_at_an_end(found))) or count * len(found.dates.local) > _MOST_CELLS:
        return found
    values = _by_date(found)
    is_plain = np.ones(count, dtype=bool)
    is_plain[proposed] = False
    labels = np.array(found.keys, dtype=object)
    totals = {one for one in proposed if _is_total(one, labels, is_plain, values)}
    if doubted := [one for one in proposed if one not in totals and _is_called_total(found.keys[one])]:
        notes.append(
            f"These are no sums of other series, and are kept: {listing([found.ids[one] for one in doubted])}."
        )
    rest = [one for one in range(count) if one not in totals]
    for one, others in ((rest[-1], rest[:-1]), (rest[0], rest[1:])) if found.is_wide and rest else ():
        if len(others) >= _LEAST_PARTS and adds_up(values[one], values[others]) and _all_count(values[others]):
            totals.add(one)
    if not totals or len(totals) == count:
        return found
    named = listing(list(dict.fromkeys(found.ids[one] or "(no label)" for one in sorted(totals))))
    notes.append(f"These totals are set aside: {named}. To read them as series, use --set data.totals=keep.")
    return found.without(sorted(totals))


def _is_called_total(key: Key) -> bool:
    return any(names.total_of(label) is not None for label in key)


def _stands_for_all(label: str) -> bool:
    return not label or names.total_of(label) is not None or bool(_HINT.match(label))


def _has_half_at_an_end(found: Observations) -> bool:
    """A quick test, since the total of all the others holds half of everything."""
    sizes = np.bincount(found.series, np.where(np.isnan(found.y), 0, found.y), len(found.ids))
    return bool(np.isclose(2 * sizes[[0, -1]], sizes.sum(), rtol=0.1).any())


def _all_count(parts: Floats) -> bool:
    """Beside series that are all 0, a copy of another one would pass for their total."""
    return int(np.nan_to_num(parts).any(axis=1).sum()) >= _LEAST_PARTS


def _by_date(found: Observations) -> Floats:
    """A row a series, and a column a date."""
    width, present = len(found.dates.local), ~np.isnan(found.y)
    cells = (found.series.astype(np.int64) * width + found.dates.codes)[present]
    sums = np.bincount(cells, found.y[present], len(found.ids) * width).astype(float)
    sums[np.bincount(cells, minlength=len(sums)) == 0] = np.nan
    return sums.reshape(-1, width)


def _is_total(one: int, labels: np.ndarray, is_plain: np.ndarray, values: Floats) -> bool:
    key = tuple(labels[one])
    is_called_so = _is_called_total(key)
    for parts in _possible_parts(one, labels, is_plain):
        is_heading = np.isnan(values[one]).all() and not key[-1]
        if len(parts) and (
            is_heading
            or ((len(parts) > 1 or is_called_so or not key[-1]) and adds_up(values[one], values[parts], is_called_so))
        ):
            return True
    # A pivot table of averages or counts calls its margins totals too.
    names_group = any(
        (group := names.total_of(label)) and not key[-1] and group in labels[:, place]
        for place, label in enumerate(key)
    )
    return bool(is_plain.any()) and (names_group or any(map(_CERTAIN.fullmatch, key)))


def _possible_parts(one: int, labels: np.ndarray, is_plain: np.ndarray) -> Iterator[np.ndarray]:
    """The series that share its other labels; of those, also the runs just before and just after it."""
    shares = np.ones(len(labels), dtype=bool)
    for place, label in enumerate(labels[one]):
        group = names.total_of(label) if _stands_for_all(label) else label
        if group and (same := labels[:, place] == group).any():
            shares &= same
    members = np.flatnonzero(shares & is_plain)
    yield members
    others = np.flatnonzero(~is_plain)
    before, after = others[others < one].max(initial=-1), others[others > one].min(initial=len(labels))
    yield members[(members > before) & (members < one)]
    yield members[(members > one) & (members < after)]
    yield np.arange(one)  # a sum of the whole column counts the subtotals too
    # A part may look like a total itself, as `All Spice` does, or a country with no province.
    yield np.array(
        [at for at in np.flatnonzero(shares)[:5000] if at != one and not _is_called_total(tuple(labels[at]))], dtype=int
    )
