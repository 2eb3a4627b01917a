"""From the settings to the series: load and filter them, and give each its role and shard."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from forepool._data.competitions import load_airline, load_competition
from forepool._data.series import EVALUATION, EXCLUDED, REFERENCE, Panel, Series
from forepool._errors import InputError
from forepool._hashing import stable_hash, stable_uniform
from forepool._settings import Settings

# Without dates, a season of 24 is taken for hours.
_LONGER_SEASONS: dict[tuple[str, int], list[float]] = {("hourly", 24): [168], ("", 24): [168], ("daily", 7): [365.25]}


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


def narrowed(panel: Panel, settings: Settings) -> Panel:
    """With the settings' filters and season."""
    if settings.season_length:
        shortest, *longer = sorted(np.atleast_1d(settings.season_length).tolist())
    else:
        shortest, longer = panel.season_length, _LONGER_SEASONS.get((panel.frequency, panel.season_length), [])
    series = filtered(panel.series, settings)
    return replace(panel, series=series, season_length=round(shortest), longer_seasons=tuple(longer))


def filtered(series: list[Series], settings: Settings) -> list[Series]:
    data = settings.data
    series = [one for one in series if len(one.y) >= data.min_length]
    sizes = Counter(one.domain for one in series)
    series = [one for one in series if sizes[one.domain] >= data.min_domain_size]
    if not series:
        raise InputError("no series passes the filters data.min_length and data.min_domain_size")
    sample = sorted(series, key=lambda one: stable_hash("sample", settings.seed, one.id))[: data.sample]
    return sorted(sample, key=lambda one: one.id)


def split(series: list[Series], settings: Settings, objection: Callable[[Series], str]) -> list[Series]:
    """Give each series its role. `objection` says why a series cannot serve in its role, or is empty."""

    def with_role(one: Series, role: str) -> Series:
        one = replace(one, role=one.role or role)
        return replace(one, role=EXCLUDED, note=cause) if (cause := objection(one)) else one

    draws = (stable_uniform("role", settings.seed, one.id) < settings.reference_share for one in series)
    roles = [with_role(one, REFERENCE if drawn else EVALUATION) for one, drawn in zip(series, draws, strict=True)]
    if not any(one.role == EVALUATION for one in roles):  # the draw can take all of a few series
        roles = [with_role(one, EVALUATION) for one in series]
    if not any(one.role == EVALUATION for one in roles):
        excluded = [one for one in roles if one.role == EXCLUDED]
        cause = f"{excluded[0].id!r}: {excluded[0].note}" if excluded else "All have the role reference"
        raise InputError(f"no series is left to evaluate. {cause}")
    return roles


def shard_of(series_id: str, shards: int | str) -> str:
    """A shard's name. It comes from a hash, so a new series dirties one shard and no id becomes a path."""
    code = stable_hash("shard", series_id)
    return str(code % shards) if isinstance(shards, int) else f"{code:016x}"
