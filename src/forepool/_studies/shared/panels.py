"""From the settings to the series: load and filter them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from forepool._data.competitions import load_airline, load_competition
from forepool._data.season import longer_seasons
from forepool._data.series import Panel, Series
from forepool._errors import InputError
from forepool._hashing import stable_hash
from forepool._studies.settings import Settings

_LEAST_SERIES = 1000


def load_panel(settings: Settings) -> Panel:
    """The series that pass the filters."""
    data = settings.data
    if data.file:
        from forepool._data.read import read_series  # pandas takes a while to import

        panel = read_series(data.file, data)
    elif data.competition == "none":
        raise InputError("this study has no data of its own; give a file with --series")
    elif data.competition == "airline":
        panel = load_airline()
    else:
        panel = load_competition(data.competition, data.frequency)
    return narrowed(panel, settings)


def load_panels(settings: Settings) -> Iterator[Panel]:
    """The series of `load_panel`, those of a large file some thousands at a time."""
    data = settings.data
    if not data.file:
        yield load_panel(settings)
        return
    from forepool._data.pieces import read_in_pieces

    pieces = read_in_pieces(data.file, data)
    kept = None
    if data.min_length or data.min_domain_size > 1 or data.sample:
        kept = _passing((one for piece in pieces for one in piece.series), settings)
    count = sum(len(piece.series) for piece in pieces) if kept is None else len(kept)

    def joined(piece: Panel, series: list[Series]) -> Panel:
        return _with_season(replace(piece, series=sorted(series, key=lambda one: one.id), all_series=count), settings)

    # Filters can leave a piece too few series to split into roles, so the small ones join up.
    waiting: list[Series] = []
    for piece in pieces:
        if len(waiting) >= _LEAST_SERIES:
            yield joined(piece, waiting)
            waiting = []
        waiting += [one for one in piece.series if kept is None or one.id in kept]
    if waiting:
        yield joined(piece, waiting)


def narrowed(panel: Panel, settings: Settings) -> Panel:
    """With the settings' filters and season."""
    return _with_season(replace(panel, series=filtered(panel.series, settings)), settings)


def _with_season(panel: Panel, settings: Settings) -> Panel:
    if not settings.season_length and panel.season_length < (weekly := len(panel.calendar.slots)):
        return replace(panel, longer_seasons=(weekly,))
    if not settings.season_length:
        return replace(panel, longer_seasons=longer_seasons(panel.frequency, panel.season_length))
    shortest, *longer = sorted(np.atleast_1d(settings.season_length).tolist())
    return replace(panel, season_length=round(shortest), longer_seasons=tuple(longer), detector=None)


def filtered(series: list[Series], settings: Settings) -> list[Series]:
    kept = _passing(series, settings)
    return sorted((one for one in series if one.id in kept), key=lambda one: one.id)


def _passing(series: Iterable[Series], settings: Settings) -> set[str]:
    data = settings.data
    domains = {one.id: one.domain for one in series if len(one.y) >= data.min_length}
    sizes = Counter(domains.values())
    ids = [name for name, domain in domains.items() if sizes[domain] >= data.min_domain_size]
    if not ids:
        raise InputError("no series passes the filters data.min_length and data.min_domain_size")
    return set(sorted(ids, key=lambda name: stable_hash("sample", settings.seed, name))[: data.sample])
