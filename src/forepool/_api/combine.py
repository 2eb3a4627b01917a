"""Fit a combination of forecasts, and predict with it."""

import warnings
from typing import Any

import pandas as pd

from forepool._api.inputs import Column, Table, as_column, as_frame, check_names, plain
from forepool._api.row_order import oldest_first
from forepool._combine.dispersion import row_dispersion
from forepool._combine.fit import Combination, MethodSpec
from forepool._errors import InputError


class Combiner:
    """A fitted combination, as `fit_combiner` returns it.

    Attributes:
        method: The method's name.
        weights: By member, or None for a method without fixed weights, such as the median.
        intercept: Added to the weighted sum; 0 for a method without one.
        notices: What was done about missing forecasts and collinear members.
    """

    def __init__(self, combination: Combination, members: pd.Index, named: bool) -> None:
        self._combination, self._members, self._named = combination, members, named
        self.method: str = combination.spec.name
        weights = combination.weights
        self.weights: pd.Series | None = None if weights is None else pd.Series(weights, members, name="weight")
        self.intercept: float = combination.intercept
        self.notices: list[str] = list(combination.notices)

    def __repr__(self) -> str:
        return f"<Combiner: {self.method} of {len(self._members)} members>"

    def predict(self, forecasts: Table) -> pd.Series:
        """The combined forecast for each row, or NaN where no member has a forecast.

        If the combiner was fitted to a frame, a frame's columns are matched by name and its other columns are
        ignored. Otherwise they are matched by position.
        """
        if self._named and isinstance(forecasts, pd.DataFrame):
            if absent := [str(name) for name in self._members if name not in forecasts]:
                raise InputError(f"forecasts lacks the members {', '.join(absent)}")
            forecasts = forecasts[self._members]
        frame = as_frame(forecasts, "forecasts")
        if frame.shape[1] != len(self._members):
            raise InputError(f"forecasts has {frame.shape[1]} members, but the combiner has {len(self._members)}")
        self._note_gaps(frame)
        return pd.Series(self._combination.predict(frame.to_numpy()), frame.index, name=self.method)

    def _note_gaps(self, frame: pd.DataFrame) -> None:
        lacking = ", ".join(map(str, self._members[frame.isna().any().to_numpy()]))
        treatment = "imputed" if self._combination.spec.missing == "impute" else "left out"
        notice = f"Members that lack a forecast in some rows to predict are {treatment} there: {lacking}."
        if lacking and notice not in self.notices:
            self.notices.append(notice)


def fit_combiner(actuals: Column, forecasts: Table, *, method: str = "mean", **options: Any) -> Combiner:
    """Learn how to combine the forecasts.

    Args:
        actuals: What happened in each period, the oldest first unless the index has dates. NaN teaches nothing.
        forecasts: A row a period and a column a member. NaN marks a missing forecast.
        method: One of those in `forepool list`.
        **options: The method's options, and `missing`: "impute", "drop" or "reweight".

    Raises:
        InputError: If the input is malformed, or has too few rows for the method.
    """
    frame = as_frame(forecasts, "forecasts")
    y, names = as_column(actuals, "actuals", forecasts), list(map(str, frame))
    check_names(method=method)
    rows = oldest_first(forecasts, actuals)
    combination = Combination(MethodSpec.named(method, plain(options)), y[rows], frame.to_numpy()[rows], names)
    for notice in combination.notices:
        if "dropped" in notice:
            warnings.warn(notice, stacklevel=2)
    return Combiner(combination, frame.columns, isinstance(forecasts, pd.DataFrame))


def dispersion(forecasts: Table, *, measure: str = "sd") -> pd.Series:
    """How far the members disagree in each row; NaN where fewer than two have a forecast.

    Args:
        forecasts: A row a period and a column a member.
        measure: "sd" (the sample standard deviation), "iqr" or "range".
    """
    frame = as_frame(forecasts, "forecasts")
    check_names(measure=measure)
    return pd.Series(row_dispersion(frame.to_numpy(), measure), frame.index, name=measure.lower())
