"""The steps that work out what each series means, before any model sees it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from forepool._backtest.case import Case, origin_times
from forepool._dates import later
from forepool._effects.effects import Effects
from forepool._effects.events import Events
from forepool._effects.holiday_terms import holidays_of
from forepool._effects.known import Known
from forepool._effects.periods import Periods, shared_periods
from forepool._effects.stage import Stage
from forepool._ensemble.running_sums import RunningSums, by_group, changes_of, merge
from forepool._studies.step import each
from forepool._types import Bools, Floats

Rules = dict[str, Any]  # as `ForecastStudy.preparation` gives them


def measure_series(cases: list[Case], rules: Rules) -> list[RunningSums]:
    """What one shard's series say about each effect, and have to lend to new items, by date."""
    return merge(each(_measured(case, rules) for case in cases))


def pool_series(measured: Sequence[list[RunningSums]]) -> list[RunningSums]:
    return merge(each(measured))


def prepare_series(cases: list[Case], pooled: list[RunningSums] | None, rules: Rules) -> list[Effects]:
    """Decide at each origin of one shard's series what the models see."""
    evidence = by_group(pooled)
    return [_prepared(case, evidence, rules) for case in cases]


def closed_periods(case: Case, rules: Rules) -> Bools:
    return _stage(case, rules).closed()


def _measured(case: Case, rules: Rules) -> list[RunningSums]:
    stage = _stage(case, rules)
    times, by_review = origin_times(case)[stage.reviews], list(stage.shared_sums())
    groups = {group: np.zeros_like(sums) for review in by_review for group, sums in review.items()}
    return [
        changes_of(group, times, np.array([one.get(group, none) for one in by_review]))
        for group, none in groups.items()
    ]


def _prepared(case: Case, evidence: dict[str, RunningSums], rules: Rules) -> Effects:
    times = origin_times(case)

    def others(group: str, origin: int) -> Floats | None:
        return evidence[group].until(times[origin]) if group in evidence else None

    effects = _stage(case, rules).effects(others if evidence else None)
    return replace(effects, notes=case.notes + effects.notes)


def _stage(case: Case, rules: Rules) -> Stage:
    periods = shared_periods(case.ds, case.clock, rules["week_dated_by"])
    regressors = {} if "effects" in rules["skip"] else _regressors(case)
    owners = case.parts.tolist() if len(case.parts) and rules["events"].keys() - {""} else [case.id]
    known = Known(
        case.y,
        periods,
        case.horizon,
        regressors,
        [_events(rules["events"], series, case.regressor_names.tolist()) for series in owners],
        holidays_of(rules["country"], periods) if rules["country"] else None,
        _ignored(periods, rules["ignore"]),
        case.rowless,
        rules["absent"],
        rules["skip"],
        rules["has_named_seasons"],
    )
    return Stage(known, case.ends, case.seasons, rules["has_new_items"], rules["pools_effects"])


def _regressors(case: Case) -> dict[str, Floats]:
    values = np.where(np.arange(len(case.ds))[:, None] < case.regressor_starts, np.nan, case.regressors)
    return dict(zip(case.regressor_names.tolist(), values.T, strict=True))


def _events(by_series: dict[str, Events], series: str, regressors: list[str]) -> Events:
    """Those of all series, and its own."""
    common, own = by_series.get("", {}), by_series.get(series, {})
    return {
        f"{name} (event)" if name in regressors else name: [*common.get(name, []), *own.get(name, [])]
        for name in {**common, **own}
    }


def _ignored(periods: Periods, ranges: list[str]) -> Bools:
    """A range takes in all of its last day, month or year, and every period that it touches."""
    ignored = np.zeros(len(periods.ds), bool)
    for first, _, last in (text.partition("..") for text in ranges):
        if not periods.is_dated:
            ignored |= (periods.ds >= int(first)) & (periods.ds <= int(last))
            continue
        starts, ends = [periods.clock] * 2 if periods.length < 1 else (day.astype("M8[D]") for day in periods.spans)
        ignored |= (ends >= np.datetime64(first)) & (starts < later(np.datetime64(last)))
    return ignored
