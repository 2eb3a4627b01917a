"""The ways from the base forecasts of all rows to forecasts of the series, whose sums then are the aggregates'."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from forepool._reconcile.base_forecasts import KnownErrors
from forepool._reconcile.covariance import Covariance, shrunk, uncorrelated
from forepool._reconcile.summing import Summing
from forepool._types import Bools, Floats

Reconciler = Callable[[Floats], Floats]  # each column for itself
_LEAST_VARIANCE = 1e-30  # as a share of the largest
_LEAST_OF_PARTS = 1e-9  # an aggregate's variance, as a share of its parts'. Less would lose the system to rounding.


def reconcilers(summing: Summing, errors: KnownErrors, is_idle: Bools) -> dict[str, Reconciler]:
    """Each method. A series that `is_idle`, like one that is no longer sold, takes no share of any gap.

    Plain `wls` and `mint` let the many series outvote the few aggregates. Those `by_level` multiply each variance by
    the number of rows in its level, so that all levels count the same.
    """
    variances, sizes = errors.variances * ~is_idle, np.repeat(summing.sizes, summing.sizes)
    correlations = shrunk(errors.by_origin)
    covariances = {
        "ols": uncorrelated(np.where(is_idle, 0.0, 1.0)),
        "wls": uncorrelated(variances),
        "mint": correlations.scaled(variances),
        "wls_by_level": uncorrelated(variances * sizes),
        "mint_by_level": correlations.scaled(variances * sizes),
    }
    projections = {name: least_squares(summing, covariance) for name, covariance in covariances.items()}
    return {"bottom_up": summing.series_of, "top_down": top_down(summing, is_idle), **projections}


def least_squares(summing: Summing, covariance: Covariance) -> Reconciler:
    """The nearest forecasts that add up: y - W C' (C W C')^-1 C y, where C y are the gaps and W is the covariance.

    The diagonal of W gives a sparse system of the aggregates, and Woodbury's identity adds the factor to that.
    """
    sums, count = summing.matrix, summing.aggregates
    largest = covariance.diagonal.max() or 1.0
    diagonal = np.maximum(covariance.diagonal / largest, _LEAST_VARIANCE)
    diagonal[:count] = np.maximum(diagonal[:count], _LEAST_OF_PARTS * (sums @ diagonal[count:]))
    factor, spread = covariance.factor / np.sqrt(largest), sparse.diags_array(diagonal[count:]) @ sums.T
    solve = summing.solver(sparse.diags_array(diagonal[:count]) + sums @ spread)
    factor_gaps = summing.gaps(factor)
    solved = solve(factor_gaps)
    loadings = np.linalg.solve(np.eye(factor.shape[1]) + factor_gaps.T @ solved, solved.T)

    def reconciled(base: Floats) -> Floats:
        gaps = summing.gaps(base)
        common = loadings @ gaps  # the factors' part of the errors
        return base[count:] + spread @ (solve(gaps) - solved @ common) - factor[count:] @ common

    return reconciled


def top_down(summing: Summing, is_idle: Bools) -> Reconciler:
    """By forecast proportions (Athanasopoulos, Ahmed and Hyndman, 2009), down the levels that nest in each other."""
    is_active = summing.all_from(summing.series_of((~is_idle).astype(float))[:, None]) > 0

    def reconciled(base: Floats) -> Floats:
        values = base[:1]
        for children, parents, sums in summing.splits:
            # A parent's gap is shared by the sizes of its children, so that negative ones keep their sign.
            own = base[children] * is_active[children]
            sizes = np.abs(own) + (sums @ np.abs(own) == 0)[parents] * is_active[children]
            values = own + sizes * ((values - sums @ own) / np.where(sums @ sizes > 0, sums @ sizes, 1))[parents]
        return values

    return reconciled
