"""Fits the regression: log(mean) = level + the terms' effects, with a variance that goes with a power of the mean.

It is fitted by iteratively reweighted least squares. Between the steps, the evidence sets how far the level wanders
and how far each term is shrunk. Where effects add, the mean itself is the sum and the variance is constant.
"""

from dataclasses import dataclass
from functools import cached_property
from math import inf, log
from typing import NamedTuple

import numpy as np

from forepool._effects.design import Design, Linearised
from forepool._effects.evidence import Posterior, supported_variances
from forepool._effects.level import Level, Wander
from forepool._types import Bools, Floats, Ints

_MOST_STEPS, _MOST_SEARCHES = 10, 4  # the second is of those in which the priors are chosen anew
_LONGEST_STEP = 3.0  # on the log scale
_SETTLED = 0.2**2  # of a value's variance
_POWERS = np.array([1.0, 1.5, 2.0])  # from counts to amounts with a constant coefficient of variation
_LEAST_NOISE, _FIRST_NOISE = 1e-3**2, 0.1**2  # variances, of a series with a mean of 1
_FIRST_VARIANCE = 1.0  # of a term, before any evidence
_FEW_ZEROS = 0.05  # a share
_MOST_CORRELATION = 0.9
_LOG_RANGE = -12.0, 12.0


class Belief(NamedTuple):
    """By column, what is known of the coefficients beforehand."""

    means: Floats
    variances: Floats

    @classmethod
    def of(cls, design: Design) -> "Belief":
        return cls(design.by_column(lambda term: term.prior.mean), design.by_column(lambda term: term.prior.variance))


@dataclass(frozen=True)
class Regression:
    design: Design
    adds: bool
    unit: float  # what the values were divided by
    window: slice  # the periods that it saw
    coefficients: Floats
    belief: Belief
    gained: Floats  # by column, the prior variance that the evidence added
    wander: Wander
    power: float
    noise: float  # the variance of a value with a weight of 1
    products: Floats  # of the columns and the response, less the level
    fitted: Floats  # in the window, on the scale of the effects
    deviance: float  # -2 log evidence, which compares fits to the same values

    @cached_property
    def linearised(self) -> Linearised:
        return self.design.linearised(self.coefficients, self.adds)

    def effects(self, chosen: Bools) -> Floats:
        """The sum of those columns' effects in each period: a log factor, or an amount."""
        effects = self.linearised.effects(self.coefficients, chosen)
        return effects * self.unit if self.adds else effects.clip(*_LOG_RANGE)

    def continued(self, window: slice, unit: float) -> Floats:
        """The fitted values in another window and unit. The level stays where it ends."""
        effects = self.linearised.effects(self.coefficients)
        periods = np.arange(window.start, window.stop).clip(self.window.start, self.window.stop - 1)
        fitted = self.fitted[periods - self.window.start] + effects[window] - effects[periods]
        return fitted * self.unit / unit if self.adds else (fitted + log(self.unit / unit)).clip(*_LOG_RANGE)

    def posterior(self, least_variances: Floats) -> tuple[Floats, Floats]:
        """The coefficients' means and covariance, had the priors been at least so wide."""
        variances = np.maximum(self.belief.variances + self.gained, least_variances)
        posterior, means = Posterior.of(self.products, variances / self.noise), self.belief.means.copy()
        covariance, active = np.zeros((len(means), len(means))), posterior.active
        covariance[np.ix_(active, active)] = posterior.solve(np.eye(len(active))) * self.noise
        return means + covariance @ self.products[:-1, -1] / self.noise, covariance


