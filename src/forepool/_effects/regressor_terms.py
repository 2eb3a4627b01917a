"""The user's regressors as terms: a flag, an elasticity or a slope, and a curve where the data ask for one."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forepool._effects.terms import FLAGGED, LIKELY, Prior, Reading, Term, numbered
from forepool._types import Bools, Floats

_TWINS = 0.99  # the correlation from which the past cannot tell two regressors apart
_KNOTS = np.linspace(0, 1, 12)[1:-1]  # quantiles
_LEAST_FOR_CURVE = 6  # distinct values
_SHOWN = np.array([0.02, 0.25, 0.75, 0.98])  # the quantiles at which a curve is read
_MEMORIES = (1, 3, 8, 26)  # periods
_CURVE = Prior(together=8.0)  # a false one does harm at the ends of the range, where forecasts matter most
_SLOPE = Prior(together=1.0)


@dataclass(frozen=True)
class Regressor:
    """One, or several twins. What it makes of a value follows from the past alone."""

    names: tuple[str, ...]
    values: Floats  # a column a name; NaN before it was recorded
    is_past: Bools  # the periods that are fitted, and have all its values
    multiplies: bool

    @property
    def name(self) -> str:
        return " and ".join(self.names)

    @cached_property
    def is_flag(self) -> bool:
        return is_flag(self._past[:, 0])

    @cached_property
    def is_far_out(self) -> Bools:
        """The periods whose value is further beyond the past range than that is wide."""
        return np.abs(self._damped - self._scaled(self._level)) > 1e-9 * np.abs(self._damped)

    @property
    def past_range(self) -> tuple[float, float]:
        return float(self._past[:, 0].min()), float(self._past[:, 0].max())

    def terms(self) -> list[Term]:
        terms = [self._flag()] if self.is_flag else [self._slope(), *self._curve()]
        terms += self._after_effects(terms[0])
        if (is_unknown := np.isnan(self._level)).any():
            terms.append(Term(f"before {self.name}", "", 1.0 * is_unknown[:, None], numbered("", 1), LIKELY, "period"))
        return terms

    def _after_effects(self, direct: Term) -> list[Term]:
        """Customers stock up at a low price, an advertisement is remembered, and a building keeps its heat."""
        column, means, readings = direct.columns[:, 0], [], {}
        (_, when), weights = next(iter(direct.readings.items()), (direct.labels[0], np.ones(1)))
        for count, row in zip(_MEMORIES, np.eye(len(_MEMORIES)), strict=True):
            earlier = np.append(np.full(count, column[0]), column[:-1])
            means.append(np.convolve(earlier, np.ones(count) / count, "valid"))
            periods = "the period" if count == 1 else f"all {count} periods"
            readings[self.name, f"{when}, in {periods} before"] = weights[0] * row
        name, labels = f"after {self.name}", numbered(self.name, len(_MEMORIES))
        return [Term(name, self.name, np.array(means).T, labels, _SLOPE, "period", readings=readings)]

    def _flag(self) -> Term:
        """Against its usual value, so that the base is an ordinary period. A stray value counts as one near 0 or 1."""
        usual = float(self._usual.round())
        column, name = np.nan_to_num(self._level.clip(-1, 2) - usual)[:, None], f"regressor {self.name}"
        return Term(name, self.name, column, ((self.name, FLAGGED),), LIKELY, "period", is_named_by_user=True)

    def _slope(self) -> Term:
        columns, label = self._straight(self._damped), (self.name, "elasticity" if self._is_log else "slope")
        readings = {reading: row for reading, row in zip(self._shown, self._straight(self._at_shown), strict=True)}
        name = f"regressor {self.name}"
        return Term(name, self.name, columns, (label,), _SLOPE, "period", readings=readings, is_named_by_user=True)

    def _curve(self) -> list[Term]:
        if not self._may_bend:
            return []
        columns, name = self._bent(self._damped), f"curve of {self.name}"
        readings = {reading: row for reading, row in zip(self._shown, self._bent(self._at_shown), strict=True)}
        labels = numbered(self.name, columns.shape[1])
        return [Term(name, self.name, columns, labels, _CURVE, "period", readings=readings, is_pooled=False)]

    def _straight(self, scaled: Floats) -> Floats:
        """The coefficient is an elasticity, or the effect of a standard deviation."""
        spread = 1.0 if self._is_log else self._sorted.std() or np.inf
        return np.nan_to_num((scaled - self._scaled(self._usual)) / spread)[:, None]

    def _bent(self, scaled: Floats) -> Floats:
        """A line and its hinges, in the regressor's own units."""
        values = np.where(np.isnan(scaled), self._usual, np.exp(scaled) if self._is_log else scaled)
        knots = np.unique(np.quantile(self._sorted, _KNOTS))[:, None]
        bent = values - np.vstack([self._usual, knots])  # a row a column, which is quicker
        bent[0] *= 2
        np.abs(bent[1:], out=bent[1:])
        bent[1:] -= np.abs(self._usual - knots)
        bent /= 2 * self._sorted.std()
        return bent.T

    @cached_property
    def _shown(self) -> dict[Reading, float]:
        """The values at which the effect is reported, against the usual one."""
        usual, past = self._usual, self._sorted
        if self._is_log:
            shown = {f"10% off {usual:.4g}": 0.9 * usual}
        else:
            step = 10 ** np.floor(np.log10(past.std())) if past.std() else 1.0
            step = step if (past % 1).any() else max(step, 1.0)
            shown = {f"{step:g} more than {usual:.4g}": usual + step}
        if self._may_bend:
            values = np.quantile(past, _SHOWN, method="nearest")
            shown |= {f"at {value:.4g} against {usual:.4g}": value for value in values if value != usual}
        return {(self.name, when): float(value) for when, value in shown.items()}

    @cached_property
    def _at_shown(self) -> Floats:
        return self._damp(self._scaled(np.array(list(self._shown.values()))))

    @cached_property
    def _damped(self) -> Floats:
        return self._damp(self._scaled(self._level))

    def _damp(self, scaled: Floats) -> Floats:
        """The past speaks for one more of its ranges on either side. Beyond that, the effect levels off."""
        low, high = self._scaled(self._sorted[[0, -1]])
        trusted = scaled.clip(2 * low - high, 2 * high - low)
        return trusted + (high - low) * np.tanh((scaled - trusted) / (high - low)) if high > low else trusted

    def _scaled(self, values: Floats) -> Floats:
        return np.log(np.maximum(values, 1e-300)) if self._is_log else values

    @cached_property
    def _is_log(self) -> bool:
        return self.multiplies and bool(self._sorted[0] > 0)

    @cached_property
    def _usual(self) -> Floats:
        return np.asarray(self._sorted[(len(self._sorted) - 1) // 2])

    @property
    def _may_bend(self) -> bool:
        return bool(np.count_nonzero(np.diff(self._sorted)) + 1 >= _LEAST_FOR_CURVE)

    @cached_property
    def _sorted(self) -> Floats:
        """The past levels."""
        return np.sort(self._level[self.is_past])

    @cached_property
    def _level(self) -> Floats:
        """The mean of the twins, in the units of the first."""
        if len(self.names) == 1:
            return self.values[:, 0]
        means, covariances = self._past.mean(axis=0), np.cov(self._past.T)
        slopes = np.sign(covariances[0]) * np.sqrt(covariances[0, 0] / covariances.diagonal())
        level = means[0] + ((self.values - means) * slopes).mean(axis=1)
        return np.where(np.abs(level - self.values[:, 0]) < 1e-9 * np.ptp(self._past[:, 0]), self.values[:, 0], level)

    @cached_property
    def _past(self) -> Floats:
        return self.values[self.is_past]


def is_flag(values: Floats) -> bool:
    return bool(((values == 0) | (values == 1) | np.isnan(values)).all())


def regressors_of(columns: Mapping[str, Floats], is_fitted: Bools, multiplies: bool) -> list[Regressor]:
    """Those that have a value in the fitted periods, with twins together."""
    groups: list[list[str]] = []
    for name, values in columns.items():
        if (is_past := is_fitted & ~np.isnan(values)).any():
            twins = next((group for group in groups if _are_twins(columns[group[0]], values, is_past)), None)
            if twins:
                twins.append(name)
            else:
                groups.append([name])
    stacked = [np.column_stack([columns[name] for name in names]) for names in groups]
    return [
        Regressor(tuple(names), values, is_fitted & ~np.isnan(values[:, 0]), multiplies)
        for names, values in zip(groups, stacked, strict=True)
    ]


def _are_twins(first: Floats, second: Floats, is_past: Bools) -> bool:
    if (np.isnan(first) != np.isnan(second)).any() or not (np.ptp(first[is_past]) and np.ptp(second[is_past])):
        return False
    return bool(is_past.sum() > 3 and abs(np.corrcoef(first[is_past], second[is_past])[0, 1]) > _TWINS)
