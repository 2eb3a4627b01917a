"""The method `fforma`. A study learns its preferences on reference series: see _select/fforma.py."""

from dataclasses import dataclass

import numpy as np

from forepool._combine.base import Rule, Training
from forepool._combine.weighted import InverseMse


@dataclass(frozen=True)
class Fforma(InverseMse):
    """Without reference series it stays where it starts, at the weights of MSEW."""

    learns_from_features = True

    def solve(self, training: Training) -> Rule:
        if (preferred := training.criteria.get("preference")) is None:
            return super().solve(training)
        shares = np.exp(preferred - preferred.max())
        return Rule(shares / shares.sum())
