"""The steps that make the base forecasts of panel models."""

from collections.abc import Sequence
from itertools import repeat
from typing import Any

from forepool._backtest.case import Case
from forepool._backtest.panel import learn, roll_panel
from forepool._backtest.rolling import Fits
from forepool._backtest.sample import Sampled, draw_sample
from forepool._effects.effects import Effects
from forepool._models.base import Spec, build, is_pretrained
from forepool._studies.step import Arrays, each, together


def sample_series(cases: Sequence[list[Case]], prepared: Sequence[list[Effects]] | None, seed: int) -> list[Sampled]:
    """The series that panel models learn from, as they stood at each fit."""
    return draw_sample(together(cases, prepared) if prepared else zip(each(cases), repeat(None)), seed)


def fit_panel(panel_sample: list[Sampled], spec: Spec, seed: int) -> Arrays:
    return learn(_model(spec, seed), panel_sample)


def forecast_panel(
    cases: list[Case], prepared: list[Effects] | None, learnt: Arrays, spec: Spec, seed: int, has_marked_dates: bool
) -> list[Fits]:
    """Forecast at every origin of one shard's series, by the latest fit before it."""
    # A pretrained model finds seasons and regressors' effects by itself, and then errs apart from the other members.
    prepared = prepared if has_marked_dates or not is_pretrained(spec) else None
    return roll_panel(_model(spec, seed), learnt, cases, prepared or [None] * len(cases))


def _model(spec: Spec, seed: int) -> Any:
    return build(spec, season_length=1, seed=seed)  # each history brings its own seasons
