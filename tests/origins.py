"""A forecast's steps by hand, to see what it makes at each origin."""

from dataclasses import asdict

import pandas as pd
from examples import backtest_of

from forepool._data.read import series_from_frame
from forepool._intervals.spreads import spreads
from forepool._run.configure import configure
from forepool._studies.forecast import preparation, steps
from forepool._studies.forecast.auto import informed_origins
from forepool._studies.forecast.choose import combine
from forepool._studies.forecast.running_sums import by_group
from forepool._studies.forecast.screen import screen
from forepool._studies.registry import study_of
from forepool._studies.shared.panels import narrowed


def monthly(series, end="2024-12-01"):
    return pd.concat(
        pd.DataFrame({"unique_id": name, "ds": pd.date_range(end=end, periods=len(y), freq="MS"), "y": y})
        for name, y in series.items()
    )


def prepared_by(study, intake):
    rules = study.with_facts(intake.facts).preparation
    return preparation.prepare_series(intake.records, preparation.measure_series(intake.records, rules), rules)


def made_at_each_origin(frame, settings):
    """By series, arrays with a row an origin."""
    study = study_of(configure("forecast", None, [], None, {"horizon": 3} | settings))
    intake = study.take_in([narrowed(series_from_frame(frame, study.settings.data), study.settings)])
    design, prepared = study.design, prepared_by(study, intake)
    backtests = [backtest_of(case, study.settings, own) for case, own in zip(intake.records, prepared, strict=True)]
    cases, tables, fits = map(list, zip(*backtests, strict=True))
    scores = steps.score_members(cases, tables, fits, prepared, asdict(design))
    tried = design.auto_picks_method and steps.score_weightings(cases, tables, prepared, scores, asdict(design))
    evidence, made = by_group(scores, tried), {}
    for (case, table, likelihoods), own in zip(backtests, prepared, strict=True):
        screened = screen(case, table, own, design, informed_origins(case, table, evidence))
        combined, shape = combine(case, screened, likelihoods, design, evidence), (len(case.cutoffs), case.horizon, -1)
        made[case.id] = {
            "cutoffs": case.cutoffs,
            "seasons": case.seasons,
            "scale": table.scale.reshape(shape),
            "base": table.forecasts.reshape(shape),
            "screened": screened.series.forecasts.reshape(shape),
            "limits": screened.limits,
            "eligible": screened.eligible,
            "members": combined.members,
            "weights": combined.weights,
            "forecasts": combined.forecasts,
            "spreads": spreads(table.y.reshape(shape) - combined.forecasts[:, :, None], case),
        }
    return made
