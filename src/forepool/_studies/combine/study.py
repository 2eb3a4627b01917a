"""Combining ready-made forecasts: its checks and steps."""

from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from forepool._combine.options import build_method
from forepool._combine.registry import method_entry
from forepool._data.hub_folder import OWN_MODEL
from forepool._data.series import EVALUATION, Series
from forepool._ensemble.rounds import Rounds
from forepool._errors import InputError
from forepool._limits import MAX_MEMBERS
from forepool._report.combine.timeline import TimeAxis
from forepool._report.combine.verdicts import closing_lines
from forepool._select.registry import USUAL_MEMBERS, strategy_entry
from forepool._studies.combine.conditions import Conditions
from forepool._studies.settings import Settings
from forepool._studies.shared.intake import Facts, Intake, Keep, whole
from forepool._studies.step import Step, by_shard, tables
from forepool._studies.study import Study

if TYPE_CHECKING:
    from forepool._data.forecast_rows import ForecastRows

_PAGES = "forepool._report.combine"
_FIGURES = {
    "forecasts": "The largest few series: the outcomes, and the combined forecasts from some cutoffs.",
    "weights": "The mean weight of the leading members at each cutoff.",
    "sizes": "The loss of the weighted mean of only the best few members, by their record at each cutoff.",
}
_SHOWN = {"Forecasts": "forecasts.csv", "Submissions": f"model-output/{OWN_MODEL}", "Report": "report.html"}


