"""A small neural network across series, which gives the expected value and the quantiles at once."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from forepool._ensemble.knots import SHARES
from forepool._models.panel.base import Learnt
from forepool._models.panel.learner import Learner, outlier_limits, standardisation, standardised
from forepool._types import Singles

_BATCH, _MOST_PASSES = 256, 8
_SHARES = SHARES.astype(np.float32)

_WIDTH, _UPDATES = 64, 800
_RATE, _DECAY, _NOISE = 5e-3, 1.0, 0.3


@dataclass(kw_only=True)
class Net(Learner):
    """Two hidden layers beside a linear path. Huber's loss fits the expected value, and pinball loss the quantiles."""

    def __post_init__(self) -> None:
        self._earlier: dict[str, Singles] = {}

    def learn(self, table: Singles, targets: Singles) -> dict[str, Any]:
        """It goes on from the fit before, which saw nothing later."""
        generator, scaling = np.random.default_rng([self.seed, len(table)]), standardisation(table)
        inputs, limits = standardised(table, scaling), outlier_limits(table)
        if len(self._earlier.get("first", ())) != table.shape[1]:
            self._earlier = _first_parameters(generator, table.shape[1])
            self._earlier["bias"][:] = np.quantile(targets, [0.5, *SHARES])
        values, parameters = _joined(self._earlier)
        decays = _joined({name: np.full_like(own, _DECAY * (own.ndim > 1)) for name, own in parameters.items()})[0]
        noise = _NOISE * generator.standard_normal((16 * _BATCH, table.shape[1]), np.float32)  # against overfitting
        means, squares = 0 * values, 0 * values
        updates = min(_UPDATES, max(_MOST_PASSES * len(table) // _BATCH, 100))
        batches = generator.integers(len(table), size=(updates, _BATCH))
        for update, rows in enumerate(batches, 1):  # AdamW, with a rate that rises quickly and then falls to zero
            start = generator.integers(len(noise) - _BATCH)
            found = gradients(parameters, inputs[rows] + noise[start : start + _BATCH], targets[rows], limits[rows])
            slopes = np.concatenate([found[name].ravel() for name in parameters])
            rate = _RATE * min(update / 30, 1.5 * (1 - update / (updates + 1)), 1)
            step = rate * (1 - 0.99**update) ** 0.5 / (1 - 0.9**update)
            means += 0.1 * (slopes - means)
            squares += 0.01 * (slopes * slopes - squares)
            values -= rate * decays * values + step * means / (np.sqrt(squares) + 1e-8)
        self._earlier = parameters
        return scaling | parameters

    def apply(self, learnt: Learnt, table: Singles) -> Singles:
        # A product for each origin: in one large product, the rounding would depend on the other series.
        return layers(learnt, standardised(table, learnt))[-1]


def _first_parameters(generator: np.random.Generator, features: int) -> dict[str, Singles]:
    outputs, parameters = 1 + len(SHARES), {}
    for name, (before, after) in zip(("first", "second"), pairwise((features, _WIDTH, _WIDTH)), strict=True):
        parameters[name] = generator.standard_normal((before, after), np.float32) / before**0.5
        parameters[f"{name} bias"] = np.zeros(after, np.float32)
    shapes = {"last": (_WIDTH, outputs), "linear": (features, 1), "bias": (outputs,)}
    return parameters | {name: np.zeros(shape, np.float32) for name, shape in shapes.items()}


def _joined(arrays: dict[str, Singles]) -> tuple[Singles, dict[str, Singles]]:
    """A copy in one vector, and each array as a view of it."""
    values = np.concatenate([own.ravel() for own in arrays.values()])
    parts = np.split(values, np.cumsum([own.size for own in arrays.values()])[:-1])
    return values, {name: part.reshape(own.shape) for (name, own), part in zip(arrays.items(), parts, strict=True)}


def layers(parameters: Learnt, inputs: Singles) -> tuple[Singles, Singles, Singles]:
    first = np.maximum(inputs @ parameters["first"] + parameters["first bias"], 0)
    second = np.maximum(first @ parameters["second"] + parameters["second bias"], 0)
    return first, second, second @ parameters["last"] + inputs @ parameters["linear"] + parameters["bias"]


def gradients(parameters: Learnt, inputs: Singles, targets: Singles, limits: Singles) -> dict[str, Singles]:
    """Of the summed pinball losses plus half of Huber's loss."""
    first, second, outputs = layers(parameters, inputs)
    excess = outputs - targets[:, None]
    at_outputs = np.column_stack([excess[:, 0].clip(-limits, limits) / 2, (excess[:, 1:] > 0) - _SHARES])
    at_second = at_outputs @ parameters["last"].T * (second > 0)
    at_first = at_second @ parameters["second"].T * (first > 0)
    ones = np.ones_like(targets)  # a product with them is the quickest sum
    return {
        "first": inputs.T @ at_first,
        "first bias": ones @ at_first,
        "second": first.T @ at_second,
        "second bias": ones @ at_second,
        "last": second.T @ at_outputs,
        "linear": inputs.T @ at_outputs.sum(axis=1, keepdims=True),
        "bias": ones @ at_outputs,
    }
