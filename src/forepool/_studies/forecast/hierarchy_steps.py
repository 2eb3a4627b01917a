"""The steps that a hierarchy and totals over time add to a forecast."""

from forepool._studies.forecast.settings import WithForecast
from forepool._studies.shared.intake import Facts
from forepool._studies.step import Step

CHOSEN, UNRECONCILED = "reconciled", "unreconciled"  # beside the methods, in the table of accuracy by level
_FOLDER = __name__.rpartition(".")[0]
_PREDICTED = {"predicted": "work/predicted/{shard}.npz"}


def predictions(settings: WithForecast) -> dict[str, str]:
    """What the step `predict` writes. In a hierarchy, the later steps read what `reconcile` makes of it."""
    return {"unreconciled": "work/unreconciled/{shard}.npz"} if settings.hierarchy.levels else _PREDICTED


def place_columns(facts: Facts) -> list[str]:
    """Those that say where a row stands in a hierarchy."""
    return ["level", *facts.keys] if facts.levels else []


def summing_steps(settings: WithForecast, facts: Facts) -> list[Step]:
    asked = settings.forecast.model_dump(include={"levels", "quantiles", "totals"}) | {"seed": settings.seed}
    reconciling = [
        Step(
            "reconcile",
            f"{_FOLDER}.reconcile",
            reads=["cases", "unreconciled"],
            writes=_PREDICTED | {"gains": "work/gains.json"},
            params=asked
            | {"aggregations": facts.levels, "key_columns": facts.keys, "method": settings.hierarchy.method},
        ),
        Step(
            "write_reconciliation",
            f"{_FOLDER}.reconcile",
            reads=["unreconciled", "gains"],
            writes={"by_level": "tables/accuracy_by_level.csv", "before": "tables/unreconciled.csv"},
        ),
    ]
    totalling = Step(
        "write_totals",
        f"{_FOLDER}.totals",
        reads=["predicted"],
        writes={"totals": "totals.csv"},
        params=asked | {"places": place_columns(facts)},
    )
    return reconciling * bool(settings.hierarchy.levels) + [totalling] * bool(settings.forecast.totals)
