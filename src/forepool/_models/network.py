"""Trains networks with one logistic hidden layer as R's `nnet` does: 100 steps of BFGS on squared errors.

Weights are laid out by hidden unit (bias, inputs, output weight), with the output's bias last. Single
precision is ample for a fit that stops long before it converges, and puts 16 observations in a `Lanes`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from forepool._compiled.kernel import helper, kernel
from forepool._compiled.lanes import WIDTH, Lanes, LanesArray, numbers, spread, total, zeros

Singles = NDArray[np.float32]
_LANES = 2 * WIDTH
_STEPS = 100
_GOOD_ENOUGH = 1e-4
_SATURATED = 30.0


class _Data(NamedTuple):
    width: int  # inputs
    hidden: int
    inputs: LanesArray  # by block of observations, then by input
    targets: LanesArray
    present: LanesArray  # 0 in the lanes past the last observation
    activations: LanesArray  # of the latest `_loss`, by block and then by unit
    errors: LanesArray


@kernel
def train(inputs: Singles, targets: Singles, hidden: int, networks: Singles) -> None:
    """Train each row of `networks` in place."""
    n, width = inputs.shape
    blocks = -(-n // _LANES)
    data = _Data(
        width,
        hidden,
        zeros(blocks * width, np.float32),
        zeros(blocks, np.float32),
        zeros(blocks, np.float32),
        zeros(blocks * hidden, np.float32),
        zeros(blocks, np.float32),
    )
    for t in range(n):
        numbers(data.targets)[t], numbers(data.present)[t] = targets[t], 1
        for i in range(width):
            numbers(data.inputs)[(t // _LANES * width + i) * _LANES + t % _LANES] = inputs[t, i]
    for weights in networks:
        _bfgs(data, weights)


@helper
def _bfgs(data: _Data, weights: Singles) -> None:
    """Nash's variable metric method: backtrack to a sufficient decrease, and restart now and then."""
    size, blocks = len(weights), -(-len(weights) // _LANES)
    x, trial, step = zeros(blocks, np.float32), zeros(blocks, np.float32), zeros(blocks, np.float32)
    gradient, change, mapped = zeros(blocks, np.float32), zeros(blocks, np.float32), zeros(blocks, np.float32)
    inverse = zeros(size * blocks, np.float32)  # of the Hessian
    flat_trial, flat_gradient, flat_inverse = numbers(trial), numbers(gradient), numbers(inverse)
    for i in range(size):
        numbers(x)[i] = weights[i]
    loss = _loss(data, numbers(x))
    _gradient(data, numbers(x), flat_gradient)
    steps = age = 0  # age: updates since the last restart
    while steps < _STEPS - 1 and loss > _GOOD_ENOUGH:
        if age == 0:
            flat_inverse[:] = 0
            for i in range(size):
                flat_inverse[i * blocks * _LANES + i] = 1
        _multiply(inverse, flat_gradient, step)
        slope, length, tried = _dot(step, gradient), 1.0, loss
        while slope * length > 1e-7 * loss:
            for b in range(blocks):
                trial[b] = x[b] - step[b] * length
            tried = _loss(data, flat_trial)
            if tried < loss - 1e-4 * length * slope:
                break
            length, tried = length * 0.2, loss
        if not tried < loss:
            if age == 0:
                break
            age = 0
            continue

        for b in range(blocks):
            step[b], x[b], change[b] = trial[b] - x[b], trial[b], gradient[b]
        _gradient(data, flat_trial, flat_gradient)
        for b in range(blocks):
            change[b] = gradient[b] - change[b]
        loss, steps, curvature = tried, steps + 1, _dot(step, change)
        age = age + 1 if curvature > 0 and age < 2 * size else 0
        if age:
            _multiply(inverse, numbers(change), mapped)
            _update(inverse, step, mapped, 1 / curvature, 1 + _dot(mapped, change) / curvature)
    for i in range(size):
        weights[i] = numbers(x)[i]


@helper
def _dot(left: LanesArray, right: LanesArray) -> Any:
    products = left[0] * right[0]
    for b in range(1, len(left)):
        products += left[b] * right[b]
    return total(products)


@helper
def _multiply(matrix: LanesArray, vector: Singles, out: LanesArray) -> None:
    blocks = len(out)
    for b in range(blocks):
        value = spread(np.float32(0))
        for i in range(len(matrix) // blocks):
            value += matrix[i * blocks + b] * vector[i]
        out[b] = value


@helper
def _update(inverse: LanesArray, step: LanesArray, mapped: LanesArray, scale: float, stretch: float) -> None:
    blocks, flat_step, flat_mapped = len(step), numbers(step), numbers(mapped)
    for b in range(blocks):
        along, across = (step[b] * stretch - mapped[b]) * scale, step[b] * scale
        for i in range(len(inverse) // blocks):
            inverse[i * blocks + b] += along * flat_step[i] - across * flat_mapped[i]


@helper
def _logistic(x: Lanes) -> Lanes:
    # Clipped without a branch. Far out, products of the tiny results would be subnormal, and slow.
    clipped = (abs(x + _SATURATED) - abs(x - _SATURATED)) * -0.5
    return 1 / (1 + math.exp(clipped))


@helper
def _loss(data: _Data, weights: Singles) -> float:
    width, hidden, inputs, targets, present, activations, errors = data
    for unit in range(hidden):
        first = unit * (width + 2)
        for block in range(len(targets)):
            signal = spread(weights[first])
            for i in range(width):
                signal += inputs[block * width + i] * weights[first + 1 + i]
            activations[block * hidden + unit] = signal
    for i in range(len(activations)):
        activations[i] = _logistic(activations[i])
    squares = spread(np.float32(0))
    for block in range(len(targets)):
        error = weights[hidden * (width + 2)] - targets[block]
        for unit in range(hidden):
            error += activations[block * hidden + unit] * weights[unit * (width + 2) + width + 1]
        errors[block] = error = error * present[block]
        squares += error * error
    return np.float64(total(squares))


@helper
def _gradient(data: _Data, weights: Singles, out: Singles) -> None:
    """At the weights of the latest `_loss`, whose activations it uses up."""
    width, hidden, inputs, _, _, activations, errors = data
    zero = spread(np.float32(0))
    for unit in range(hidden):
        first, outer, bias, error_sum = unit * (width + 2), zero, zero, zero
        for block in range(len(errors)):
            activation = activations[block * hidden + unit]
            error_sum += errors[block]
            outer += errors[block] * activation
            activations[block * hidden + unit] = delta = errors[block] * activation * (1 - activation)
            bias += delta
        weight = 2 * weights[first + width + 1]
        out[first], out[first + width + 1] = weight * total(bias), 2 * total(outer)
        out[hidden * (width + 2)] = 2 * total(error_sum)
        for i in range(width):
            inner = zero
            for block in range(len(errors)):
                inner += activations[block * hidden + unit] * inputs[block * width + i]
            out[first + 1 + i] = weight * total(inner)
