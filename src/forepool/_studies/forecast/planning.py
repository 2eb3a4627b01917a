"""The list of the steps from a forecast to a decision."""

from dataclasses import asdict
from typing import Any

from forepool._ensemble.forecasts import BENCHMARK, COMBINATION
from forepool._report.forecast.delivered import TableLayout
from forepool._studies.forecast.settings import WithForecast
from forepool._studies.forecast.step_lists import FOLDER, PAGES
from forepool._studies.shared.intake import Facts
from forepool._studies.step import Step, by_shard
from forepool._studies.study import model_sources


def adjusting_steps(settings: WithForecast, facts: Facts, rules: dict[str, Any]) -> list[Step]:
    """`rules` are those of the preparing stage."""
    module, hierarchy = f"{FOLDER}.adjusting_steps", {"aggregations": facts.levels, "keys": facts.keys}
    params = {"hierarchy": hierarchy, "allow_negative": settings.forecast.allow_negative}
    return [
        Step(
            "adjust",
            module,
            (),
            ["cases", "predicted", "overrides"],
            by_shard("adjusted"),
            params,
            wanted=facts.has_overrides,
        ),
        Step(
            "try_scenarios",
            module,
            over=["shard"],
            reads=["cases", "pooled", "prepared", "traits", "predicted", "futures"],
            writes=by_shard("tried"),
            params={"rules": rules, "events": facts.scenario_events},
            wanted=bool(facts.scenarios),
        ),
        Step(
            "write_scenarios",
            module,
            reads=["cases", "predicted", "tried", "overrides"],
            writes={"scenarios": "scenarios.csv", "scenario_summary": "tables/scenario_summary.csv"},
            params=params | {"names": facts.scenarios},
            wanted=bool(facts.scenarios),
        ),
    ]


def benchmark_step(settings: WithForecast) -> Step:
    specs = {label: settings.model_spec(name) for label, name in settings.benchmark_labels.items()}
    params = {"specs": specs, "seed": settings.seed, "warm_starts": settings.backtest.warm_starts}
    writes, loads = by_shard("benchmarks"), model_sources(*specs.values())
    return Step("forecast_benchmarks", f"{FOLDER}.steps", ["shard"], ["cases"], writes, params, loads)


def total_steps(settings: WithForecast, layout: TableLayout, scored_origins: int) -> list[Step]:
    module, shown, wanted = f"{FOLDER}.total_steps", {"layout": asdict(layout)}, bool(settings.forecast.totals)
    return [
        Step("score_totals", module, ["shard"], ["traits", "predicted", "spans"], by_shard("by_total"), wanted=wanted),
        Step("pool_total_scores", module, (), ["by_total"], {"total_losses": "work/total_losses.npz"}, wanted=wanted),
        Step(
            "sum_up",
            module,
            over=["shard"],
            reads=["cases", "prepared", "traits", "predicted", "adjusted", "benchmarks", "spans", "total_losses"],
            writes=by_shard("summed"),
            params=shown | {"scored_origins": scored_origins},
            wanted=wanted,
        ),
        Step(
            "write_totals",
            f"{PAGES}.totals",
            reads=["summed"],
            writes={"totals": "totals.csv", "total_accuracy": "tables/accuracy_of_totals.csv"},
            params=shown | {"candidates": [COMBINATION, *settings.benchmark_labels, BENCHMARK]},
            wanted=wanted,
        ),
    ]


def database_steps(settings: WithForecast, layout: TableLayout) -> list[Step]:
    module, shown, has_totals = f"{PAGES}.database", {"layout": asdict(layout)}, bool(settings.forecast.totals)
    return [
        Step("export_forecasts", module, (), ["delivered"], {"forecast_load": "forecasts.parquet"}, shown),
        Step("export_totals", module, (), ["summed"], {"total_load": "totals.parquet"}, shown, wanted=has_totals),
    ]
