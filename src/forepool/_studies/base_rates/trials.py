"""One series in a base-rate study: what it adds to the contingency tables, and how each scheme then forecasts it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from forepool._backtest.case import Case
from forepool._backtest.origins import OriginPlan
from forepool._backtest.table import BIC, Backtest, Likelihoods, mean_changes
from forepool._combine.base import Training
from forepool._combine.base_rates import SCHEMES, outlying, scheme_weights
from forepool._combine.shrinkage import Lasso, normalised
from forepool._hashing import tie_order
from forepool._intervals.normal import half_widths_95
from forepool._intervals.scores import interval_score
from forepool._models.forms import is_seasonal
from forepool._types import Bools, Floats, Ints

ALL_SCHEMES = [*SCHEMES, "diebold-shin", "normalised-ds"]
SELECTING = [scheme for scheme in SCHEMES if scheme.endswith("select")]
REVISED = [scheme for scheme in SCHEMES if scheme.startswith(("precision", "sensitivity"))]
_ALPHA = 0.05


class RateDesign(NamedTuple):
    models: list[str]
    criteria: list[str]
    origins: dict[str, Any]  # of an `OriginPlan`: the errors at `train` select a model, those at `select` judge that
    seed: int

    def forms(self, period: int) -> list[int]:
        """The columns of the models that suit a season length, in the order that settles ties."""
        return [j for j in tie_order(self.models, self.seed) if period > 1 or not is_seasonal(self.models[j])]


@dataclass(frozen=True)
class SchemeScores:
    """The first axis is the criterion. Values are means over the folds, and NaN where none can be scored."""

    id: str
    domain: str
    frequency: str
    losses: Floats  # scheme of ALL_SCHEMES; MASE and MSIS
    thirds: Floats  # scheme of SELECTING; the shares of its picks in the top, middle and bottom third
    variants: Floats  # table; scheme of REVISED; MASE and MSIS
    in_table: Bools


class Trial:
    def __init__(self, case: Case, series: Backtest, likelihoods: Likelihoods, design: RateDesign) -> None:
        self.case, self.design = case, design
        self.folds = OriginPlan(**design.origins).folds(case.cutoffs - case.starts)
        columns, shape = design.forms(case.period), (len(case.cutoffs), case.horizon, -1)
        self._names = [design.models[j] for j in columns]
        self._actual = series.y.reshape(shape)
        self._forecasts = series.forecasts.reshape(shape)[:, :, columns]
        self._deviations = likelihoods.deviations.reshape(shape)[:, :, columns]
        self._bic = np.nan_to_num(likelihoods.criteria[:, columns, BIC], nan=np.inf)

    @cached_property
    def entries(self) -> Ints:
        """By criterion and fold: the selected and the correct model, or -1 unless the series can take every form."""
        entries = np.full((len(self.design.criteria), len(self.folds), 2), -1)
        for i, criterion in enumerate(self.design.criteria):
            for j, (validate, evaluate, _) in enumerate(self.folds):
                scores = self._bic[evaluate[0]] if criterion == "bic" else self._mae(validate)
                errors = self._mae(evaluate)
                if np.isfinite([scores, errors]).all() and np.ptp(scores) > 0:
                    entries[i, j] = scores.argmin(), errors.argmin()
        return entries

    def results(self, tables: Floats) -> SchemeScores:
        """`tables` has the axes criterion, fold, variant, selected and correct. The first variant is the study's."""
        scored = [parts for j, fold in enumerate(self.folds) if (parts := self._score(*fold[1:], tables[:, j]))]
        count = len(self.design.criteria)
        shapes = [(count, len(ALL_SCHEMES), 2), (count, len(SELECTING), 3), (count, tables.shape[2], len(REVISED), 2)]
        losses, thirds, variants = (
            np.mean([parts[i] for parts in scored], axis=0) if scored else np.full(shape, np.nan)
            for i, shape in enumerate(shapes)
        )
        case, in_table = self.case, self.entries.min(axis=(1, 2)) >= 0
        return SchemeScores(case.id, case.domain, case.frequency, losses, thirds, variants, in_table)

    def _score(self, evaluate: list[int], target: int, tables: Floats) -> list[Floats] | None:
        """The losses, thirds and variants of `SchemeScores` for one fold."""
        case = self.case
        history, actual = case.y[case.starts[target] : case.cutoffs[target]], self._actual[target, :, 0]
        scale = mean_changes(history, case.period if len(history) > case.period else 1)[-1]
        known, usable = np.isfinite(actual), np.isfinite(self._forecasts[target]).all(axis=0)
        if not (scale > 0 and usable.any() and known.any()):
            return None
        forecasts, halves = self._forecasts[target][known], half_widths_95(self._deviations[target][known])
        errors = np.abs(actual[known, None] - forecasts).mean(axis=0)
        third = 3 * (errors[:, None] > errors).sum(axis=1) // usable.sum()
        if np.isfinite(halves[:, usable]).all():
            usable[usable] = ~outlying((forecasts - halves)[-1, usable], (forecasts + halves)[-1, usable])

        def losses(weights: Floats) -> Floats:
            centres, widths = (weights[..., usable] @ values[:, usable].T for values in (forecasts, halves))
            misses = np.abs(actual[known] - centres)
            interval_scores = interval_score(misses, widths, _ALPHA)
            return np.stack([misses.mean(axis=-1), interval_scores.mean(axis=-1)], axis=-1) / scale

        shrunk = self._diebold_shin(evaluate, usable)
        by_criterion = []
        for criterion, stack in zip(self.design.criteria, tables, strict=True):
            scores = np.where(usable, self._bic[target] if criterion == "bic" else self._mae(evaluate) / scale, np.inf)
            scores = scores if np.isfinite(scores).any() else np.where(usable, 0.0, np.inf)
            weights = {
                scheme: scheme_weights(scheme, scores, stack if scheme in REVISED else stack[:1]) for scheme in SCHEMES
            }
            found = losses(np.array([*(weights[scheme][0] for scheme in SCHEMES), shrunk, normalised(shrunk)]))
            found[ALL_SCHEMES.index("diebold-shin"), 1] = np.nan  # its negative weights make no interval
            picks = np.eye(3)[[third[weights[scheme][0].argmax()] for scheme in SELECTING]]
            by_criterion.append((found, picks, losses(np.stack([weights[scheme] for scheme in REVISED], axis=1))))
        return [np.array(part) for part in zip(*by_criterion, strict=True)]

    def _diebold_shin(self, evaluate: list[int], usable: Bools) -> Floats:
        y, forecasts = self._rows(evaluate)
        members, method = usable & np.isfinite(forecasts).all(axis=0), Lasso()
        if not members.any() or len(y) < method.min_rows(int(members.sum())):
            return usable / usable.sum()
        rule = method.fit(Training(y, forecasts, self._names).columns(np.flatnonzero(members)))
        return np.asarray(rule.widened(np.flatnonzero(members), len(members)).weights)

    def _rows(self, origins: list[int]) -> tuple[Floats, Floats]:
        y, forecasts = self._actual[origins].ravel(), self._forecasts[origins].reshape(-1, len(self._names))
        return y[np.isfinite(y)], forecasts[np.isfinite(y)]

    def _mae(self, origins: list[int]) -> Floats:
        """Infinite for a model without forecasts there."""
        y, forecasts = self._rows(origins)
        errors = np.abs(y[:, None] - forecasts).mean(axis=0) if len(y) else np.full(len(self._names), np.nan)
        return np.where(np.isnan(errors), np.inf, errors)
