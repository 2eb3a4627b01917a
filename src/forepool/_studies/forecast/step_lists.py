"""The lists of the steps from the series to their forecasts. Those from there to a decision are in planning.py."""

from dataclasses import asdict
from typing import Any

from forepool._combine.registry import method_entry
from forepool._report.forecast.delivered import TableLayout
from forepool._report.forecast.wording import Wording
from forepool._select.registry import AUTO, USUAL_METHOD, strategy_entry
from forepool._studies.forecast.design import ForecastDesign
from forepool._studies.forecast.settings import WithForecast
from forepool._studies.shared.intake import Facts
from forepool._studies.step import Step, by_shard, tables

FOLDER, PAGES = "forepool._studies.forecast", "forepool._report.forecast"
_RESULTS = {
    "series": "series.csv",
    "forecasts": "forecasts.csv",
    "model_forecasts": "model_forecasts.csv",
    "weights": "weights.csv",
    "accuracy": "tables/accuracy.csv",
    "steps": "tables/accuracy_by_step.csv",
    "series_accuracy": "tables/accuracy_by_series.csv",
    "notes": "work/notes.json",
}


def preparing_steps(rules: dict[str, Any]) -> list[Step]:
    module, shard = f"{FOLDER}.preparation", ["shard"]
    # Series that tell each other nothing stay apart, so that a change to one reruns only its shard's fits.
    pools = rules["pools_effects"] or rules["has_new_items"]
    measured, prepared = {"measured": "work/measured/{shard}.npz"}, {"prepared": "work/prepared/{shard}.npz"}
    return [
        Step("measure_series", module, shard, ["cases"], measured, {"rules": rules}, wanted=pools),
        Step("pool_series", module, reads=["measured"], writes={"pooled": "work/pooled.npz"}, wanted=pools),
        Step("prepare_series", module, shard, ["cases", "pooled"], prepared, {"rules": rules}),
    ]


def combining_steps(settings: WithForecast, facts: Facts, design: ForecastDesign, learns_fforma: bool) -> list[Step]:
    table = ["members", "traits"]
    chosen = [method_entry(design.method or USUAL_METHOD, design.options)]
    chosen += [strategy_entry(name, design.strategy_options) for name in {design.strategy} - {AUTO}]
    predicted = "unreconciled" if settings.hierarchy.levels else "predicted"
    limits = settings.forecast.model_dump(include={"allow_negative", "minimum", "maximum"})

    def step(name: str, reads: list[str], writes: dict[str, str], wanted: bool = True, **params: Any) -> Step:
        over = ["shard"] * any("{shard}" in path for path in writes.values())
        params, loads = params | {"design": asdict(design)}, [path for one in chosen for path in one.sources]
        return Step(name, f"{FOLDER}.steps", over, reads, writes, params, loads, wanted=wanted)

    return [
        step(
            "gather_members",
            ["cases", "prepared", "fits", "own"],
            by_shard(*table),
            models=settings.models,
            limits=limits,
        ),
        step("score_members", table, by_shard("by_member")),
        step(
            "pool_member_scores",
            ["by_member"],
            {"member_scores": "work/member_scores.npz", "grounds": "work/grounds.json"},
        ),
        step(
            "learn_fforma",
            ["cases", *table],
            {"trees": "work/fforma.npz"},
            wanted=learns_fforma and len(design.weighed) > 1,
        ),
        step(
            "combine",
            [*table, "member_scores", "trees"],
            by_shard("combined", "model_weights", "own_losses", "by_combination"),
            has_cutoffs=facts.own_have_cutoffs,
        ),
        step("pool_combination_scores", ["by_combination"], {"combination_scores": "work/combination_scores.npz"}),
        step(
            "predict",
            [*table, "combined", "model_weights", "own_losses", "combination_scores"],
            by_shard(predicted, "all_weights", "latest"),
            has_cutoffs=facts.own_have_cutoffs,
            written_as=predicted,
        ),
    ]


def reconciling_steps(settings: WithForecast, facts: Facts) -> list[Step]:
    params = {"aggregations": facts.levels, "key_columns": facts.keys, "method": settings.hierarchy.method}
    writes = by_shard("predicted") | {"gains": "work/gains.json"}
    step = Step("reconcile", "forepool._reconcile.step", (), ["cases", "traits", "unreconciled"], writes, params)
    return [step] * bool(settings.hierarchy.levels)


def writing_steps(settings: WithForecast, facts: Facts, design: ForecastDesign, layout: TableLayout) -> list[Step]:
    shown = {"layout": asdict(layout)}
    return [
        Step(
            "score",
            f"{FOLDER}.steps",
            over=["shard"],
            reads=[
                "cases",
                "prepared",
                "members",
                "traits",
                "predicted",
                "all_weights",
                "latest",
                "benchmarks",
                "adjusted",
            ],
            writes=by_shard("delivered"),
            params=shown | {"design": asdict(design), "named_seasons": facts.named_seasons},
        ),
        Step("write_forecasts", f"{PAGES}.tables", reads=["listed", "delivered"], writes=_RESULTS, params=shown),
        Step(
            "write_explanation",
            f"{PAGES}.explanation",
            reads=["delivered"],
            writes={"components": "components.csv", "effects": "effects.csv"},
        ),
        Step(
            "write_reconciliation",
            f"{PAGES}.tables",
            reads=["unreconciled", "delivered", "gains"],
            writes={"by_level": "tables/accuracy_by_level.csv", "before": "tables/unreconciled.csv"},
            wanted=bool(settings.hierarchy.levels),
        ),
        Step(
            "write_value_added",
            f"{PAGES}.value_added",
            reads=["cases", "own", "traits", "combined", "all_weights"],
            writes=tables("value_added", "own_weights"),
            params={"own_members": facts.own_members},
            wanted=bool(facts.own_members),
        ),
    ]


def steps_for_people(
    settings: WithForecast, facts: Facts, layout: TableLayout, wording: Wording, notices: list[str]
) -> list[Step]:
    words, shown = asdict(wording), {"layout": asdict(layout)}
    earlier = {"earlier_levels": facts.earlier_levels}
    return [
        Step(
            "write_track_record",
            f"{PAGES}.track_record",
            reads=["delivered", "earlier"],
            writes=tables("track_record", "track_summary", "revisions", "track_totals", "track_overrides"),
            params=earlier,
            wanted=bool(settings.forecast.previous),
        ),
        Step(
            "review_series",
            f"{PAGES}.review",
            reads=["listed", "delivered", "earlier"],
            writes={"review": "review.csv"},
            params=words | earlier | {"places": layout.places},
        ),
        Step(
            "chart_series",
            f"{PAGES}.charts",
            reads=["delivered", "review", "earlier", "totals", "scenarios"],
            writes={"charts": "work/charts.json"},
            params=words | shown,
        ),
        Step(
            "write_workbook",
            f"{PAGES}.workbook",
            reads=[
                "forecasts",
                "review",
                "accuracy",
                "series",
                "track_summary",
                "value_added",
                "totals",
                "scenarios",
            ],
            writes={"workbook": "forecast.xlsx"},
            params={"key_count": len(facts.keys), "frequency": facts.frequency, "notices": notices},
        ),
    ]
