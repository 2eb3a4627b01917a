"""What strategies learn from a sample of the reference series, beyond the sums of their losses."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from forepool._backtest.table import Backtest
from forepool._backtest.windows import Spans
from forepool._data.series import REFERENCE
from forepool._hashing import stable_hash
from forepool._select.auto import NO_BALLOTS
from forepool._types import Floats

_SAMPLE = 1000  # series


class Clusters(NamedTuple):
    mean: Floats  # of each number in a description, over the sample
    deviation: Floats
    centres: Floats  # a row a cluster, in standard units
    mase: Floats  # cluster, subset


class AutoLesson(NamedTuple):
    pools: dict[str, Floats]  # the sum of the series' profiles, by domain
    ballots: Floats


@dataclass(frozen=True)
class Lessons:
    """For one method."""

    clusters: dict[str, Clusters] = field(default_factory=dict)  # by what describes a series
    size: int = 0  # the k that the Model Confidence Set picks
    auto: AutoLesson = field(default_factory=lambda: AutoLesson({}, NO_BALLOTS))


def reference_sample(panel: Iterable[Backtest], spans: Spans, seed: int) -> list[Backtest]:
    """At most a thousand reference series with something to score, in an order drawn from the seed and their ids."""
    usable = (series for series in panel if series.role == REFERENCE and len(series.scored_rows(spans.select)))
    copies = (series.take(np.arange(len(series.y))) for series in usable)  # a view would keep its shard in memory
    return heapq.nsmallest(_SAMPLE, copies, key=lambda series: stable_hash("lessons", seed, series.id))
