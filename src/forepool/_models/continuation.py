"""Whether what a model learnt at the origin before still holds."""

import math

from forepool._compiled.kernel import kernel
from forepool._types import Floats


@kernel
def continues(y: Floats, earlier: Floats) -> bool:
    """Whether `y` is the `earlier` history with more values, perhaps around another centre."""
    apart = 0.0 if len(earlier) < len(y) else math.inf
    for t in range(min(len(earlier), len(y))):
        apart = max(apart, abs(y[t] - earlier[t] - (y[0] - earlier[0])))
    return apart < 1e-9
