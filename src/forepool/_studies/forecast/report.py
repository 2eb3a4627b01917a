"""The report of a forecast. "charts.js" draws its charts in the browser."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from forepool._combine.registry import METHODS
from forepool._report import auto_choice
from forepool._report.page import PageTable, Run, listed, relative, render, text_rows
from forepool._report.results import Results
from forepool._select.registry import AUTO, STRATEGIES
from forepool._studies.forecast.charts import GRID
from forepool._studies.forecast.design import USUAL_MEMBERS, USUAL_METHOD
from forepool._studies.forecast.tables import BENCHMARK, COMBINATION

_MAX_NAMED = 12


def page(tables: Results, run: Run) -> str:
    settings, series, charts = run.settings, tables["series"], tables["charts"]
    count, grounds = int((series["role"] != "excluded").sum()), tables.get("grounds")
    weights = auto_choice.Weights.of(tables.chunks("weights"))
    shares = weights.by_model["total"] / count
    leading = listed(f"{model} ({share:.0%})" for model, share in shares.nlargest(4).items()) if shares.any() else ""
    levels = listed(f"{level:g}%" for level in charts["levels"])
    seasons = listed(f"{length:g}" for length in np.atleast_1d(settings["season_length"]))
    method = settings["methods"][0] if settings["methods"] else USUAL_METHOD
    if grounds and grounds["verdict"]:
        weighting = auto_choice.method_and_reason(grounds)
    else:
        weighting = f"{method.upper()}: {METHODS[method].summary}."
    answers = [
        ("Members", f"Of {len(settings['models'])} models, {_members(settings, method, weights.sizes)}."),
        ("Weights", f"{weighting} {f'Most weight went to {leading}.' * bool(leading)}"),
        ("Intervals", f"{levels}, from the size of the backtest's errors at each step ahead."),
        ("Season", f"{seasons} observations." if seasons != "1" else "None."),
    ]
    shown = len(charts["series"])
    beyond = [f"The page has charts for the first {shown:,} series. forecasts.csv has them all."] * (shown < count)
    return render(
        Path(__file__).with_name("forecast.html"),
        run,
        headline=_headline(tables["accuracy"], count, settings["horizon"]),
        answers=answers,
        notices=run.notices + beyond,
        accuracy=_accuracy_table(tables["accuracy"]),
        auto_tables=grounds and auto_choice.method_table(grounds) + auto_choice.model_table(grounds, weights),
        fallbacks=_fallback_table(series),
        charts=_compact(charts),
    )


def best_model(accuracy: pd.DataFrame) -> list[str]:
    """Its name, or nothing if there was no backtest."""
    models = accuracy[~accuracy["candidate"].isin([COMBINATION, BENCHMARK])]
    return list(models.sort_values("mase", kind="stable")["candidate"][:1])


def _members(settings: dict[str, Any], method: str, sizes: pd.Series) -> str:
    (strategy,) = settings["strategies"]
    if METHODS[method].load().selects:
        return f"those that {method} picks"
    if strategy != AUTO:
        k = min(settings["forecast"]["members"] or USUAL_MEMBERS, len(settings["models"]))
        return f"up to {k}, by {strategy}: {STRATEGIES[strategy].summary}"
    if sizes.empty:
        return "none was usable"
    low, high = sizes.min(), sizes.max()
    k = f"{low}" if low == high else f"from {low} to {high}, {sizes.mean():.1f} on average"
    return f"{k}, chosen by auto for each series from the size and the correlation of their past errors"


def _headline(accuracy: pd.DataFrame, count: int, horizon: int) -> str:
    start = f"{count:,} series {'is' if count == 1 else 'are'} forecast {horizon} step{'s' * (horizon > 1)} ahead."
    if accuracy.empty:
        return f"{start} The data are too short or too flat for a backtest, so the accuracy is unknown."
    mase, (best,) = accuracy.set_index("candidate")["mase"], best_model(accuracy)
    ours = mase[COMBINATION]
    return (
        f"{start} In the backtest, the combination's error was {relative(ours, mase[BENCHMARK])} that of seasonal "
        f"naive, and {relative(ours, mase[best])} that of {best}, the best single model in hindsight."
    )


def _accuracy_table(accuracy: pd.DataFrame) -> PageTable | None:
    if accuracy.empty:
        return None
    ranked = accuracy.dropna().sort_values("mase", kind="stable")[["candidate", "mase", "smape"]].to_numpy()
    note = (
        f"On {accuracy['forecasts'].iloc[0]:,} forecasts from the latest origins. The members and weights for each "
        "were chosen before its outcome was known. Those for which a model failed or exploded are left out for all. "
        "MASE is the mean absolute error in units of the series' mean "
        "change from one period to the next, and sMAPE a percentage error. Lower is better."
    )
    rows = text_rows((name, f"{mase:.3f}", f"{smape:.2f}") for name, mase, smape in ranked)
    return PageTable("Accuracy in the backtest", ["Forecaster", "MASE", "sMAPE"], rows, note)


def _fallback_table(series: pd.DataFrame) -> PageTable:
    notes = series.assign(note=series["note"].str.split("; ")).explode("note").query("note != ''")
    kinds = notes["note"].str.replace(r"\d+", "some", regex=True)
    table = PageTable("Fallbacks and other notes", ["Note", "Series", "Which"], note="series.csv has every note.")
    for kind, rows in notes.groupby(kinds):
        names = ", ".join(rows["unique_id"][:_MAX_NAMED]) + ", …" * (len(rows) > _MAX_NAMED)
        table.rows.extend(
            text_rows([(rows["note"].iloc[0] if rows["note"].nunique() == 1 else kind, len(rows), names)])
        )
    return table


def _compact(charts: dict[str, Any]) -> dict[str, Any]:
    """Series mostly share their dates, so each list of them stands once."""
    calendars: dict[tuple[str, ...], int] = {}
    series = [one | {"dates": calendars.setdefault(tuple(one["dates"]), len(calendars))} for one in charts["series"]]
    return charts | {"series": series, "calendars": list(calendars), "grid": GRID}
