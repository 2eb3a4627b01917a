"""From the settings to the study's series: load, filter, split and shard."""

from collections import Counter
from dataclasses import replace

import numpy as np

from forepool._data.competitions import load_competition
from forepool._data.series import EVALUATION, EXCLUDED, REFERENCE, Panel, Series
from forepool._errors import InputError
from forepool._hashing import stable_hash, stable_uniform
from forepool._settings import Data, Settings

MIN_HISTORY = 8  # observations before the first origin


def load_panel(settings: Settings) -> Panel:
    """The series that pass the filters, each with its role."""
    data = settings.data
    if data.file:
        from forepool._data.read import read_series  # pandas takes a while to import

        panel = read_series(data.file)
    else:
        panel = load_competition(data.competition, data.frequency)
    series = _filter(panel.series, data, settings.seed)
    return Panel(_split(series, settings), settings.season_length or panel.season_length)


def shard_of(series_id: str, shards: int | str) -> str:
    """A shard's name. It comes from a hash, so a new series dirties one shard and no id becomes a path."""
    code = stable_hash("shard", series_id)
    return str(code % shards) if isinstance(shards, int) else f"{code:016x}"


def _filter(series: list[Series], data: Data, seed: int) -> list[Series]:
    series = [one for one in series if len(one.y) >= data.min_length]
    sizes = Counter(one.domain for one in series)
    series = [one for one in series if sizes[one.domain] >= data.min_domain_size]
    if not series:
        raise InputError("no series passes the filters data.min_length and data.min_domain_size")
    sample = sorted(series, key=lambda one: stable_hash("sample", seed, one.id))[: data.sample]
    return sorted(sample, key=lambda one: one.id)


def _split(series: list[Series], settings: Settings) -> list[Series]:
    def drawn_role(one: Series) -> str:
        is_reference = stable_uniform("role", settings.seed, one.id) < settings.reference_share
        return REFERENCE if is_reference else EVALUATION

    split = [_with_role(one, one.role or drawn_role(one), settings) for one in series]
    if not any(one.role == EVALUATION for one in split):  # the draw can take all of a few series
        split = [_with_role(one, one.role or EVALUATION, settings) for one in series]
    if not any(one.role == EVALUATION for one in split):
        excluded = [one for one in split if one.role == EXCLUDED]
        cause = f"'{excluded[0].id}' is {excluded[0].note}" if excluded else "all have the role reference"
        raise InputError(f"no series is left to evaluate: {cause}")
    return split


def _with_role(series: Series, role: str, settings: Settings) -> Series:
    needed = MIN_HISTORY + settings.windows.spans().origins(role) + settings.horizon - 1
    if not np.isfinite(series.y).all():
        return replace(series, role=EXCLUDED, note="incomplete: it has missing values")
    if len(series.y) < needed:
        cause = f"too short: it has {len(series.y)} observations, and the settings under windows need {needed}"
        return replace(series, role=EXCLUDED, note=cause)
    return replace(series, role=role)
