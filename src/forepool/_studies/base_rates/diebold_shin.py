"""The benchmark of section 3.4: regression weights that a lasso shrinks to equal ones (Diebold and Shin, 2019)."""

import numpy as np

from forepool._combine.base import Rule
from forepool._combine.glmnet import FOLDS, MAX_PASSES, cv_lasso
from forepool._types import Floats, Ints

MIN_ROWS = 3  # glmnet needs as many folds


def diebold_shin(y: Floats, forecasts: Floats, folds: Ints, max_passes: int = MAX_PASSES) -> Rule:
    """The lasso of the plain mean's errors on the forecasts gives the departures from equal weights."""
    fit = cv_lasso(forecasts, y - forecasts.mean(axis=1), folds, max_passes)
    return Rule(fit.slopes + 1 / forecasts.shape[1], fit.intercept)


def random_folds(rows: int, seed: int) -> Ints:
    return np.random.default_rng(seed).permutation(np.arange(rows) % FOLDS)
