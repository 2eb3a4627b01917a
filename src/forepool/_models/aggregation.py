"""ETS on the means of blocks of observations, which MAPA and THIEF both build on."""

from collections.abc import Iterable

import numpy as np

from forepool._compiled.kernel import kernel
from forepool._models.ets_search import EtsFit, EtsSearch
from forepool._types import Floats

MIN_BLOCKS = 4


class AggregatedEts:
    def __init__(self, period: int) -> None:
        self._period = period
        self._searches: dict[tuple[int, int], EtsSearch] = {}

    def best(self, y: Floats, level: int) -> EtsFit:
        """The best form for the means of `level` observations. The last block ends with the series."""
        dropped = len(y) % level
        # An earlier origin is a good start only if its blocks were the same ones.
        if (level, dropped) not in self._searches:
            self._searches[level, dropped] = EtsSearch(1 if self._period % level else self._period // level)
        return self._searches[level, dropped].best(_block_means(y, level))


@kernel
def _block_means(y: Floats, size: int) -> Floats:
    means, dropped = np.zeros(len(y) // size), len(y) % size
    for block in range(len(means)):
        for t in range(size):
            means[block] += y[dropped + block * size + t]
        means[block] /= size
    return means


def describe(levels: Iterable[int], fits: Iterable[EtsFit]) -> str:
    return " ".join(f"{level}:{fit.form}" for level, fit in zip(levels, fits, strict=True))
