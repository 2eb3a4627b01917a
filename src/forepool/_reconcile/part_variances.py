"""An aggregate has one error a date, and its parts have many. So they know its spread better than it does."""

import numpy as np

from forepool._ensemble.forecasts import Forecasts
from forepool._ensemble.knots import PARTS
from forepool._ensemble.traits import Traits
from forepool._reconcile.summing import Summing
from forepool._types import Floats, Ints

_OWN = 120  # the dates at which an aggregate's own spread counts as much as that of its parts


def _variances(offsets: Floats) -> Floats:
    """From the distances of the quantiles to the forecast."""
    return offsets**2 @ PARTS


def of_part(table: Forecasts, traits: Traits) -> Floats:
    """By origin and step. A rare demand lies beyond its quantiles, so the past sizes tell its variance."""
    means, (sizes, squares) = table.means[:, :, 0], traits.raw_demands.T[2:, :, None]
    quantiles = table.quantiles[:, :, 0].clip(*(limit[..., None] for limit in traits.limits))
    of_demands = means * (squares / sizes.clip(1e-300) - means) * (sizes > 0) * traits.open_shares
    return np.maximum(_variances(quantiles - means[..., None]), of_demands)


def squares_of_parts(summing: Summing, reconciled: Floats, base: Floats) -> Floats:
    """From the errors of all rows: the square of the sum of each aggregate's parts', and then those of the series.

    An aggregate's own error also holds the surprise of each launch, which says nothing of how its parts err.
    """
    return np.concatenate([summing.matrix @ summing.series_of(reconciled), summing.series_of(base)]) ** 2


def dependence(summing: Summing, squares: Floats, dates: int) -> Floats:
    """From summed `squares_of_parts`: an aggregate's over its parts', which is 1 where they err independently.

    As in James and Stein's estimate, what chance explains is taken off its log, whose variance is 2 / `dates`.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(squares[: summing.aggregates] / (summing.matrix @ summing.series_of(squares)))
        return np.where(np.isfinite(logs), np.exp(logs * (1 - 2 / (dates * logs**2)).clip(0)), np.nan)


def stretched(offsets: Floats, expected: Floats, dates: Ints) -> Floats:
    """An aggregate's `offsets` keep their shape, and move towards the variances `expected` from its parts.

    The first axis has the origins, which know the errors of so many `dates`.
    """
    own = _variances(offsets)
    ratios = np.divide(expected, own, out=np.ones_like(own), where=(own > 0) & (expected > 0))
    return offsets * np.sqrt(ratios ** (_OWN / (_OWN + dates[:, None])))[..., None]
