"""Whether what a model learnt at the origin before still holds."""

from forepool._compiled.kernel import kernel
from forepool._types import Floats


@kernel
def continues(y: Floats, earlier: Floats) -> bool:
    """Whether `y` is the `earlier` history with more values, perhaps around another centre."""
    if not 6 < len(earlier) < len(y):  # a handful of values have rules of their own
        return False
    apart = 0.0
    for t in range(len(earlier)):
        apart = max(apart, abs(y[t] - earlier[t] - (y[0] - earlier[0])))
    return apart < 1e-9
