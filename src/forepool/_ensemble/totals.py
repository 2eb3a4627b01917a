"""Totals over spans of steps. They are a table of forecasts too, with a span in place of each step.

A total's variance follows from those of its steps, and from how far their errors went together in the backtests of
this series and of all. Its spread is then stretched by as much as would lately have paid on the totals of all series.
Above a floor it has a gamma distribution, and that of an intermittent demand also a chance of zero.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaincinv, ndtr, ndtri

from forepool._ensemble.distribution import seasoned_origins
from forepool._ensemble.forecasts import Forecasts
from forepool._ensemble.knots import quantiles_at, student
from forepool._ensemble.mixing import pinball
from forepool._ensemble.running_sums import Pooled, RunningSums, by_kind, of_its_kind
from forepool._ensemble.traits import Traits
from forepool._types import Bools, Floats

_LOSSES, _CORRELATIONS = "losses of totals", "correlations of steps"  # groups of evidence
_CORRELATION = 0.15  # between steps, before any evidence
_OF_ALL, _OWN = 3.0, 6.0  # the past totals at which that of all series counts half, and then a series' own
_MEMORY = 0.7  # the weight of a loss against one that the next origin learns
_LOG_FACTORS = np.linspace(-0.75, 0.75, 7)
_DOUBT = 0.2  # the prior standard deviation of a log factor
_MOST_EVIDENCE = 15.0  # in totals: series err together, so that many say little more than some
_SCORED = np.array([0.05, 0.1, 0.9, 0.95])
_LARGEST_ERROR = 5  # deviations, so that one series cannot drown the others
_EVENLY = (np.arange(50) + 0.5) / 50  # probabilities
_FEW = 12  # demands. With so many, half their past rate is the least to expect.
_RARE = 0.1  # the chance of a demand up to which a step has just one quantile to show it
_OUTSIDE = 0.25  # the least chance on either side of a forecast
_LEAST_SKEW = 1e-4
_TILT = 0.1  # above a floor, the upper side is this much longer and the lower one shorter


def summed(table: Forecasts, spans: Bools) -> Forecasts:
    """`spans` say for each total which steps it has. A sum lacks whatever one of its steps lacks."""
    lasts = spans.shape[1] - 1 - spans[:, ::-1].argmax(axis=1)
    outcomes, means = (
        np.stack([values[:, span].sum(axis=1) for span in spans], axis=1) for values in (table.outcomes, table.means)
    )
    targets, known_from = table.targets[:, lasts], table.known_from[:, lasts]
    return Forecasts(
        table.id, table.domain, table.origins, targets, outcomes, known_from, table.members, means, table.failed
    )


@dataclass(frozen=True)
class Totals:
    """Of one series' combination."""

    combination: Forecasts
    traits: Traits
    spans: Bools  # total, step

    def evidence(self) -> list[RunningSums]:
        """What the series tells the others: for each total, its steps' correlation and the loss of each factor."""
        table, origins = self._table, seasoned_origins(self.combination)
        deviations = self._deviations(_CORRELATION)[origins, :, None]
        deviations = np.where(deviations > 0, deviations, np.nan)
        means, reach = table.means[origins], _LARGEST_ERROR * deviations
        outcomes = table.outcomes[origins, :, None].clip(means - reach, means + reach)
        tried = self._quantiles(deviations * np.exp(_LOG_FACTORS), _SCORED, origins)
        losses = pinball(outcomes, tried, _SCORED) / deviations / pinball(np.zeros(1), ndtri(_SCORED), _SCORED) / 2
        terms = np.dstack([losses, np.isfinite(losses[:, :, 0])]) * self._independence[origins, :, None]
        news = np.zeros((len(table.origins) + 1, *terms.shape[1:]))
        np.add.at(news, (table.learnt_at[origins], np.arange(len(self.spans))), np.nan_to_num(terms))
        for origin in range(1, len(table.origins)):
            news[origin] += _MEMORY * news[origin - 1]
        times, intermittent = table.origins, self.traits.intermittent
        return [
            *by_kind(_LOSSES, times, news[:-1], intermittent),
            *by_kind(_CORRELATIONS, times, self._correlation_sums, intermittent),
        ]

    def with_quantiles(self, pooled: Pooled, probabilities: Floats) -> Forecasts:
        """The table of totals, with the quantiles at these rising `probabilities`.

        Each origin goes by what all series knew by then.
        """
        table = self._table
        quantiles = self._quantiles(self._pooled_deviations(pooled)[..., None], probabilities, slice(None))
        quantiles = self._around_the_forecast(quantiles, probabilities)
        is_single = self.spans.sum(axis=1) == 1
        of_steps = self.combination.quantiles[:, self.spans[is_single].argmax(axis=1)]
        quantiles[:, is_single] = quantiles_at(of_steps, probabilities)
        return table.with_quantiles_of_all(self.traits.of_totals(self.spans).possible(quantiles))

    def _pooled_deviations(self, pooled: Pooled) -> Floats:
        """By origin and total. The correlation of all series gives the factor to expect, and their losses revise it."""
        times, intermittent, own = self._table.origins, self.traits.intermittent, self._correlation_sums
        weighted, totals = np.moveaxis(of_its_kind(pooled, _CORRELATIONS, times, own, intermittent), 2, 0)
        alone = self._deviations(_CORRELATION)
        usual = self._deviations((weighted + _OF_ALL * _CORRELATION) / (totals + _OF_ALL))
        expected = np.log(np.divide(usual, alone, out=np.ones_like(alone), where=(alone > 0) & (usual > 0)))[..., None]
        sums = of_its_kind(pooled, _LOSSES, times, np.empty((*alone.shape, len(_LOG_FACTORS) + 1)), intermittent)
        losses, evidence = sums[..., :-1], sums[..., -1:]
        logs = -losses * _MOST_EVIDENCE / (evidence + _MOST_EVIDENCE) - ((_LOG_FACTORS - expected) / _DOUBT) ** 2 / 2
        chances = np.exp(logs - logs.max(axis=2, keepdims=True))
        return alone * np.exp((chances * _LOG_FACTORS).sum(axis=2) / chances.sum(axis=2))

    def _around_the_forecast(self, quantiles: Floats, probabilities: Floats) -> Floats:
        """The steps' leanings add up, and must not carry an interval past it. Only a rare demand lies above its own."""
        means, is_count = self._table.means[..., None], self.traits.is_count[:, None, None, None]
        below, above = (np.where(is_count, whole(means), means) for whole in (np.floor, np.ceil))
        is_high = (probabilities >= 1 - _OUTSIDE) & ~self.traits.intermittent[:, None, None, None]
        quantiles = quantiles.clip(
            np.where(is_high, above, -np.inf), np.where(probabilities <= _OUTSIDE, below, np.inf)
        )
        return np.sort(quantiles)

    def _quantiles(self, deviations: Floats, probabilities: Floats, origins: slice) -> Floats:
        """By origin, total, one of the `deviations` and probability."""
        means, deviations = self._centres[origins, :, None, None], deviations[..., None]
        floors = self.traits.of_totals(self.spans).limits[0][origins, :, None, None]
        # Forecasts leave out shocks, which are mostly peaks. The variance of an intermittent demand has them already.
        tilted = _heavy(probabilities) * (1 + _TILT * np.isfinite(floors) * np.sign(probabilities - 0.5))
        scores = np.where(self.traits.intermittent[origins, None, None, None], ndtri(probabilities), tilted)
        idle = self._chances_of_none(means, deviations, origins) * (floors == 0)
        if not idle.any():
            return _gamma(means, deviations, floors, scores)
        sales = means / (1 - idle)
        spreads = np.sqrt((deviations**2 / (1 - idle) - idle * sales**2).clip(0))
        scores = np.where(idle > 0, ndtri(((probabilities - idle) / (1 - idle)).clip(1e-9)), scores)
        return np.where(probabilities > idle, _gamma(sales, spreads, floors, scores), 0 * deviations)

    def _chances_of_none(self, means: Floats, deviations: Floats, origins: slice) -> Floats:
        """Of an intermittent demand. Its sales are negative binomial, with the variance that their sizes leave."""
        _, _, sizes, squares = self.traits.raw_demands[origins].T[:, :, None, None, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            sales = means / sizes
            excess = deviations**2 / (sales * squares) - 1
            chances = np.exp(-sales * np.where(excess == 0, 1, np.log1p(excess) / excess))
        return np.where((sizes > 0) & (chances < 1), chances, 0)

    @cached_property
    def _table(self) -> Forecasts:
        return summed(self.combination, self.spans)

    @cached_property
    def _values(self) -> Floats:
        """By origin and step, equally likely ones."""
        lows, highs = (limit[..., None] for limit in self.traits.limits)
        return quantiles_at(self.combination.quantiles[:, :, 0], _EVENLY).clip(lows, highs)

    @cached_property
    def _centres(self) -> Floats:
        """By origin and total, the mean of its distribution.

        That of lopsided steps lies above their forecast. The forecast of a rare demand fades between sales, and the
        chance of one far less.
        """
        counts, rates = self.traits.raw_demands.T[:2, :, None]
        least = rates * _FEW / (counts + _FEW) * self.traits.of_totals(self.spans).periods
        of_steps = np.where(
            self.traits.intermittent[:, None], self.combination.means[:, :, 0], self._values.mean(axis=2)
        )
        return np.maximum(of_steps @ self.spans.T, np.where(counts > 0, least, -np.inf))

    def _deviations(self, usual: Floats | float) -> Floats:
        """By origin and total. The steps' correlation is shrunk towards the `usual` one."""
        apart, together = self._variances
        weighted, totals = np.moveaxis(self._correlation_sums, 2, 0)
        shares = self._lasting_shares
        correlations = ((weighted + _OWN * usual) * shares / (totals + _OWN)).clip(0, 1)
        return np.sqrt(apart + correlations * (together - apart))

    @cached_property
    def _variances(self) -> tuple[Floats, Floats]:
        """By origin and total: if its steps erred apart, and if they erred together.

        A rare demand lies beyond the steps' quantiles, so the past sizes tell its variance.
        """
        sizes, squares = self.traits.raw_demands.T[2:, :, None]
        is_rare = (sizes > 0) & ((self._values > 0).mean(axis=2) <= _RARE)
        steps, periods = self._values.std(axis=2) * ~is_rare, self.traits.of_totals(self.spans).periods.clip(1)
        apart, together = steps**2 @ self.spans.T, (steps @ self.spans.T) ** 2
        of_demands = self._centres * (squares / sizes.clip(1e-300) - self._centres / periods) * (sizes > 0)
        return np.maximum(apart, of_demands), np.maximum(together, of_demands * periods)

    @cached_property
    def _correlation_sums(self) -> Floats:
        """By origin and total: the correlation of two steps' errors times the totals behind it, and those totals.

        A total counts by its `_lasting_shares`.
        """
        table = self.combination
        errors = np.nan_to_num(table.errors[:, :, 0]) / self.traits.levels[:, None]
        known = table.known() & ~self.traits.closed
        counts, sums, squares = ((known * values) @ self.spans.T for values in (1.0, errors, errors**2))
        products, most = (sums**2 - squares).sum(axis=1), ((counts - 1).clip(0) * squares).sum(axis=1)
        totals = ((counts - 1).clip(0) / (self.spans.sum(axis=1) - 1).clip(1) * self._independence).sum(axis=1)
        return np.dstack([products / most.clip(1e-300), self._lasting_shares]) * (totals * (most > 0))[..., None]

    @cached_property
    def _lasting_shares(self) -> Floats:
        """By origin and total. What lasts is an error in the level: where that is small against the noise, so is it."""
        levels = self._centres**2 / self.spans.sum(axis=1)
        shares = np.nan_to_num(levels / (levels + self._variances[0]).clip(1e-300))
        return np.where(self.traits.intermittent[:, None], shares, 1)

    @cached_property
    def _independence(self) -> Floats:
        """By origin and total: the share of its periods that the next origin's total does not have."""
        return (np.diff(self.traits.seen, append=np.inf)[:, None] / self.spans.sum(axis=1)).clip(max=1)


def _gamma(means: Floats, deviations: Floats, floors: Floats, scores: Floats) -> Floats:
    """Its quantiles, at the probabilities of these normal `scores`. Far from the floor, it is the normal."""
    with np.errstate(divide="ignore", invalid="ignore"):
        skews = np.nan_to_num(deviations / (means - floors).clip(0), posinf=0).clip(_LEAST_SKEW, 1 / _LEAST_SKEW)
    standard = (gammaincinv(skews**-2, ndtr(scores).clip(1e-15, 1 - 1e-15)) * skews**2 - 1) / skews
    return means + deviations * np.where(skews > _LEAST_SKEW, standard, scores)


def _heavy(probabilities: Floats) -> Floats:
    """The normal's quantiles, or halfway to Student's with the same variance where those lie further out."""
    normal, heavy = ndtri(probabilities), student(probabilities) / np.sqrt(2)
    return np.where(np.abs(heavy) > np.abs(normal), (normal + heavy) / 2, normal)
