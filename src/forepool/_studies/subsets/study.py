"""The subset study: its checks and steps."""

from functools import partial
from pathlib import Path
from typing import Any, Self

from forepool._backtest.losses import MASE, WIS
from forepool._backtest.origins import OriginPlan
from forepool._combine.enumeration import sample_size
from forepool._combine.options import build_method
from forepool._combine.registry import METHODS, method_entry
from forepool._data.series import EVALUATION, REFERENCE
from forepool._errors import InputError
from forepool._select.fforma import FFORMA, LEAST_SERIES, UNTAUGHT
from forepool._select.notices import sweep_notices
from forepool._select.registry import (
    AUTO,
    AUTO_STRATEGIES,
    BUILT_IN,
    NEED_REFERENCE,
    NEED_REFERENCE_FIT,
    strategy_entry,
)
from forepool._studies.shared.intake import Facts, Intake, Keep, whole
from forepool._studies.step import Step, tables
from forepool._studies.study import Study
from forepool._studies.subsets.captions import FIGURES
from forepool._studies.subsets.cases import series_intake
from forepool._studies.subsets.finalists import sized_strategies
from forepool._studies.subsets.settings import WithSubsets
from forepool._studies.subsets.size_groups import size_groups
from forepool._trees import require_lightgbm

_STAGES = {
    "sweeps": "combine every subset",
    "expost": "rank the subsets with hindsight",
    "strategies": "let each strategy choose",
    "mcs": "test the strategies and sizes",
}
_EACH = ("method", "shard")


