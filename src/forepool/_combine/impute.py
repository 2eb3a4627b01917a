"""Fills gaps in forecasts by the EM algorithm of Junger and Ponce de Leon (2015).

Each member is a smooth trend plus a residual, and the residuals of a row are jointly normal. A gap gets its trend
plus the residual that the members present lead one to expect.
"""

from dataclasses import dataclass

import numpy as np

from forepool._types import Bools, Floats

_MAX_ROUNDS = 200
_FREE_LEVEL = 100  # times the members' variance
_SETTLED = 1e-4  # of the members' typical disagreement


@dataclass(frozen=True)
class Imputer:
    """What the training rows say about the members. It fills a later row from that row alone."""

    completed: Floats  # the training rows
    precision: Floats  # the inverse of their covariance

    def fill(self, forecasts: Floats) -> Floats:
        centre, gaps = self.completed.mean(axis=0), np.isnan(forecasts)
        expected = centre + _expect(forecasts - centre, gaps, self.precision)[0]
        return np.where(gaps & ~gaps.all(axis=1, keepdims=True), expected, forecasts)


def fit_imputer(forecasts: Floats) -> Imputer:
    """Every row and every column must have a forecast."""
    gaps = np.isnan(forecasts)
    rows, members = gaps.shape
    consensus = np.nanmean(forecasts, axis=1, keepdims=True)
    start = consensus + np.nanmean(forecasts - consensus, axis=0)
    disagreement = max(np.sqrt(np.nanmean((forecasts - start) ** 2)), 1e-6 * consensus.std()) or 1.0
    # As many imagined rows of independent disagreement as members keep the covariance invertible.
    prior = members * disagreement**2 * np.eye(members)

    completed, uncertainty = np.where(gaps, start, forecasts), np.zeros((members, members))
    if gaps.any():
        gains = _cross_validated_gains(completed, gaps)
        for _ in range(_MAX_ROUNDS):
            trend = _smooth(completed, gains)
            residuals = completed - trend
            precision = np.linalg.inv((residuals.T @ residuals + uncertainty + prior) / (rows + members))
            residuals, uncertainty = _expect(residuals, gaps, precision)
            previous, completed = completed, np.where(gaps, trend + residuals, forecasts)
            if np.abs(completed - previous).max() <= _SETTLED * disagreement:
                break
    centred = completed - completed.mean(axis=0)
    covariance = (centred.T @ centred + uncertainty + prior) / (rows + members)
    # A later row may lie far from the training rows, so the level that all members share is left almost free.
    return Imputer(completed, np.linalg.inv(covariance + _FREE_LEVEL * covariance.diagonal().mean()))


def _expect(values: Floats, gaps: Bools, precision: Floats) -> tuple[Floats, Floats]:
    """Centred values with each gap at its conditional mean, and the sum of the conditional covariances."""
    filled, uncertainty = np.where(gaps, 0, values), np.zeros_like(precision)
    for row in np.flatnonzero(gaps.any(axis=1)):
        absent = np.ix_(gaps[row], gaps[row])
        covariance = np.linalg.inv(precision[absent])
        filled[row, gaps[row]] = -covariance @ (precision[gaps[row]] @ filled[row])
        uncertainty[absent] += covariance
    return filled, uncertainty


def _smooth(values: Floats, gains: Floats) -> Floats:
    """On equally spaced rows, a cubic smoothing spline with level ends only damps each cosine by some gain."""
    from scipy.fft import dct, idct

    return idct(gains * dct(values, axis=0), axis=0)


def _gains(rows: int, penalties: Floats) -> Floats:
    """A row a cosine, and a column for each weight of the penalty on the spline's second derivative."""
    cosines = np.cos(np.pi * np.arange(rows) / rows)[:, None]
    return 1 / (1 + penalties * 12 * (1 - cosines) ** 2 / (2 + cosines))


def _cross_validated_gains(completed: Floats, gaps: Bools) -> Floats:
    """For each member, the spline with the lowest generalised cross-validation score on its real forecasts."""
    candidates = _gains(len(completed), np.geomspace(len(completed) ** 4.0, 0.1, 30))
    scores = []
    for gains in candidates.T:
        spent = gains.sum() / (~gaps).sum(axis=0)  # degrees of freedom for each real forecast
        squares = ((completed - _smooth(completed, gains[:, None])) ** 2 * ~gaps).sum(axis=0)
        # A spline through nearly every point would leave no residual for the other members to explain.
        scores.append(np.where(spent <= 0.5, squares / (1 - np.minimum(spent, 0.5)) ** 2, np.inf))
    return candidates[:, np.argmin(scores, axis=0)]
