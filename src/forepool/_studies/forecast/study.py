"""The forecast: its checks, its intake, and what follows from its settings and data."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from forepool._backtest.case import Case
from forepool._backtest.spans import step_range
from forepool._combine.options import build_method
from forepool._combine.registry import METHODS, method_entry
from forepool._data.parquet_folder import data_files
from forepool._data.series import EVALUATION, REFERENCE, Panel
from forepool._effects.public_holidays import check_country
from forepool._errors import InputError
from forepool._evaluate import earlier_folders
from forepool._hashing import tie_order
from forepool._limits import MAX_BOUNDS
from forepool._models.base import is_panel
from forepool._models.forms import check_one_family
from forepool._models.specs import resolve
from forepool._reconcile.aggregates import level_names
from forepool._report.forecast.closing import closing_lines
from forepool._report.forecast.delivered import TableLayout
from forepool._report.forecast.wording import Wording
from forepool._select.fforma import FFORMA, LEAST_SERIES, UNTAUGHT
from forepool._select.registry import AUTO, STUDY_ONLY
from forepool._studies.forecast import planning, step_lists
from forepool._studies.forecast.cases import panel_cases
from forepool._studies.forecast.default_models import (
    FOR_LONG_SERIES,
    PRETRAINED,
    default_models,
    has_long_series,
    is_weekly_or_finer,
    usable_here,
)
from forepool._studies.forecast.design import ForecastDesign
from forepool._studies.forecast.settings import CalendarSettings, WithForecast
from forepool._studies.forecast.side_inputs import GivenFrames, SideInputs
from forepool._studies.forecast.survey import Survey
from forepool._studies.shared.intake import Facts, Intake, Keep, take_in, whole
from forepool._studies.shared.panels import load_panels
from forepool._studies.step import Step
from forepool._studies.study import Study
from forepool._trees import require_lightgbm

_FIGURES = {
    "accuracy": "The error by distance ahead, on outcomes that had no part in the weights. Lower is better.",
    "forecasts": "The largest few series, with their forecasts, intervals and members.",
}
_SHOWN = {"Workbook": "forecast.xlsx", "Forecasts": "forecasts.csv", "Report": "report.html"}
_LISTED = {"listed": "work/series.csv"}  # the forecast adds its notes


class ForecastStudy(Study[WithForecast]):
    settings_type = WithForecast
    figures = _FIGURES
    shown = _SHOWN
    series_list = _LISTED
    least_models = 1
    needs_methods = False
    picks_models = is_quick_after_fits = True

    def check(self) -> None:
        super().check()
        settings = self._with_models(self.facts)
        count = len(settings.models)
        if max(len(settings.methods), len(settings.strategies)) > 1:
            raise InputError("settings methods and strategies: a forecast takes one name in each")
        if (strategy := settings.strategies[0]) in STUDY_ONLY:
            raise InputError(f"setting strategies: {strategy} is for the subset study, not for a forecast")
        for name in settings.methods:
            method = build_method(name, settings.method_options(name))
            method.check_members(name, min(settings.forecast.members or count, count))
            if method.information:
                check_one_family(settings.models, f"{name} by {method.information}")
        if settings.calendar.country:
            check_country(settings.calendar.country)
        if settings.data.absent == "closed" and "closed" in settings.forecast.skip:
            raise InputError("settings data.absent=closed and forecast.skip=closed contradict each other")
        for folder in settings.forecast.previous:
            earlier_folders.check_folder(folder, settings.out)
        if (longest := max((step_range(total)[1] for total in settings.forecast.totals), default=0)) > settings.horizon:
            raise InputError(f"setting forecast.totals: {longest} is more than the horizon, {settings.horizon}")
        if (
            bounds := settings.horizon * (2 * len(settings.forecast.levels) + len(settings.forecast.quantiles))
        ) > MAX_BOUNDS:
            raise InputError(f"horizon, levels and quantiles give {bounds:,} bounds, and the limit is {MAX_BOUNDS:,}")
        for name in settings.benchmark_labels.values():
            if is_panel(settings.model_spec(name)):
                raise InputError(f"setting forecast.benchmarks: {name} learns across series, and cannot be one")

    def with_facts(self, facts: Facts) -> Self:
        settings, facts = self._with_models(facts), replace(facts, notices=facts.notices + self._auto_models(facts)[1])
        return super(ForecastStudy, type(self)(settings)).with_facts(facts)

    def _auto_models(self, facts: Facts) -> tuple[list[str], list[str]]:
        """Those that `auto` stands for, and the notices on them."""
        settings, series = self.settings, facts.roles.get(EVALUATION, 0) + facts.roles.get(REFERENCE, 0)
        if not settings.has_auto_models:
            return [], []
        is_weighed_by_auto = settings.strategies == [AUTO] and (not settings.methods or self._has_fforma)
        return usable_here(default_models(facts, series, is_weighed_by_auto))

    def _with_models(self, facts: Facts) -> WithForecast:
        """With those that `auto` and `forecast.pretrained` stand for."""
        settings, models, options = self.settings, self.settings.models, self.settings.options
        if own := self._auto_models(facts)[0]:
            models = list(dict.fromkeys(one for name in models for one in (own if name == AUTO else [name])))
        if path := settings.forecast.pretrained:
            given = {"few_origins": PRETRAINED not in models} | options.get(PRETRAINED, {}) | {"path": path}
            models, options = list(dict.fromkeys([*models, PRETRAINED])), options | {PRETRAINED: given}
            resolve(PRETRAINED, options)
        return settings.model_copy(update={"models": models, "options": options})

    def check_unused(self) -> None:
        if self.settings.forecast.pretrained:
            raise InputError(f"setting forecast.pretrained: other studies take {PRETRAINED} among their models")
        if self.settings.calendar != CalendarSettings() or self.settings.data.ignore:
            raise InputError("settings calendar and data.ignore: only a forecast takes them")
        if self.settings.hierarchy.levels or self.settings.forecast.totals:
            raise InputError("settings hierarchy and forecast.totals: only a forecast takes them")
        for key in ("benchmarks", "overrides", "scenarios"):
            if getattr(self.settings.forecast, key):
                raise InputError(f"setting forecast.{key}: only a forecast takes it")
        if self.settings.forecast.own or self.settings.forecast.previous:
            raise InputError("settings forecast.own and forecast.previous: only a forecast takes them")

    def data_settings(self) -> dict[str, Any]:
        of_forecast = {"align", "skip", "own", "previous", "totals", "overrides", "scenarios"}
        of_forecast |= {"allow_negative"} if self.settings.forecast.overrides else set()
        own: dict[str, Any] = {"forecast": of_forecast, "calendar": True, "hierarchy": {"levels"}}
        return super().data_settings() | self.settings.model_dump(mode="json", include=own)

    def source_files(self) -> list[Path]:
        forecast = self.settings.forecast
        files = [self.settings.calendar.events, forecast.own, forecast.overrides, *forecast.scenarios.values()]
        return [*super().source_files(), *(file for table in filter(None, files) for file in data_files(table))]

    def side_inputs(self) -> dict[str, str]:
        wanted: dict[str, Any] = {"own": self.facts.own_members, "earlier": self.settings.forecast.previous}
        wanted |= {"spans": self.settings.forecast.totals, "overrides": self.facts.has_overrides}
        wanted |= {"futures": self.facts.scenarios}
        return {name: f"work/{name}/{{shard}}.npz" for name, given in wanted.items() if given}

    def folder_hashes(self) -> dict[str, str]:
        folders = enumerate(self.settings.forecast.previous, start=1)
        return {f"previous {number}": earlier_folders.content_hash(folder) for number, folder in folders}

    def before_replacing_results(self, out: Path) -> None:
        if out.resolve() in map(Path.resolve, self.settings.forecast.previous):
            earlier_folders.keep_latest(out)

    def closing_lines(self) -> list[str]:
        settings, written = self.settings, {name for step in self.own_steps() if step.wanted for name in step.writes}
        return closing_lines(
            settings.out, self.source_name(), self.facts.roles, settings.horizon, self.wording, written
        )

    def load(self, keep: Keep = whole) -> Intake:
        return self.take_in(load_panels(self.settings.for_reading()), keep)

    def take_in(self, panels: Iterable[Panel], keep: Keep = whole, frames: GivenFrames | None = None) -> Intake:
        survey, sides = Survey(self.settings), SideInputs(self.settings, frames or GivenFrames())
        panels = sides.watching(panels)

        def noting(case: Case) -> Any:
            survey.add(case)
            sides.add(case)
            return keep(case)

        if self.settings.hierarchy.levels:
            from forepool._studies.forecast.hierarchy_cases import take_in_hierarchy  # it loads compiled code

            intake = take_in_hierarchy(
                panels, self.settings, self.preparation | {"events": survey.common_events}, noting
            )
        else:
            intake = take_in(panels, partial(panel_cases, settings=self.settings), self.plan, noting)
        if not intake.records:
            raise InputError("no series has any value")
        named = np.atleast_1d(self.settings.season_length or []).tolist()
        facts = survey.added_to(replace(intake.facts, named_seasons=named))
        return sides.added_to(replace(intake, facts=facts))

    def fetch_models(self) -> None:
        super().fetch_models()
        if self._has_fforma and self._series >= LEAST_SERIES:
            require_lightgbm("the method fforma")

    def notices(self) -> list[str]:
        return super().notices() + [UNTAUGHT] * (self._has_fforma and self._series < LEAST_SERIES)

    @property
    def has_marked_dates(self) -> bool:
        calendar, data = self.settings.calendar, self.settings.data
        return bool(calendar.country or calendar.events or data.ignore or data.absent == "closed")

    @property
    def _series(self) -> int:
        return self.facts.roles.get(EVALUATION, 0) + self.facts.roles.get(REFERENCE, 0)

    @property
    def _has_fforma(self) -> bool:
        return any(method_entry(name, self.settings.method_options(name)) is METHODS[FFORMA] for name in self.methods())

    def methods(self) -> list[str]:
        return self.settings.methods

    @property
    def design(self) -> ForecastDesign:
        settings, specs, method = self.settings, self.model_specs(), next(iter(self.settings.methods), "")
        pretrained = [name for name, spec in specs.items() if spec["options"].get("few_origins")] * (len(specs) > 1)
        weighed = [name for name in specs if name not in pretrained]
        favoured = [FOR_LONG_SERIES] * (FOR_LONG_SERIES in specs and has_long_series(self.facts, self._series))
        has_medians = is_weekly_or_finer(self.facts) or bool(favoured)
        return ForecastDesign(
            weighed=[weighed[place] for place in tie_order(weighed, settings.seed)],
            pretrained=pretrained,
            panel=[name for name, spec in specs.items() if is_panel(spec)],
            favoured=favoured,
            strategy=settings.strategies[0],
            members=settings.forecast.members,
            method=method,
            options=settings.method_options(method),
            strategy_options=settings.strategy_options(settings.strategies[0]),
            windows=self.plan.windows,
            seed=settings.seed,
            takes_medians=settings.strategies == [AUTO] and not method and has_medians,
        )

    @property
    def layout(self) -> TableLayout:
        settings, facts = self.settings, self.facts
        members = [*settings.models, *facts.own_members, *settings.benchmark_labels]
        hierarchy = level_names(facts.levels) if facts.levels else []
        return TableLayout(
            members, settings.forecast.levels, settings.forecast.quantiles, hierarchy, facts.keys, facts.has_overrides
        )

    @property
    def preparation(self) -> dict[str, Any]:
        """The rules of the steps before the fits."""
        settings = self.settings
        has_drivers = bool(settings.data.regressors or settings.calendar.country or self.facts.events)
        return {
            "country": settings.calendar.country,
            "events": self.facts.events,
            "ignore": settings.data.ignore,
            "absent": settings.data.absent,
            "skip": [*settings.forecast.skip, *["shocks"] * (settings.forecast.shocks == "keep")],
            "week_dated_by": "start" if settings.data.period == "weekly" else settings.data.week_dated_by or "",
            "has_named_seasons": bool(self.facts.named_seasons),
            "has_new_items": self.facts.has_new_items,
            "pools_effects": has_drivers and self._series > 2,
        }

    def preparing_steps(self) -> list[Step]:
        return step_lists.preparing_steps(self.preparation)

    def own_steps(self) -> list[Step]:
        settings, facts, design, layout = self.settings, self.facts, self.design, self.layout
        return [
            *step_lists.combining_steps(settings, facts, design, self._has_fforma and self._series >= LEAST_SERIES),
            *step_lists.reconciling_steps(settings, facts),
            *planning.adjusting_steps(settings, facts, self.preparation),
            planning.benchmark_step(settings),
            *step_lists.writing_steps(settings, facts, design, layout),
            *planning.total_steps(settings, layout, self.plan.test),
            *planning.database_steps(settings, layout),
            *step_lists.steps_for_people(settings, facts, layout, self.wording, self.notices()),
        ]

    @property
    def pages(self) -> str:
        return step_lists.PAGES

    @property
    def wording(self) -> Wording:
        return Wording(self.facts.frequency, round(np.min(self.settings.season_length or 1)))

    def figure_inputs(self) -> list[str]:
        return ["accuracy", "steps", "charts"]

    def page_inputs(self) -> list[str]:
        optional = ["track_summary", "value_added", "by_level", "totals", "total_accuracy", "track_totals"]
        optional += ["track_overrides", "scenario_summary"]
        return [*self.figure_inputs(), "series", "notes", "weights", "grounds", "review", *optional]

    def latex_files(self) -> list[str]:
        settings = self.settings
        optional: dict[str, Any] = {
            "accuracy_by_level": settings.hierarchy.levels,
            "value_added": self.facts.own_members,
            "track_summary": settings.forecast.previous,
            "accuracy_of_totals": settings.forecast.totals,
            "scenario_summary": self.facts.scenarios,
        }
        return ["accuracy", "notes", "auto_models", *(file for file, given in optional.items() if given)]
