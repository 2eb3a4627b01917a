"""Weights from regressing the actuals on the forecasts (Granger and Ramanathan, 1984)."""

from dataclasses import dataclass

import numpy as np

from forepool._combine.base import Kernel, Rule, Training, Weighting
from forepool._types import Floats


def least_squares(columns: Floats, target: Floats) -> Floats:
    """Columns are brought to one length first, so that a small one is not taken for rounding error."""
    lengths = np.linalg.norm(columns, axis=0)
    lengths[lengths == 0] = 1
    return np.linalg.lstsq(columns / lengths, target)[0] / lengths


def sum_to_one_weights(errors: Floats) -> Floats:
    """The weights that sum to one with the least squared error, without squaring the matrix's condition."""
    others = least_squares(errors[:, :1] - errors[:, 1:], errors[:, 0])
    return np.concatenate([[1 - others.sum()], others])


def simplex_weights(errors: Floats) -> Floats:
    """The weights that are non-negative and sum to one with the least squared error. Twins share theirs."""
    from scipy.optimize import nnls

    lengths = np.linalg.norm(errors, axis=0)
    if not lengths.all():
        return (lengths == 0) / (lengths == 0).sum()
    # The x >= 0 that minimises |Ex|^2 + (sum(x) - 1)^2 is a multiple of the optimum, so no large penalty is needed.
    shrink = lengths.min() / lengths
    target = np.append(np.zeros(len(errors)), 1)
    x = nnls(np.vstack([errors / lengths, shrink]), target, maxiter=30 * len(lengths))[0] * shrink
    twins = (errors[:, :, None] == errors[:, None, :]).all(axis=0)
    return twins @ x / twins.sum(axis=1) / x.sum()


@dataclass(frozen=True)
class ThroughOrigin(Weighting):
    """Method A."""

    design = "free"

    def solve(self, training: Training) -> Rule:
        return Rule(least_squares(training.forecasts, training.y))


@dataclass(frozen=True)
class SumToOne(Weighting):
    """Method B, which equals Newbold and Granger's weights from the inverse of the errors' cross-products."""

    design = "sum_to_one"

    def solve(self, training: Training) -> Rule:
        return Rule(sum_to_one_weights(training.errors))


@dataclass(frozen=True)
class Ols(Weighting):
    """Method C."""

    design = "intercept"

    def solve(self, training: Training) -> Rule:
        centre, level = training.forecasts.mean(axis=0), training.y.mean()
        weights = least_squares(training.forecasts - centre, training.y - level)
        return Rule(weights, float(level - centre @ weights))


@dataclass(frozen=True)
class Lad(Weighting):
    """Least absolute deviations, as a linear programme."""

    design = "intercept"

    def seconds(self, members: int) -> float:
        return 2e-3

    def solve(self, training: Training) -> Rule:
        from scipy.optimize import linprog

        # The solver's tolerances are absolute, so it gets orthonormal columns and the OLS residuals at size one.
        ols = Ols().solve(training)
        residuals = training.y - ols.predict(training.forecasts)
        if not (size := np.abs(residuals).mean()):
            return ols
        centre = training.forecasts.mean(axis=0)
        basis, triangle = np.linalg.qr(np.column_stack([np.ones(len(residuals)), training.forecasts - centre]))
        # The dual has a constraint a coefficient instead of one a row; its multipliers are the coefficients.
        dual = linprog(-residuals / size, A_eq=basis.T, b_eq=np.zeros(len(triangle)), bounds=(-1, 1), method="highs-ds")
        change = np.linalg.solve(triangle, -dual.eqlin.marginals * size)
        return Rule(ols.weights + change[1:], float(ols.intercept + change[0] - centre @ change[1:]))


@dataclass(frozen=True)
class Cls(Weighting):
    def solve(self, training: Training) -> Rule:
        return Rule(simplex_weights(training.errors))

    def kernel(self) -> Kernel:
        from forepool._combine.constrained import sweep_cls

        return sweep_cls
