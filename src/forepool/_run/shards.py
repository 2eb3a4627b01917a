"""Which series share a job, and what each such shard holds."""

import hashlib
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from forepool._backtest.case import Case
from forepool._ensemble.forecasts import Forecasts
from forepool._hashing import stable_hash

_FEW_SHARDS = 4  # up to so many, the work is split as soon as a part is worth starting its jobs
_WORTH_ROWS, _WORTH_FITTED = 100_000, 10**7  # either keeps a model busy for some seconds
_MOST_SERIES, _MOST_ROWS = 2000, 500_000  # in an automatic shard, which keeps its jobs to minutes and under a gigabyte


class Size(NamedTuple):
    series: int
    rows: int  # of the base forecasts
    fitted: int  # observations in all training windows together


def shard_of(series_id: str, count: int | str) -> str:
    """A shard's name. It comes from a hash, so a new series dirties one shard and no id becomes a path."""
    code = stable_hash("shard", series_id)
    return str(code % count) if isinstance(count, int) else f"{code:016x}"


def entry(record: Any) -> tuple[str, int, Size]:
    """All that planning keeps of a series: its id, a hash of its content, and its size."""
    return record.id, _digest(record), _size(record)


def lay_out_shards(
    entries: list[tuple[str, int, Size]], wanted: int | str, earlier: int | str | None
) -> tuple[int | str, dict[str, str], dict[str, list[int]]]:
    """The count, and for each shard that has series, a hash of its content and its `Size`."""
    count = _automatic_count(Size(*map(sum, zip(*(size for *_, size in entries), strict=True))), earlier)
    count = count if wanted == "auto" else wanted
    digests: dict[str, int] = {}
    sizes: dict[str, list[int]] = {}
    for name, digest, size in entries:
        shard = shard_of(name, count)
        digests[shard] = (digests.get(shard, 0) + digest) % 2**256
        sizes[shard] = [so_far + more for so_far, more in zip(sizes.get(shard, (0, 0, 0)), size, strict=True)]
    return count, {shard: f"{digests[shard]:064x}" for shard in sorted(digests)}, sizes


def _automatic_count(total: Size, earlier: int | str | None) -> int | str:
    """Another count would redo every fit, so the folder's own stays until the data have doubled."""
    worthwhile = min(max(total.rows / _WORTH_ROWS, total.fitted / _WORTH_FITTED), _FEW_SHARDS)
    needed = ceil(max(total.series / _MOST_SERIES, total.rows / _MOST_ROWS, worthwhile))
    return earlier if isinstance(earlier, int) and needed / 2 <= earlier <= needed * 2 else needed


def _size(record: Any) -> Size:
    if isinstance(record, Case):
        return Size(1, len(record.cutoffs) * record.horizon, int((record.ends - record.starts).sum()))
    if isinstance(record, Forecasts):  # each quantile counts as a row
        return Size(1, record.outcomes.size * max(record.quantiles.shape[3], 1), 0)
    return Size(1, len(record.y), 0)


def _digest(record: Any) -> int:
    values = vars(record).values()
    digest = hashlib.sha256(repr([v.shape if isinstance(v, np.ndarray) else v for v in values]).encode())
    for value in values:
        if isinstance(value, np.ndarray):
            digest.update(value.tobytes())
    return int.from_bytes(digest.digest())
