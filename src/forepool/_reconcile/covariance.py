"""The covariance of the errors of all series, without ever forming its matrix."""

from typing import NamedTuple

import numpy as np

from forepool._types import Floats

_LEAST_SHRINKAGE = 1e-6  # which keeps the diagonal positive
_LEAST_COLUMNS = 4  # fewer say nothing of how far their correlations can be trusted


class Covariance(NamedTuple):
    """diag(`diagonal`) + `factor` `factor`'."""

    diagonal: Floats
    factor: Floats  # a row a series, and few columns

    def scaled(self, variances: Floats) -> "Covariance":
        """From correlations."""
        return Covariance(self.diagonal * variances, self.factor * np.sqrt(variances)[:, None])


def uncorrelated(variances: Floats) -> Covariance:
    return Covariance(variances, np.empty((len(variances), 0)))


def shrunk(errors: Floats) -> Covariance:
    """The correlations of the `errors`, a row a series, shrunk towards zero."""
    if errors.shape[1] < _LEAST_COLUMNS:
        return uncorrelated(np.ones(len(errors)))
    unit = unit_rows(errors)
    share = max(shrinkage(unit), _LEAST_SHRINKAGE)
    return Covariance(np.where(unit.any(axis=1), share, 1), unit * np.sqrt(1 - share))


def unit_rows(errors: Floats) -> Floats:
    """Along the last axis. The product of two is then their correlation about zero."""
    lengths = np.linalg.norm(errors, axis=-1, keepdims=True)
    return errors / np.where(lengths > 0, lengths, 1)


def shrinkage(unit: Floats) -> float:
    """Schäfer and Strimmer's (2005): the correlations' summed variances, over their summed squares.

    Both sums run over all pairs of series, but follow from products of periods by periods.
    """
    periods, squares = unit.shape[1], unit**2
    correlations = np.sum((unit.T @ unit) ** 2) - np.sum(squares.sum(axis=1) ** 2)
    products = np.sum(squares.sum(axis=0) ** 2) - np.sum(squares**2)
    variances = (periods * products - correlations) / (periods - 1)
    return float(np.clip(variances / correlations, 0, 1)) if correlations > 1e-12 else 1.0