class SubsetStudy(Study[WithSubsets]):
    settings_type = WithSubsets
    stages = _STAGES
    takes_forecasts = True

    def check(self) -> None:
        super().check()
        if self.settings.data.actuals and not self.settings.data.forecasts:
            raise InputError("--actuals has the outcomes of a table of forecasts; name that in --forecasts")
        if self.settings.loss == WIS and not self.settings.data.forecasts:
            raise InputError("setting loss: wis scores quantiles, so it goes with a table of forecasts")
        if AUTO in self.settings.strategies:
            raise InputError(f"setting strategies: {AUTO} chooses its own k, so a study takes it under auto_strategies")
        for name in self.settings.methods:
            method = build_method(name, self.settings.method_options(name))
            if method.information or method.needs_references:
                raise InputError(f"in the subset study {name} has only the errors to go by, or a saved table")

    def check_unused(self) -> None:
        if self.settings.auto_strategies or self.settings.interval_levels:
            raise InputError("settings auto_strategies and interval_levels: only study=subsets takes them")
        if self.settings.loss or self.settings.references:
            raise InputError("settings loss and references: only study=subsets takes them")

    def load(self, keep: Keep = whole) -> Intake:
        settings = self.settings
        if (data := settings.data).forecasts:
            from forepool._data.read_forecast_rows import read_forecast_rows  # pandas takes a while to import
            from forepool._studies.subsets.imported_cases import table_intake

            return table_intake(read_forecast_rows(data.forecasts, data.actuals, data), settings, keep)
        return series_intake(settings, keep)

    def data_settings(self) -> dict[str, Any]:
        own = {"references", "loss"} if self.settings.data.forecasts else {"references"}
        return super().data_settings() | self.settings.model_dump(include=own)

    def with_facts(self, facts: Facts) -> Self:
        """Without the strategies that need reference series, if there are none."""
        given = {"strategies": self.settings.strategies, "auto_strategies": self.settings.auto_strategies}
        lacking = set() if facts.roles.get(REFERENCE) else NEED_REFERENCE
        left = {key: [name for name in names if name not in lacking] for key, names in given.items()}
        if not left["strategies"]:
            wanted = ", ".join(given["strategies"])
            raise InputError(f"setting strategies: {wanted} need reference series, and there are none")
        if skipped := [name for names in given.values() for name in names if name in lacking]:
            facts = facts.with_notice(f"There are no reference series, so {', '.join(skipped)} are skipped.")
        # A count in place of `all` would not repeat the run, as series differ in length.
        windows = {"windows": self.settings.windows} if isinstance(self.settings.windows.test, str) else {}
        found = {"references": facts.references, "loss": self.settings.loss or (WIS if facts.quantiles else MASE)}
        return type(self)(super().with_facts(facts).settings.model_copy(update=left | windows | found), facts)

    @property
    def plan(self) -> OriginPlan:
        return OriginPlan.of(self.facts.windows) if self.facts.members else super().plan

    @property
    def figures(self) -> dict[str, str]:  # type: ignore[override]
        return {name: caption.replace("MASE", self._loss.upper()) for name, caption in FIGURES.items()}

    def fetch_models(self) -> None:
        super().fetch_models()
        if self._has_fforma and self.facts.roles.get(REFERENCE, 0) >= LEAST_SERIES:
            require_lightgbm("the method fforma")

    def notices(self) -> list[str]:
        settings, plan, roles = self.settings, self.plan, self.facts.roles
        origins = roles.get(REFERENCE, 0) * plan.select + roles[EVALUATION] * (plan.select + 2 * plan.test)
        steps = self.facts.steps or settings.horizon
        rows, train = origins * steps, plan.train * steps
        options = {name: settings.method_options(name) for name in settings.methods}
        untaught = self._has_fforma and roles.get(REFERENCE, 0) < LEAST_SERIES
        notices = super().notices() + [UNTAUGHT] * untaught
        sample = sample_size(self.facts.quantiles)
        return notices + sweep_notices(len(settings.models), settings.methods, rows, train, options, sample)

    def methods(self) -> list[str]:
        return self.settings.methods

    def wildcards(self) -> dict[str, list[str]]:
        settings = self.settings
        scored = self.facts.roles.get(EVALUATION, 0) * self.plan.test * (self.facts.steps or settings.horizon)
        sizes = size_groups(len(settings.models), scored, is_finest=settings.shards == "per-series")
        return super().wildcards() | {"method": settings.methods, "strategy": list(self._jobs), "k": sizes}

    def own_steps(self) -> list[Step]:
        return [*self._sweep_steps(), *self._strategy_steps(), *self._comparison_steps()]

    def figure_inputs(self) -> list[str]:
        return ["expost", "expost_models", "models", "strategies", "shared_members"]

    def page_inputs(self) -> list[str]:
        shown = ["coverage", "models", "strategies", "sizes", "choices", "finalists", "auto", "intervals"]
        return ["series", "failures", *shown, "by_step", "by_series", "grounds"]

    def latex_files(self) -> list[str]:
        settings = self.settings
        optional = {
            "accuracy_by_step": settings.data.forecasts or settings.horizon > 1,
            "auto": settings.auto_strategies,
            "auto_models": AUTO in settings.auto_strategies,
            "intervals": settings.interval_levels,
        }
        return [
            *("finalists", "coverage", "left_out", "accuracy_by_series"),
            *(f"strategies_{method}" for method in settings.methods),
            *(f"sizes_{strategy}" for strategy in sized_strategies(settings.strategies)),
            *(file for file, given in optional.items() if given),
        ]

    @property
    def _loss(self) -> str:
        return self.settings.loss or MASE

    @property
    def _jobs(self) -> dict[str, list[str]]:
        """The strategies by the job that applies them. Each of the user's has its own, so an edit redoes no other."""
        jobs: dict[str, list[str]] = {}
        for name in self.settings.strategies:
            jobs.setdefault(name if self.settings.strategy_options(name) else BUILT_IN, []).append(name)
        return jobs

    @property
    def _fitted(self) -> list[str]:
        return sorted(NEED_REFERENCE_FIT & {*self.settings.strategies, *self.settings.auto_strategies})

    @property
    def _has_fforma(self) -> bool:
        return any(method_entry(name, self.settings.method_options(name)) is METHODS[FFORMA] for name in self.methods())

    def _sweep_steps(self) -> list[Step]:
        step, names = partial(Step, module=f"{self.folder}.sweep_steps"), self._params("models", "sample_size", "seed")
        sweeps: dict[str, Any] = {
            "params": self._params("models", "sample_size", "seed", "windows", "options"),
            "loads": self._method_code,
        }
        return [
            step(
                "count_coverage",
                reads=["backtests"],
                writes={"coverage": "tables/coverage.csv", "scoring": "work/scoring.json"},
                params=self._params("windows", "loss"),
            ),
            Step(
                "sample_references",
                f"{self.folder}.strategy_steps",
                reads=["backtests", "scoring"],
                writes={"sample": "work/reference_sample.npz"},
                params=self._params("seed", "windows"),
                wanted=bool(self._fitted) or self._has_fforma,
            ),
            step(
                "learn_fforma",
                reads=["sample"],
                writes={"trees": "work/fforma.npz"},
                params=self._params("models", "seed", "windows"),
                wanted=self._has_fforma,
            ),
            step(
                "sweep",
                over=_EACH,
                reads=["backtests", "scoring", "trees"],
                writes={"sums": "work/sweep/{method}/{shard}.npz"},
                **sweeps,
            ),
            step(
                "store_combinations",
                over=_EACH,
                reads=["backtests", "trees"],
                writes={"combinations": "combinations/{method}/{shard}.parquet"},
                wanted=self.settings.store_combinations,
                **sweeps,
            ),
            step(
                "rank_expost",
                over=["method"],
                reads=["sums"],
                writes={
                    "summary": "work/expost/{method}/summary.npz",
                    "subset_scores": "work/expost/{method}/subsets.csv",
                    "rankings": "work/expost/{method}/rankings.csv",
                },
                params=names,
            ),
            step(
                "find_shared_members",
                reads=["summary"],
                writes=tables("shared_members"),
                params=names | self._params("methods"),
            ),
        ]

    def _strategy_steps(self) -> list[Step]:
        settings, step = self.settings, partial(Step, module=f"{self.folder}.strategy_steps")
        fitted, evidence = self._fitted, ["backtests", "scoring", "summary", "reference_fit", "trees"]
        options = {name: settings.method_options(name) for name in settings.methods}
        return [
            step(
                "fit_references",
                over=["method"],
                reads=["sample", "summary", "trees"],
                writes={"reference_fit": "work/reference_fit/{method}.npz"},
                params=self._params("models", "sample_size", "windows", "options", "mcs") | {"strategies": fitted},
                loads=self._method_code,
                wanted=bool(fitted),
            ),
            step(
                "apply_strategies",
                over=["method", "strategy", "shard"],
                reads=evidence,
                writes={
                    "interval_sums": "work/intervals/{method}/{strategy}/{shard}.npz",
                    "outcomes": "work/outcomes/{method}/{strategy}/{shard}.npz",
                    "chosen": "work/members/{method}/{strategy}/{shard}.npz",
                },
                params=self._params("models", "sample_size", "seed", "windows", "options", "levels")
                | {
                    "names": lambda wildcards: self._jobs[wildcards["strategy"]],
                    "strategy_options": lambda wildcards: settings.strategy_options(wildcards["strategy"]),
                },
                loads=lambda wildcards: [*self._method_code(wildcards), *self._strategy_code(wildcards)],
            ),
            step(
                "apply_auto_strategies",
                over=["shard"],
                reads=evidence,
                writes={"auto_outcomes": "work/auto/{shard}.npz"},
                params=self._params("models", "sample_size", "seed", "windows")
                | {"strategies": settings.auto_strategies, "options": options, "methods": settings.methods},
                loads=[AUTO_STRATEGIES[name].module for name in settings.auto_strategies]
                + [path for name in settings.methods for path in self._method_code({"method": name})],
                wanted=bool(settings.auto_strategies),
            ),
            step(
                "explain_auto",
                reads=["reference_fit"],
                writes={"grounds": "work/grounds.json"},
                params=self._params("models", "seed"),
                wanted=AUTO in settings.auto_strategies,
            ),
        ]

    def _comparison_steps(self) -> list[Step]:
        step = partial(Step, module=f"{self.folder}.comparison_steps")
        return [
            step(
                "compare_strategies",
                over=["method", "k"],
                reads=["outcomes"],
                writes={"strategy_tests": "work/strategies/{method}/{k}.csv"},
                params=self._params("strategies", "jobs", "mcs"),
            ),
            step(
                "compare_sizes",
                over=["method"],
                reads=["outcomes", "chosen"],
                writes={"size_tests": "work/sizes/{method}.csv", "shares": "work/choices/{method}.csv"},
                params=self._params("models", "strategies", "jobs", "mcs"),
            ),
            step(
                "compare_finalists",
                reads=["outcomes", "size_tests"],
                writes=tables("finalists"),
                params=self._params("models", "methods", "jobs", "mcs", "loss"),
            ),
            step(
                "compare_auto",
                reads=["auto_outcomes", "outcomes", "size_tests"],
                writes=tables("auto"),
                params=self._params("models", "methods", "jobs", "mcs", "loss"),
                wanted=bool(self.settings.auto_strategies),
            ),
            step(
                "join_intervals",
                reads=["interval_sums"],
                writes=tables("intervals"),
                params=self._params("models", "methods", "strategies", "jobs", "levels"),
                wanted=bool(self.settings.interval_levels),
            ),
            Step(
                "write_candidates",
                f"{self.folder}.candidates",
                reads=["outcomes", "chosen", "auto_outcomes"],
                writes={
                    "candidates": "candidates.parquet",
                    "by_step": "tables/accuracy_by_step.csv",
                    "by_series": "tables/accuracy_by_series.csv",
                },
                params=self._params("models", "methods", "strategies", "jobs", "seed", "loss"),
            ),
            step(
                "join_tables",
                reads=["subset_scores", "rankings", "strategy_tests", "size_tests", "shares"],
                writes=tables("models", "subsets", "expost", "expost_models", "strategies", "sizes", "choices"),
                params=self._params("models", "methods", "loss", "presence"),
            ),
        ]

    def _params(self, *names: str) -> dict[str, Any]:
        settings = self.settings
        known = settings.model_dump(include={"models", "methods", "strategies", "seed"}) | {
            "windows": self.plan.windows,
            "sample_size": sample_size(self.facts.quantiles),
            "loss": self._loss,
            "jobs": list(self._jobs),
            "presence": self.facts.presence,
            "levels": settings.interval_levels,
            "mcs": settings.mcs.model_dump() | {"seed": settings.seed},
            "options": lambda wildcards: settings.method_options(wildcards["method"]),
        }
        return {name: known[name] for name in names}

    def _method_code(self, wildcards: Any) -> list[str | Path]:
        return method_entry(name := wildcards["method"], self.settings.method_options(name)).sources

    def _strategy_code(self, wildcards: Any) -> list[str | Path]:
        entries = (
            strategy_entry(name, self.settings.strategy_options(name)) for name in self._jobs[wildcards["strategy"]]
        )
        return [path for entry in entries for path in entry.sources]