class CombineStudy(Study[Settings]):
    figures = _FIGURES
    shown = _SHOWN
    least_models = 1
    needs_methods = False
    takes_forecasts = True
    has_base_forecasts = False

    def check(self) -> None:
        super().check()
        settings = self.settings
        if settings.data.file:
            raise InputError("study=combine takes forecasts, in data.forecasts, and no series")
        if len(settings.methods) > 1:
            raise InputError("setting methods: combining takes one name, or none")
        if (len(settings.strategies) == 1) != bool(self._own_strategies):
            raise InputError("setting strategies: combining takes one function of your own, or none")
        for name in settings.methods:
            if build_method(name, settings.method_options(name)).needs_references:
                raise InputError(f"{name} needs a table of base rates here: give a saved one in its option table")

    def load(self, keep: Keep = whole) -> Intake:
        from forepool._data.read_forecast_rows import read_forecast_rows  # pandas takes a while to import

        if not (data := self.settings.data).forecasts:
            raise InputError("study=combine needs a table or a hub in data.forecasts")
        return self.take_in(read_forecast_rows(data.forecasts, data.actuals, data), keep)

    def take_in(self, rows: "ForecastRows", keep: Keep = whole) -> Intake:
        """Only a hub's targets are domains, and learn apart."""
        from forepool._backtest.ready_made import ReadyMade

        hub, nothing = rows.hub, np.empty(0)
        ready = ReadyMade(rows if hub else replace(rows, domains={}), self.settings.data.repeated)
        benchmarks, listed, records, origins, firsts = hub.benchmarks if hub else [], [], [], [], dict[str, Any]()
        for table in (table for table in ready.tables() if set(table.members) - set(benchmarks)):
            if len(ready.members) > MAX_MEMBERS:  # those of the series so far
                raise InputError(f"there are {len(ready.members):,} members, and the limit is {MAX_MEMBERS:,}")
            listed.append(Series(table.id, nothing, nothing, table.domain, EVALUATION))
            records.append(keep(table))
            origins.append(table.origins)
            size = float(np.nanmedian(np.abs(table.means[0]))) or 1.0
            firsts[table.domain] = min(firsts.get(table.domain, (np.inf,)), (table.origins[0], table.id, size))
        members, ids = [name for name in ready.members if name not in benchmarks], {series.id for series in listed}
        units = {domain: size for domain, (*_, size) in firsts.items()}
        conditions = Conditions(members, ready.probabilities.tolist(), asdict(Rounds.of(origins)), units)
        tasks = [series for series in hub.tasks if series.id in ids] if hub else []
        facts = {
            "conditions": asdict(conditions),
            "timeline": asdict(TimeAxis.of(rows.times, rows.in_utc)),
            "baseline": hub.baseline if hub else "",
            "columns": hub.columns if hub else [],
            "rounds": sorted({name for series in tasks for name in series.rounds.tolist()}),
        }
        roles = {EVALUATION: len(listed)}
        return Intake(
            listed,
            records,
            Facts(self.plan.windows, 1, roles, rows.notes, ready.notices(), members, combining=facts),
            {"tasks": tasks} if hub else {},
        )

    def model_specs(self) -> dict[str, Any]:
        return {}

    def side_inputs(self) -> dict[str, str]:
        return by_shard("tasks") if self.facts.combining.get("rounds") else {}

    def wildcards(self) -> dict[str, list[str]]:
        return super().wildcards() | {"round": self.facts.combining.get("rounds", [])}

    def source_name(self) -> str:
        return super().source_name() if self.settings.data.forecasts else "a data frame"

    def closing_lines(self) -> list[str]:
        return closing_lines(
            self.settings.out / "tables/accuracy.csv", self.facts.roles[EVALUATION], len(self.facts.members)
        )

    @property
    def pages(self) -> str:
        return _PAGES

    @property
    def _own_strategies(self) -> list[str]:
        return [name for name in self.settings.strategies if self.settings.strategy_options(name)]

    @property
    def _most_members(self) -> int:
        return int(self.settings.resolved()["forecast"]["members"] or USUAL_MEMBERS)

    def own_steps(self) -> list[Step]:
        settings, facts, shard = self.settings, self.facts.combining, ["shard"]
        conditions, name = {"conditions": facts["conditions"]}, next(iter(settings.methods), None)
        method = name and {
            "name": name,
            "options": settings.method_options(name),
            "window": self.plan.train,
            "seed": settings.seed,
        }
        picking = [
            {"options": settings.strategy_options(one), "k": self._most_members, "window": self.plan.train}
            for one in self._own_strategies
        ]
        entries = [method_entry(one, settings.method_options(one)) for one in settings.methods]
        entries += [strategy_entry(one, settings.strategy_options(one)) for one in self._own_strategies]
        shown = {"timeline": facts["timeline"], "levels": facts["conditions"]["levels"]}
        step = partial(Step, module=f"{self.folder}.steps", params=conditions)
        return [
            step("score_members", over=shard, reads=["cases"], writes=by_shard("by_member", "own_records")),
            step("pool_member_scores", reads=["by_member"], writes={"member_scores": "work/member_scores.npz"}),
            step(
                "combine",
                over=shard,
                reads=["cases", "own_records", "member_scores"],
                writes=by_shard("combined", "all_weights", "limits", "by_combination"),
                params=conditions
                | {"method": method, "picking": picking, "is_widened": not name and bool(shown["levels"])},
                loads=[path for entry in entries for path in entry.sources],
            ),
            step(
                "pool_combination_scores",
                reads=["by_combination"],
                writes={"combination_scores": "work/combination_scores.npz"},
            ),
            step(
                "predict", over=shard, reads=["combined", "limits", "combination_scores"], writes=by_shard("predicted")
            ),
            step(
                "score",
                over=shard,
                reads=["cases", "predicted", "all_weights", "own_records", "member_scores"],
                writes=by_shard("scores"),
            ),
            Step("write_forecasts", f"{_PAGES}.tables", (), ["predicted"], {"forecasts": "forecasts.csv"}, shown),
            Step(
                "write_weights",
                f"{_PAGES}.tables",
                reads=["cases", "all_weights"],
                writes={"weights": "weights.csv"},
                params=shown | {"members": self.facts.members},
            ),
            Step(
                "write_scores",
                f"{_PAGES}.tables",
                reads=["scores"],
                writes=tables("accuracy", "accuracy_by_series", "accuracy_by_cutoff", "sizes"),
                params=shown
                | {"baseline": facts["baseline"], "mcs": settings.mcs.model_dump() | {"seed": settings.seed}},
            ),
            Step("chart_series", f"{_PAGES}.charts", (), ["predicted"], {"charts": "work/charts.json"}, shown),
            Step(
                "write_submissions",
                f"{_PAGES}.submissions",
                reads=["predicted", "tasks"],
                writes={"submissions": f"model-output/{OWN_MODEL}/{{round}}-{OWN_MODEL}.csv"},
                params={"levels": shown["levels"], "columns": facts["columns"], "rounds": facts["rounds"]},
                wanted=bool(facts["rounds"]),
            ),
        ]

    def figure_inputs(self) -> list[str]:
        return ["accuracy_by_cutoff", "sizes", "charts"]

    def page_inputs(self) -> list[str]:
        return [*self.figure_inputs(), "accuracy", "series"]

    def latex_files(self) -> list[str]:
        return ["accuracy", "worth"]
