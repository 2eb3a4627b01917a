"""Least squares on functions of time: LINEAR, QUADRATIC and HARMONIC."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from forepool._errors import InputError
from forepool._models.base import Forecast, Model
from forepool._types import Floats


@dataclass(kw_only=True)
class Linear(Model):
    degree: ClassVar[int] = 1

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        degree = min(self.degree, len(y) - 1)
        powers = _powers(len(y), horizon, degree)
        return Forecast(_extrapolate(powers, y), f"polynomial of degree {degree}", deviations=_deviations(powers, y))


@dataclass(kw_only=True)
class Quadratic(Linear):
    degree = 2


@dataclass(kw_only=True)
class Harmonic(Model):
    harmonics: int = 10  # the most for each season
    trend: bool = True

    def check(self) -> None:
        if self.harmonics < 1:
            raise InputError(f"harmonics should be at least 1, but is {self.harmonics}")

    def forecast(self, y: Floats, horizon: int) -> Forecast:
        periods = self.seasons(len(y))
        waves = fourier(np.arange(len(y) + horizon, dtype=float), periods, self.harmonics)
        values = _extrapolate(np.hstack([_powers(len(y), horizon, int(self.trend)), waves]), y)
        return Forecast(values, f"{waves.shape[1] // 2} harmonics of {[*periods]}")


def fourier(time: Floats, periods: list[float], harmonics: int) -> Floats:
    """Cosines, then sines. A frequency that two seasons share stands once."""
    frequencies = {
        round(k / period, 12): k / period for period in periods for k in range(1, min(harmonics, int(period // 2)) + 1)
    }
    angles = np.outer(time, 2 * np.pi * np.array(list(frequencies.values())))
    return np.hstack([np.cos(angles), np.sin(angles)])


def _powers(n: int, horizon: int, degree: int) -> Floats:
    return np.vander(np.arange(n + horizon) / n, degree + 1)


def _extrapolate(features: Floats, y: Floats) -> Floats:
    return features[len(y) :] @ np.linalg.lstsq(features[: len(y)], y, rcond=1e-9)[0]


def _deviations(features: Floats, y: Floats) -> Floats | None:
    """Of a regression's forecast errors: s sqrt(1 + x'(X'X)⁻¹x), from the noise and from the coefficients."""
    known, ahead = features[: len(y)], features[len(y) :]
    if (freedom := len(y) - features.shape[1]) < 1:
        return None
    inverse = np.linalg.pinv(known)
    residuals, leverage = y - known @ (inverse @ y), (ahead @ (inverse @ inverse.T) * ahead).sum(axis=1)
    return np.sqrt(residuals @ residuals / freedom * (1 + leverage))
