"""The series and origins of the pooling, base-rate and backtest studies."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from forepool._backtest.origins import MIN_HISTORY, Case, last_cutoffs, rolling_origins
from forepool._backtest.schemes import Scheme
from forepool._data.base_rate_sets import competition_panels, simulated_panel, transformed
from forepool._data.series import EVALUATION, EXCLUDED, Panel, Series
from forepool._errors import InputError
from forepool._intake.panels import load_panel, narrowed
from forepool._settings import Settings

_HORIZONS = {1: 6, 4: 8, 12: 18}  # the competitions', by season length
_MIN_TO_FIT = 5

Prepared = tuple[list[Series], list[Case], Panel]


def pooling_cases(settings: Settings) -> Prepared:
    """Rolling origins within a validation set, then within the test set that follows it."""
    panel, horizon = load_panel(settings), settings.horizon
    validation, test = settings.pooling.validation, settings.pooling.test

    def make(one: Series) -> Case | str:
        n, needed = len(one.y), MIN_HISTORY + validation + test
        if n < needed:
            return f"too short: it has {n} observations, and the settings under pooling need {needed}"
        parts = [last_cutoffs(end, span - horizon + 1, horizon) for end, span in ((n - test, validation), (n, test))]
        return Case.of(one, panel, settings.backtest.single().at(np.concatenate(parts), n, horizon))

    return (*_cases(panel.series, make), panel)


def base_rate_cases(settings: Settings) -> Prepared:
    rates, everything, cases = settings.base_rates, [], []
    if settings.data.file:
        panels = [load_panel(settings)]
    elif rates.source == "file":
        raise InputError("this study has no data of its own; give a FRED-MD file with --series")
    elif rates.source == "simulated":
        panels = [narrowed(simulated_panel(rates.simulated, rates.length, settings.seed), settings)]
    else:
        found = competition_panels(list(rates.competitions), list(rates.frequencies), rates.m4)
        panels = [narrowed(panel, settings) for panel in found]
    for panel in panels:
        if rates.transform:
            if not panel.transforms:
                raise InputError(
                    "the file has no row 'Transform:'; to do without, add --set base_rates.transform=false"
                )
            panel = replace(panel, series=[transformed(one, panel.transforms[one.id]) for one in panel.series])
        series, made = _cases(panel.series, (_rolling if rates.design == "rolling" else _holdout)(panel, settings))
        everything += series
        cases += made
    return sorted(everything, key=lambda one: one.id), cases, panels[-1]


def backtest_cases(settings: Settings) -> Prepared:
    """A case for each series and scheme."""
    panel, schemes = load_panel(settings), settings.backtest.each()

    def case(one: Series, scheme: Scheme) -> Case:
        return replace(Case.of(one, panel, scheme.origins(len(one.y), settings.horizon)), scheme=scheme.name)

    def first_case(one: Series) -> Case | str:
        try:
            for scheme in schemes:
                scheme.origins(len(one.y), settings.horizon)
        except InputError as error:
            return str(error)
        return case(one, schemes[0])

    series, cases = _cases(panel.series, first_case)
    return (
        series,
        cases + [case(one, scheme) for one in series if one.role != EXCLUDED for scheme in schemes[1:]],
        panel,
    )


def _holdout(panel: Panel, settings: Settings) -> Callable[[Series], Case | str]:
    """Section 5.2: the last h observations are the test, and the two stretches of h before it fill the tables."""
    horizon = settings.horizon if settings.horizon > 1 else _HORIZONS.get(panel.season_length, panel.season_length)

    def make(one: Series) -> Case | str:
        if len(one.y) < horizon + _MIN_TO_FIT:
            return f"too short: it has {len(one.y)} observations, and needs {horizon + _MIN_TO_FIT}"
        cutoffs = np.maximum(len(one.y) - horizon * np.array([3, 2, 1]), [1, 2, 3])
        return Case.of(one, panel, settings.backtest.single().at(cutoffs, len(one.y), horizon))

    return make


def _rolling(panel: Panel, settings: Settings) -> Callable[[Series], Case | str]:
    """Section 3.4: the double rolling window, on the same periods of every series."""
    rates = settings.base_rates
    origins = rolling_origins(rates.window, rates.evaluate, rates.outer)
    dates = np.unique(np.concatenate([one.ds for one in panel.series]))
    if rates.start and dates.dtype.kind != "M":
        raise InputError("setting base_rates.start: the series have no dates; set it to null")
    span = dates[dates >= np.datetime64(rates.start)][: rates.length] if rates.start else dates[-rates.length :]

    def make(one: Series) -> Case | str:
        inside = np.isin(one.ds, span if dates.dtype.kind == "M" else one.ds[-rates.length :])
        if np.isfinite(one.y[inside]).sum() < rates.length:
            return f"incomplete: it has {np.isfinite(one.y[inside]).sum()} of the {rates.length} periods of the study"
        return Case.of(replace(one, ds=one.ds[inside], y=one.y[inside]), panel, origins)

    return make


def _cases(series: list[Series], make: Callable[[Series], Case | str]) -> tuple[list[Series], list[Case]]:
    """`make` gives a series' case, or the cause of its exclusion."""
    made = [make(replace(one, role=EVALUATION)) for one in series]
    cases = [case for case in made if isinstance(case, Case)]
    if not cases:
        raise InputError(f"no series is left to evaluate. {series[0].id!r}: {made[0]}")
    return [
        replace(one, role=EXCLUDED, note=case) if isinstance(case, str) else replace(one, role=EVALUATION)
        for one, case in zip(series, made, strict=True)
    ], cases


PAPER_STUDIES = {"pooling": pooling_cases, "base-rates": base_rate_cases, "backtest": backtest_cases}
