"""The models that `models: [auto]` stands for. They follow from the panel's seasons and size."""

import numpy as np

from forepool._backtest.screen import FOR_ZEROS
from forepool._studies.shared.intake import Facts
from forepool._trees import lightgbm_failure

_OF_ONE_SERIES = ["AUTOARIMA", "ADJUSTED", "BOXCOX", "DAMPED", "ROOTDOTM", "ROBUST", "GROWTH", "TSLM", "SES", "NAIVE"]
_OF_ONE_SERIES += ["SNAIVE", "DRIFT", "CROSTON"]
FOR_LONG_SERIES = "DIRECT"
_ALL = [*_OF_ONE_SERIES, "SEASONALAR", FOR_LONG_SERIES, "TSB", "IMAPA", "NET", "LIGHTGBM", "POOLED"]
PRETRAINED = "CHRONOS"  # what `forecast.pretrained` adds
_LEAST_PANEL = 16  # series
_LEAST_VALUES = 1000  # in the file, for a learner
_LONG_SERIES = 100  # values of the average series


def default_models(facts: Facts, series: int, is_weighed_by_auto: bool) -> list[str]:
    """Strategies that go through subsets, and methods that fit a weight for each member, get a shorter list."""
    if not is_weighed_by_auto:
        return _OF_ONE_SERIES
    is_panel, is_fine = series >= _LEAST_PANEL, is_weekly_or_finer(facts)
    is_daily_or_finer = is_fine and not 52 <= np.min(facts.season_length) <= 53
    is_within_days = is_daily_or_finer and np.min(facts.season_length) > 7
    is_superseded = is_panel and facts.season_length != 1  # beside the panel models, it gains nothing for its time
    wanted = {
        "AUTOARIMA": not (is_daily_or_finer or is_superseded),  # its search takes long on long histories
        "ROBUST": not is_superseded,
        # With a season, they made the combination worse.
        "ADJUSTED": facts.season_length == 1,
        "GROWTH": facts.season_length == 1,
        "SEASONALAR": is_daily_or_finer,
        FOR_LONG_SERIES: has_long_series(facts, series) and (is_within_days or not is_panel),
        "NET": is_panel or (facts.values >= _LEAST_VALUES and not is_within_days),  # DIRECT does its job there
        "LIGHTGBM": is_panel,
        "POOLED": is_panel and is_fine,
    }
    wanted |= dict.fromkeys(FOR_ZEROS, facts.has_zeros or not is_panel)
    return [name for name in _ALL if wanted.get(name, True)]


def usable_here(models: list[str]) -> tuple[list[str], list[str]]:
    """Those of the default models that this machine can run, and a notice for each other."""
    if "LIGHTGBM" in models and (failure := lightgbm_failure()):
        return [name for name in models if name != "LIGHTGBM"], [f"The model LIGHTGBM is left out, since {failure}"]
    return models, []


def has_long_series(facts: Facts, series: int) -> bool:
    return facts.values >= _LONG_SERIES * series


def is_weekly_or_finer(facts: Facts) -> bool:
    """By the seasons, which series without dates have too: a week of days, a long cycle, or several."""
    shortest, *longer = np.atleast_1d(facts.season_length).tolist()
    return bool(longer) or shortest in (5, 6, 7) or shortest >= 24
