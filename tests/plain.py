"""The study as the paper words it, in plain loops. The fast code is tested against this."""

import numpy as np
from scipy.optimize import nnls


def mean(train_y, train, now):
    return np.mean(now)


def otm(train_y, train, now):
    def trimmed(values, trim):
        return np.mean(sorted(values)[trim : len(values) - trim])

    trims = range((len(now) + 1) // 2)
    squares = [sum((y - trimmed(row, trim)) ** 2 for y, row in zip(train_y, train, strict=True)) for trim in trims]
    return trimmed(now, int(np.argmin(np.round(squares, 9))))


def msew(train_y, train, now):
    inverse = [1 / np.mean((train_y - column) ** 2) for column in train.T]
    return np.dot(inverse, now) / sum(inverse)


def cls_weights(train_y, train):
    # Minimising |Ew|^2 + (1 - sum w)^2 over w >= 0 gives the constrained optimum, up to its sum.
    errors = train_y[:, None] - train
    weights, _ = nnls(np.vstack([errors, np.ones(train.shape[1])]), np.append(np.zeros(len(train)), 1))
    return weights / weights.sum()


def cls(train_y, train, now):
    return cls_weights(train_y, train) @ now


METHODS = {"mean": mean, "otm": otm, "msew": msew, "cls": cls}


def known_rows(series, row, origins):
    now = series.cutoff[row]
    return [i for i in range(len(series.y)) if now - origins <= series.cutoff[i] < now and series.ds[i] <= now]


def error(series, method, columns, row, train):
    past, forecasts = known_rows(series, row, train), series.forecasts[:, list(columns)]
    return series.y[row] - METHODS[method](series.y[past], forecasts[past], forecasts[row])


def loss(series, method, columns, row, train):
    return abs(error(series, method, columns, row, train)) / series.scale[row]
