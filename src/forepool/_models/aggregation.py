"""ETS on the means of blocks of observations, which MAPA and THIEF both build on."""

import numpy as np

from forepool._compiled.kernel import helper, kernel
from forepool._models.base import FitError
from forepool._models.continuation import continues
from forepool._models.ets_fit import SUMMARY
from forepool._models.ets_search import (
    FLOOR,
    NO_LIKELIHOOD,
    TOLERANCE,
    blank_memory,
    codes,
    extrapolate,
    search_forms,
)
from forepool._models.forms import DEFAULT_FORMS
from forepool._types import Floats, Ints

MIN_BLOCKS = 4
# A form's next fit can find another optimum than its last, so it must trail by this much in AICc to be passed over.
MARGIN = 6.0


class AggregatedEts:
    """Each level's last block ends with the series. An earlier origin is a good start only if it had the same ones."""

    def __init__(self, period: int, margin: float = MARGIN) -> None:
        """The `margin` is for the levels above the first."""
        self._period, self._margin, self._codes, self._earlier = period, margin, codes(DEFAULT_FORMS), np.empty(0)
        self._places: dict[tuple[int, int], int] = {}  # in the memory, by level and the observations before its blocks
        self._memory = np.empty((0, *blank_memory(DEFAULT_FORMS).shape))

    def forecasts(self, y: Floats, levels: tuple[int, ...], horizon: int) -> tuple[Floats, str]:
        """By aggregation level, component and step, and the names of the forms. A block's steps have its mean."""
        n, known = len(y), self._places
        places = [known.setdefault((level, n % level), len(known)) for level in levels]
        if len(known) > len(self._memory):
            more = np.tile(blank_memory(DEFAULT_FORMS), (2 * len(known) - len(self._memory), 1, 1))
            self._memory = np.concatenate([self._memory, more])
        if not continues(y, self._earlier):
            self._memory[:, :, FLOOR] = -np.inf
        self._earlier, parts, plan = y, np.zeros((len(levels), 3, horizon)), np.array([levels, places])
        forms = _search_levels(y, self._period, self._codes, self._margin, plan, self._memory, parts).tolist()
        if min(forms) < 0:
            raise FitError(NO_LIKELIHOOD)
        return parts, " ".join([f"{level}:{DEFAULT_FORMS[form]}" for level, form in zip(levels, forms, strict=True)])


@kernel
def _search_levels(
    y: Floats, period: int, forms: Ints, margin: float, plan: Ints, memory: Floats, parts: Floats
) -> Ints:
    """The best form at each level. `plan` has the levels, and their places in the `memory`."""
    best = np.empty(len(parts), np.int64)
    for i in range(len(parts)):
        level, place = plan[0, i], plan[1, i]
        means, states = _block_means(y, level), np.empty(SUMMARY + (1 if period % level else period // level))
        best[i] = form = search_forms(means, forms, TOLERANCE, margin if level > 1 else MARGIN, memory[place], states)
        if form >= 0:
            extrapolate(forms[form, 1], forms[form, 3], states, len(means), level, parts[i])
    return best


@helper
def _block_means(y: Floats, size: int) -> Floats:
    means, dropped = np.empty(len(y) // size), len(y) % size
    for block in range(len(means)):
        total = 0.0
        for t in range(size):
            total += y[dropped + block * size + t]
        means[block] = total / size
    return means
