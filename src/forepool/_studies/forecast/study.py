"""The forecast: its checks and steps."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from forepool._combine.options import build_method
from forepool._combine.registry import METHODS
from forepool._data.series import Panel
from forepool._errors import InputError
from forepool._models.forms import check_one_family
from forepool._select.registry import AUTO, STRATEGIES, STUDY_ONLY
from forepool._studies.forecast.cases import panel_cases
from forepool._studies.forecast.design import USUAL_METHOD, ForecastDesign
from forepool._studies.forecast.settings import WithForecast
from forepool._studies.shared.intake import Intake, Keep, take_in, whole
from forepool._studies.shared.panels import load_panels
from forepool._studies.step import Step
from forepool._studies.study import BACKTESTS, Study

_RESULTS = {
    "series": "series.csv",
    "forecasts": "forecasts.csv",
    "model_forecasts": "model_forecasts.csv",
    "weights": "weights.csv",
    "accuracy": "tables/accuracy.csv",
    "steps": "tables/accuracy_by_step.csv",
    "series_accuracy": "tables/accuracy_by_series.csv",
}
_FIGURES = {
    "accuracy": "The error at each step ahead, on origins whose outcomes had no part in the weights.",
    "forecasts": "The first few series, with their forecasts, intervals and members.",
}
_SHOWN = {"Forecasts": "forecasts.csv", "Report": "report.html"}
_LISTED = {"listed": "work/series.csv"}  # the forecast adds its notes


class ForecastStudy(Study[WithForecast]):
    settings_type = WithForecast
    figures = _FIGURES
    shown = _SHOWN
    series_list = _LISTED
    least_models = 1
    needs_methods = False

    def check(self) -> None:
        super().check()
        settings, count = self.settings, len(self.settings.models)
        if max(len(settings.methods), len(settings.strategies)) > 1:
            raise InputError("settings methods and strategies: a forecast takes one name in each")
        if (strategy := settings.strategies[0]) in STUDY_ONLY:
            raise InputError(f"setting strategies: {strategy} is for the subset study, not for a forecast")
        for name in settings.methods:
            method = build_method(name, settings.method_options(name))
            method.check_members(name, min(settings.forecast.members or count, count))
            if method.information:
                check_one_family(settings.models, f"{name} by {method.information}")

    def load(self, keep: Keep = whole) -> Intake:
        return self.take_in(load_panels(self.settings), keep)

    def take_in(self, panels: Iterable[Panel], keep: Keep = whole) -> Intake:
        intake = take_in(panels, partial(panel_cases, settings=self.settings), self.plan, keep)
        if not intake.records:
            raise InputError("no series has any value")
        named = np.atleast_1d(self.settings.season_length or []).tolist()
        return replace(intake, facts=replace(intake.facts, named_seasons=named))

    def methods(self) -> list[str]:
        return self.settings.methods

    @property
    def design(self) -> ForecastDesign:
        settings, method = self.settings, next(iter(self.settings.methods), "")
        return ForecastDesign(
            models=settings.models,
            strategy=settings.strategies[0],
            members=settings.forecast.members,
            method=method,
            options=settings.method_options(method),
            windows=self.plan.windows,
            named_seasons=self.facts.named_seasons,
            seed=settings.seed,
            allow_negative=settings.forecast.allow_negative,
        )

    def own_steps(self) -> list[Step]:
        design, steps, shard = self.design, f"{self.folder}.steps", ["shard"]
        chosen = [METHODS[design.method or USUAL_METHOD], *(STRATEGIES[one] for one in {design.strategy} - {AUTO})]
        by_design = partial(Step, module=steps, params={"design": asdict(design)}, loads=[one.module for one in chosen])
        learnt, tries = ["member_scores", "weighting_scores"], design.auto_picks_method
        intervals = {"models": design.models, "levels": self.settings.forecast.levels}
        return [
            by_design("score_members", over=shard, reads=BACKTESTS, writes={"by_member": "work/members/{shard}.npz"}),
            Step("pool_member_scores", steps, reads=["by_member"], writes={"member_scores": "work/members.npz"}),
            by_design(
                "score_weightings",
                over=shard,
                reads=[*BACKTESTS[:2], "member_scores"],
                writes={"by_weighting": "work/weightings/{shard}.npz"},
                wanted=tries,
            ),
            Step(
                "pool_weighting_scores",
                steps,
                reads=["by_weighting"],
                writes={"weighting_scores": "work/weightings.npz"},
                wanted=tries,
            ),
            by_design(
                "explain_auto", reads=learnt, writes={"grounds": "work/grounds.json"}, wanted=design.strategy == AUTO
            ),
            by_design(
                "combine",
                over=shard,
                reads=[*BACKTESTS, *learnt],
                writes={"combined": "work/combined/{shard}.npz", "errors": "work/errors/{shard}.npz"},
            ),
            Step("calibrate", steps, reads=["errors"], writes={"calibration": "work/calibration.npz"}),
            Step(
                "predict",
                steps,
                over=shard,
                reads=["combined", "calibration"],
                writes={"predicted": "work/predicted/{shard}.npz"},
                params=intervals,
            ),
            Step("write_forecasts", steps, reads=["listed", "predicted"], writes=_RESULTS, params=intervals),
            Step("chart_series", steps, reads=["predicted"], writes={"charts": "work/charts.json"}, params=intervals),
        ]

    def figure_inputs(self) -> list[str]:
        return ["accuracy", "steps", "charts"]

    def page_inputs(self) -> list[str]:
        return [*self.figure_inputs(), "series", "weights", "grounds"]