def fit(
    y: Floats, design: Design, window: slice, adds: bool, belief: Belief, earlier: Regression | None = None
) -> Regression:
    """`y` has the window's values, and NaN where they do not count. An `earlier` fit gives the starting values."""
    known, days = ~np.isnan(y), design.periods.day_numbers[window] - design.periods.day_numbers[window.start]
    unit, count = float(np.abs(y[known]).mean()), int(known.sum())
    y = np.where(known, y if adds else np.maximum(y, 0), unit) / unit
    coefficients, gained, is_warm = _starting_values(design, belief, earlier)
    if earlier:
        wander, power, noise, fitted = earlier.wander, earlier.power, earlier.noise, earlier.continued(window, unit)
    else:
        wander, power, noise = Wander(), 2.0, _FIRST_NOISE
        fitted = y if adds else np.log(y + np.mean(y[known] == 0) + 1e-6)
    # Among zeros, a level that follows every value would sink without end, and so would errors that go with the mean.
    has_zeros = not adds and np.mean(y[known] == 0) > _FEW_ZEROS
    wander, power = (wander.steadied(), 1.0) if has_zeros else (wander, power)
    # A zero says something only beside a value that is not. Many would let a term explain a few sales exactly.
    informative = min(count, 2 * int(np.count_nonzero(y[known])))
    terms = [(design.places[term.name], term.prior) for term in design.terms]
    linearised, searches = design.linearised(coefficients, adds), 1 if is_warm else 2
    for step in range(_MOST_STEPS):
        has_fit, mean = bool(step or earlier), fitted if adds else np.exp(fitted)
        if has_fit and searches and not adds and not has_zeros:
            power = _variance_power((y - mean)[known], fitted[known])
        weights, residuals = (
            (1.0 * known, y - mean) if adds else (known * mean ** (2 - power), _relative(y / mean, power))
        )
        independent = informative * (_independent_share(residuals * np.sqrt(weights), days) if has_fit else 1)
        expected = linearised.effects(belief.means, window=window)
        products, by_day = linearised.products(window, weights, fitted + residuals - expected, days)
        products[-1, -1] += _LEAST_NOISE * count
        sums = _Sums(products, by_day, np.bincount(days, weights).astype(float), independent)

        if searches:
            wander, noise = sums.best_wander(wander, (belief.variances + gained) / noise, has_zeros)
        level, given, relative = Level.of(wander, sums.weights, by_day), belief.variances / noise, gained / noise
        products = products - level.explained
        if searches:
            relative = supported_variances(products, independent, noise, terms, given, relative)
        posterior, changes = Posterior.of(products, given + relative), np.zeros(design.width)
        changes[posterior.active] = posterior.solve(products[posterior.active, -1])
        squares = max(products[-1, -1] - changes @ products[:-1, -1], _LEAST_NOISE * count)
        noise = squares / independent
        coefficients, gained = belief.means + changes, relative * noise

        moved = expected + linearised.times(changes, window) + level.path(np.append(-changes, 1))[days] - fitted
        fitted = fitted + moved if adds else (fitted + moved.clip(-_LONGEST_STEP, _LONGEST_STEP)).clip(*_LOG_RANGE)
        linearised, before = design.linearised(coefficients, adds), linearised
        # What the step's straight lines got wrong: in the link, and in the terms that are not linear.
        missed = (not adds) * moved**2 / 2
        if linearised is not before:
            missed += linearised.effects(coefficients, window=window) - before.effects(coefficients, window=window)
        is_settled = (weights * missed**2).max() < _SETTLED * noise and weights @ moved**2 < noise * (10 + count / 100)
        searches = max(searches - 1, step < _MOST_SEARCHES - 1 and weights @ missed**2 > noise * (4 + count / 100))
        if is_settled and not searches:
            break
    deviance = count * log(squares) + level.log_determinant + posterior.log_determinant(given + relative)
    if not adds:  # the Jacobian, from the errors that were fitted to the values
        log_ratios = np.log(np.maximum(y, 1e-3 * np.exp(fitted))) - fitted
        deviance += float((power * fitted + (power == 2) * log_ratios)[known].sum())
    estimates = coefficients, belief, gained, wander, power, noise, products, fitted
    return Regression(design, adds, unit, window, *estimates, deviance)


def _starting_values(design: Design, belief: Belief, earlier: Regression | None) -> tuple[Floats, Floats, bool]:
    """The coefficients, the variances that they gained, and whether an earlier fit had all the terms."""
    coefficients, labels = (
        belief.means.copy(),
        {term.name: term.labels for term in earlier.design.terms} if earlier else {},
    )
    gained = design.by_column(lambda term: _FIRST_VARIANCE * (term.prior.together < inf and term.prior.alone == inf))
    for term in design.terms:
        if earlier and labels.get(term.name) == term.labels:
            here, there = design.places[term.name], earlier.design.places[term.name]
            coefficients[here], gained[here] = earlier.coefficients[there], earlier.gained[there]
    return coefficients, gained, all(term.name in labels for term in design.terms)


class _Sums(NamedTuple):
    """What one step knows of the data."""

    products: Floats
    by_day: Floats
    weights: Floats  # by day
    independent: float  # the number of observations

    def best_wander(self, start: Wander, variances: Floats, is_steady: bool) -> tuple[Wander, float]:
        """Downhill on the grid. With it comes the variance of the noise."""
        columns = np.append(np.flatnonzero(variances), -1)
        products, by_day = self.products.take(columns, 0).take(columns, 1), self.by_day.take(columns, 1)
        variances, tried = variances[columns[:-1]], dict[Wander, tuple[float, float]]()

        def deviance(wander: Wander) -> float:
            if wander not in tried:
                level = Level.of(wander, self.weights, by_day)
                left = products - level.explained
                posterior = Posterior.of(left, variances)
                explained = posterior.whitened(left[:-1, -1])
                squares = max(left[-1, -1] - explained @ explained, _LEAST_NOISE * self.independent)
                log_determinant = level.log_determinant + posterior.log_determinant(variances)
                tried[wander] = self.independent * log(squares) + log_determinant, squares / self.independent
            return tried[wander][0]

        best = start
        while better := next(
            (one for one in best.neighbours(is_steady) if deviance(one) < deviance(best) - 0.05), None
        ):
            best = better
        return best, tried[best][1]


def _relative(ratios: Floats, power: float) -> Floats:
    """The errors as shares of the mean. Where they go with the mean, a root serves as well, and is less skew."""
    return 2 * (np.sqrt(ratios) - 1) if power == 2 else ratios - 1


def _variance_power(errors: Floats, log_means: Floats) -> float:
    """By the normal likelihood of the errors."""
    squares = np.exp(-np.outer(_POWERS, log_means)) @ errors**2
    return float(_POWERS[np.argmin(np.log(squares + 1e-30) + _POWERS * log_means.mean())])


def _independent_share(residuals: Floats, days: Ints) -> float:
    """The hours of a day err together, and so count as fewer than they are."""
    if len(days) == days[-1] + 1:
        return 1.0
    correlation = np.clip(
        residuals[1:] @ residuals[:-1] / max(float(residuals @ residuals), 1e-30), 0, _MOST_CORRELATION
    )
    return float((1 - correlation) / (1 + correlation))
