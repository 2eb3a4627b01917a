"""The part of the report that says how the forecast was made."""

from typing import Any

import numpy as np
import pandas as pd

from forepool._combine.registry import method_entry
from forepool._models.registry import MODELS
from forepool._registry import Entry
from forepool._report import auto_choice
from forepool._report.forecast.wording import Wording
from forepool._report.page import listed
from forepool._report.results import Results
from forepool._select.registry import AUTO, USUAL_MEMBERS, USUAL_METHOD, strategy_entry

# For the default models, whose summaries in the registry are written for forecasters.
_PLAINLY = {
    "AUTOARIMA": "continues how each value has depended on those before it",
    "ADJUSTED": "smooths level and trend, with the season taken out and put back",
    "BOXCOX": "smooths level, trend and season in proportion to the series' size",
    "DAMPED": "a trend that flattens out, with the season",
    "ROOTDOTM": "the recent level with a part of the long trend, and the season",
    "ROBUST": "smooths the level with the season, after unusual jumps are cut down",
    "GROWTH": "the last value plus the usual growth, with the season",
    "TSLM": "a straight line with a fixed season",
    "SES": "an average that favours recent values",
    "CROSTON": "the usual size of a sale over the usual wait for one",
    "TSB": "the recent chance of a sale times its usual size",
    "IMAPA": "the recent rate of sales, averaged over longer and shorter spans",
    "SEASONALAR": "continues how each value has depended on the latest ones, and on those a cycle before",
    "DIRECT": "a formula for each distance ahead, from the latest values, earlier cycles and up to six regressors",
    "NET": "a small neural network that has learnt from all the series",
    "LIGHTGBM": "decision trees that have learnt from all the series",
    "POOLED": "one regression for all the series",
    "CHRONOS": "a large network that was trained on other people's series",
}


def describe(model: str, settings: dict[str, Any]) -> str:
    if model not in settings["models"]:
        if model.removesuffix(" (benchmark)").casefold() in map(str.casefold, settings["forecast"]["benchmarks"]):
            return "your benchmark, which gets no weight"
        return "your own forecast"
    if model not in MODELS or "model" in settings["options"].get(model, {}):
        return "a model that the settings name"
    return _PLAINLY.get(model) or MODELS[model].summary


def method_parts(tables: Results, settings: dict[str, Any], count: int, words: Wording) -> dict[str, Any]:
    weights, grounds = auto_choice.ModelUse.of(tables.chunks("weights")), tables["grounds"]
    # Your own forecasts cover only some dates, and have their weight on those in a table of their own.
    shares = weights.by_model["total"][weights.by_model.index.isin(settings["models"])] / count
    leading = listed(f"{model} ({share:.0%})" for model, share in shares.nlargest(4).items()) if shares.any() else ""
    method = settings["methods"][0] if settings["methods"] else USUAL_METHOD
    by_auto = settings["strategies"] == [AUTO] and not settings["methods"]
    weighting = "Members count more if their past errors were small, or unlike the others'"
    weighting = weighting if by_auto else f"By the method {method}: {_entry(settings, method).summary}"
    levels = tables["charts"]["levels"]
    seasons = listed(f"{length:g}" for length in np.atleast_1d(settings["season_length"]))
    return {
        "method": [
            ("Models", f"Each of {len(settings['models'])} models forecast every series, now and in the backtest."),
            ("Members", f"The models that a series' forecast is made of: {_members(settings, method, weights.sizes)}."),
            (
                "Weights",
                f"Each member's share. {weighting}. {f'Of the models, most went to {leading}.' * bool(leading)}",
            ),
            (
                "Intervals",
                f"The {levels[0]:g}% interval should hold the value {levels[0]:g} times in 100. Its width comes from "
                "the backtest's errors at the same distance ahead.",
            ),
            ("Season", f"A pattern that repeats every {seasons} {words.period}s." if seasons != "1" else "None."),
        ],
        "auto_models": grounds and auto_choice.model_table(grounds, weights),
    }


def _entry(settings: dict[str, Any], method: str) -> Entry:
    return method_entry(method, settings["options"].get(method, {}))


def _members(settings: dict[str, Any], method: str, sizes: pd.Series) -> str:
    (strategy,) = settings["strategies"]
    if _entry(settings, method).load().selects:
        return f"those that {method} picks"
    if strategy != AUTO:
        k = min(settings["forecast"]["members"] or USUAL_MEMBERS, len(settings["models"]))
        return f"up to {k}, by {strategy}: {strategy_entry(strategy, settings['options'].get(strategy, {})).summary}"
    if sizes.empty:
        return "none was usable"
    low, high = sizes.min(), sizes.max()
    return f"{low if low == high else f'from {low} to {high}'} of them, chosen for each series by their past errors"
