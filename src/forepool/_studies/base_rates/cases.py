"""The series of a base-rate study, and their origins under its two designs."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._backtest.case import Case
from forepool._backtest.origins import OriginPlan
from forepool._data.series import Panel, Series
from forepool._errors import InputError
from forepool._studies.base_rates.data import competition_panels, simulated_panel, transformed
from forepool._studies.base_rates.settings import WithBaseRates
from forepool._studies.shared.intake import Cases, evaluation_cases
from forepool._studies.shared.panels import load_panel, narrowed

_HORIZONS = {1: 6, 4: 8, 12: 18}  # the competitions', by season length
_MIN_TO_FIT = 5


def load_panels(settings: WithBaseRates) -> list[Panel]:
    """One for each frequency."""
    rates = settings.base_rates
    if settings.data.file:
        return [load_panel(settings)]
    if rates.source == "file":
        raise InputError("this study has no data of its own; give a FRED-MD file with --series")
    if rates.source == "simulated":
        return [narrowed(simulated_panel(rates.simulated, rates.length, settings.seed), settings)]
    found = competition_panels(list(rates.competitions), list(rates.frequencies), rates.m4)
    return [narrowed(panel, settings) for panel in found]


def panel_cases(panel: Panel, settings: WithBaseRates) -> Cases:
    incomplete = _incomplete(panel, settings.base_rates.complete_until)
    if settings.base_rates.transform:
        if not panel.transforms:
            raise InputError("the file has no row 'Transform:'; to do without, add --set base_rates.transform=false")
        panel = replace(panel, series=[transformed(one, panel.transforms[one.id]) for one in panel.series])
    design = _rolling if settings.base_rates.design == "rolling" else _holdout
    make = design(panel, settings)
    return evaluation_cases(panel.series, lambda one: incomplete.get(one.id) or make(one))


def _incomplete(panel: Panel, until: date | None) -> dict[str, str]:
    """By id, why a series with a gap is excluded (section 4.1). Series without dates are left to the design."""
    if until is None or (dates := _all_dates(panel)).dtype.kind != "M":
        return {}
    wanted = dates[dates <= np.datetime64(until)]
    gaps = {one.id: len(np.setdiff1d(wanted, one.ds[np.isfinite(one.y)])) for one in panel.series}
    cause = f"of the {len(wanted)} periods up to {until}, the setting base_rates.complete_until"
    return {name: f"incomplete: it lacks {count} {cause}" for name, count in gaps.items() if count}


def _all_dates(panel: Panel) -> NDArray[Any]:
    return np.unique(np.concatenate([one.ds for one in panel.series]))


def fold_plan(settings: WithBaseRates) -> OriginPlan:
    """Which origins select a model, which name the correct one, and which are scored."""
    rates = settings.base_rates
    return OriginPlan(0, rates.evaluate, rates.outer, "rolling") if rates.design == "rolling" else OriginPlan(1, 1, 1)


def _holdout(panel: Panel, settings: WithBaseRates) -> Callable[[Series], Case | str]:
    """Section 5.2: the last h observations are the test, and the two stretches of h before it fill the tables."""
    horizon = settings.horizon if settings.horizon > 1 else _HORIZONS.get(panel.season_length, panel.season_length)
    plan = settings.origin_plans()[0]

    def make(one: Series) -> Case | str:
        if len(one.y) < horizon + _MIN_TO_FIT:
            return f"too short: it has {len(one.y)} observations, and needs {horizon + _MIN_TO_FIT}"
        cutoffs = np.maximum(len(one.y) - horizon * np.array([3, 2, 1]), [1, 2, 3])
        return Case.of(one, panel, plan.at(cutoffs, len(one.y)), horizon)

    return make


def _rolling(panel: Panel, settings: WithBaseRates) -> Callable[[Series], Case | str]:
    """Section 3.4: the double rolling window, on the same periods of every series."""
    rates = settings.base_rates
    bounds = fold_plan(settings).double_rolling(rates.window)
    dates = _all_dates(panel)
    if rates.start and dates.dtype.kind != "M":
        raise InputError("setting base_rates.start: the series have no dates; set it to null")
    span = dates[dates >= np.datetime64(rates.start)][: rates.length] if rates.start else dates[-rates.length :]

    def make(one: Series) -> Case | str:
        inside = np.isin(one.ds, span if dates.dtype.kind == "M" else one.ds[-rates.length :])
        if np.isfinite(one.y[inside]).sum() < rates.length:
            return f"incomplete: it has {np.isfinite(one.y[inside]).sum()} of the {rates.length} periods of the study"
        return Case.of(replace(one, ds=one.ds[inside], y=one.y[inside]), panel, bounds, 1)

    return make
