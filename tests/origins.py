"""A forecast's steps, to see what it makes at each origin."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from forepool._data.read import series_from_frame
from forepool._run.configure import configure
from forepool._run.local import LocalRun
from forepool._run.store import load
from forepool._studies.forecast import preparation
from forepool._studies.forecast.auto import informed_origins
from forepool._studies.forecast.choose import combine
from forepool._studies.forecast.distribution import Distributions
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


def _outputs(frame, settings):
    """The design, and all that the steps up to the calibration write for a single shard."""
    study = study_of(configure("forecast", None, [], None, {"horizon": 3, "shards": 1} | settings))
    intake = study.take_in([narrowed(series_from_frame(frame, study.settings.data), study.settings)])
    graph, written = LocalRun.of(study, intake, 1).graph, {}
    with tempfile.TemporaryDirectory() as folder:
        for job in (job for step in graph.steps_up_to("calibration") for job in graph.jobs(step)):
            job.run(Path(folder))
            for name, path in job.outputs.items():
                value = load(Path(folder, path if isinstance(path, str) else path[0]))
                written[name] = dict(value) if hasattr(value, "files") else value
    return graph.study.design, written


def made_at_each_origin(frame, settings):
    """By series, arrays with a row an origin."""
    design, written = _outputs(frame, settings)
    evidence, made = by_group(written["member_scores"], written.get("weighting_scores")), {}
    distributions = Distributions(by_group(written["calibration"]), [], [])
    by_series = (written[name] for name in ("cases", "backtests", "likelihoods", "prepared", "uncertainties"))
    for case, table, likelihoods, own, uncertainty in zip(*by_series, strict=True):
        screened = screen(case, table, own, design, informed_origins(case, table, evidence))
        combined = combine(case, screened, likelihoods, design, evidence, written.get("trees"))
        offsets, shape = distributions.offsets(uncertainty), (len(case.cutoffs), case.horizon, -1)
        made[case.id] = {
            "cutoffs": case.cutoffs,
            "seasons": case.seasons,
            "scale": table.scale.reshape(shape),
            "base": table.forecasts.reshape(shape),
            "base quantiles": likelihoods.quantiles,
            "screened": screened.series.forecasts.reshape(shape),
            "limits": screened.limits,
            "eligible": screened.eligible,
            "members": combined.members,
            "weights": combined.weights,
            "forecasts": combined.forecasts,
            "quantiles": np.pad(offsets, [(len(case.cutoffs) - len(offsets), 0), (0, 0), (0, 0)]),
        }
    return made
