"""The error metrics that methods weigh and search by."""

from typing import Literal

import numpy as np

from forepool._errors import InputError
from forepool._types import Floats

Metric = Literal["rmse", "mse", "mae", "mase", "mape", "smape"]


def loss(metric: Metric, y: Floats, errors: Floats) -> Floats:
    """The metric for each column of errors. MASE ranks and weighs as MAE does, since all share its scale."""
    if metric in ("mse", "rmse"):
        squares = (errors**2).mean(axis=0)
        return squares if metric == "mse" else np.sqrt(squares)
    if metric == "mape":
        if not y.any():
            raise InputError("MAPE is not defined, because every training actual is zero")
        return 100 * np.abs(errors[y != 0] / y[y != 0, None]).mean(axis=0)
    if metric == "smape":
        sizes = np.abs(y[:, None]) + np.abs(y[:, None] - errors)
        return 200 * (np.abs(errors) / np.where(sizes > 0, sizes, 1)).mean(axis=0)
    return np.abs(errors).mean(axis=0)


def inverse_weights(losses: Floats) -> Floats:
    """Weights inverse to the losses along the last axis. Members without loss share all the weight."""
    lowest = losses.min(axis=-1, keepdims=True)
    shares = np.where(lowest > 0, lowest / np.where(losses > 0, losses, 1), losses == 0)
    return shares / shares.sum(axis=-1, keepdims=True)


def exponential_weights(scores: Floats) -> Floats:
    """Weights in proportion to exp(-score) along the last axis."""
    shares = np.exp(scores.min(axis=-1, keepdims=True) - scores)
    return shares / shares.sum(axis=-1, keepdims=True)
