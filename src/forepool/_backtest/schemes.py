"""Backtest schemes (Tobar, 2023, section 2.3): which observations train, and which test."""

from math import floor
from typing import NamedTuple

import numpy as np

from forepool._errors import InputError
from forepool._types import Ints

Size = int | str  # a count, or a percentage of the series such as "80%"


class Origins(NamedTuple):
    """At each origin, a model sees y[start:end] and forecasts y[cutoff:cutoff + horizon]."""

    starts: Ints
    ends: Ints
    cutoffs: Ints
    horizon: int


class Scheme(NamedTuple):
    name: str  # simple, expanding, rolling or fixed
    train: Size | None = None
    test: Size | None = None
    gap: Size | None = None
    step: int | None = None

    def origins(self, length: int, horizon: int) -> Origins:
        """`simple` and `fixed` forecast the whole test from one fit. The others fit again every `step`."""
        usual_train, usual_gap, usual_test = ("75%", "10%", "15%") if self.name == "fixed" else ("80%", 0, "20%")
        gap = 0 if self.name == "simple" else _count(usual_gap if self.gap is None else self.gap, length)
        if self.train is None and self.test is not None:
            test = _count(self.test, length)
            train = length - gap - test
        else:
            train = _count(self.train or usual_train, length)
            rest = length - gap - train
            test = _count(self.test or (rest if self.train else min(rest, _count(usual_test, length))), length)
        horizon = test if self.name in ("simple", "fixed") else horizon
        if train < 2 or not 1 <= horizon <= test or train + gap + test > length:
            raise InputError(
                f"too short: the {self.name} scheme cannot fit {train} to train, a gap of {gap} and "
                f"{max(test, horizon, 1)} to test into {length} observations"
            )
        ends = np.arange(train, train + test - horizon + 1, self.step or 1)
        return Origins(ends - train if self.name == "rolling" else 0 * ends, ends, ends + gap, horizon)

    def at(self, cutoffs: Ints, length: int, horizon: int) -> Origins:
        """With this scheme's training windows, for a study that sets its own cutoffs."""
        gap = 0 if self.name == "simple" else _count(self.gap or 0, length)
        ends = np.maximum((np.full_like(cutoffs, cutoffs[0]) if self.name in ("simple", "fixed") else cutoffs) - gap, 1)
        ends[cutoffs == length] = length  # the final forecast is no test, and sees the latest data
        window = _count(self.train, length) if self.train else ends[0]
        starts = np.maximum(ends - max(window, 2), 0) if self.name == "rolling" else 0 * ends
        return Origins(starts, ends, cutoffs, horizon)


def _count(size: Size, length: int) -> int:
    return size if isinstance(size, int) else floor(float(size.removesuffix("%")) * length / 100 + 1e-9)
