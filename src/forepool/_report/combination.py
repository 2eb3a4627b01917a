"""The result of `forepool combine` as data, as text and as a table."""

import math
from typing import Any

import numpy as np
import pandas as pd

from forepool._combine.schedule import CombinedSeries
from forepool._evaluate.accuracy import MEASURES, Accuracy, accuracy

_SHOWN = 24  # forecasts in the text; the JSON and the table have all


def summary(panel: list[CombinedSeries], scheme: str) -> dict[str, Any]:
    """What `--json` prints. With several series, the top level holds the means of theirs."""
    parts = {series.id: _series_summary(series) for series in panel}
    rows = combined_table(panel).query("set != 'train'")
    result: dict[str, Any] = {"method": panel[0].first.spec.name, "training": scheme}
    result |= parts[panel[0].id] if len(panel) == 1 else _means(list(parts.values())) | {"series": parts}
    return _plain(
        result
        | {
            "forecasts": rows["forecast"].tolist(),
            "rows": rows[["unique_id", "ds", "cutoff", "y"]].astype({"ds": str, "cutoff": str}).to_dict("records"),
            "notices": notices(panel),
        }
    )


def combined_table(panel: list[CombinedSeries]) -> pd.DataFrame:
    """The training rows with their fitted values, and the rows ahead with their forecasts."""
    frames = []
    for series in panel:
        kind = np.where(series.training, "train", np.where(np.isfinite(series.y), "test", "future"))
        columns = {"unique_id": series.id, "ds": series.ds, "cutoff": series.cutoff, "y": series.y}
        frames.append(
            pd.DataFrame(columns | {"forecast": series.combined, "set": kind})[series.training | series.ahead]
        )
    return pd.concat(frames, ignore_index=True)


def notices(panel: list[CombinedSeries]) -> list[str]:
    return [f"series {one.id}: {text}" if len(panel) > 1 else text for one in panel for text in one.notices]


def as_text(result: dict[str, Any]) -> str:
    blocks = [f"Method: {result['method']}, with {result['training']} training"]
    if "series" in result:
        blocks[0] += f"\nMeans over {len(result['series']):,} series, each combined on its own; --json has them all"
    blocks[0] += "".join(f"\nChosen {key.replace('_', ' ')}: {value}" for key, value in result["choices"].items())
    if result["weights"]:
        weights = result["weights"] | ({"(intercept)": result["intercept"]} if result["intercept"] else {})
        blocks.append(_titled("Weights from the training rows", pd.Series(weights).map("{:.6g}".format)))
    if scored := {name: measures for name, measures in result["accuracy"].items() if measures}:
        table = pd.DataFrame(scored, dtype=float).T
        blocks.append(_titled("Accuracy", table[["rows", *MEASURES]].rename(columns=MEASURES)))
        if zeros := int(table["zero_actuals"].sum()):
            blocks[-1] += f"\nMPE and MAPE leave out {zeros} zero actuals."
    rows = pd.DataFrame(result["rows"]).assign(forecast=np.array(result["forecasts"], float))
    if len(rows) and len(future := rows[rows["y"].isna()].drop(columns="y")):
        title = "Forecasts for rows with no actual"
        if len(future) > _SHOWN:
            title += f" (the last {_SHOWN} of {len(future):,}; --out and --json have them all)"
        shown = future.tail(_SHOWN).drop(columns=[] if "series" in result else "unique_id")
        blocks.append(_titled(title, shown, index=False))
    return "\n\n".join(blocks)


def _titled(title: str, table: pd.DataFrame | pd.Series, index: bool = True) -> str:
    return f"{title}\n{table.to_string(float_format='{:.7g}'.format, na_rep='-', index=index)}"


def _series_summary(series: CombinedSeries) -> dict[str, Any]:
    fit = series.first
    return {
        "weights": None if fit.weights is None else dict(zip(fit.members, fit.weights, strict=True)),
        "intercept": fit.intercept,
        "choices": fit.choices,
        "accuracy": {"train": accuracy(series, series.training), "test": accuracy(series, series.ahead)},
    }


def _means(parts: list[dict[str, Any]]) -> dict[str, Any]:
    weights = [part["weights"] for part in parts]
    return {
        "weights": pd.DataFrame(weights).mean().to_dict() if all(weights) else None,
        "intercept": np.mean([part["intercept"] for part in parts]),
        "choices": {},
        "accuracy": {name: _mean_accuracy([part["accuracy"][name] for part in parts]) for name in ("train", "test")},
    }


def _mean_accuracy(parts: list[Accuracy | None]) -> dict[Any, Any] | None:
    table = pd.DataFrame([part for part in parts if part])
    return table.mean().to_dict() | table[["rows", "zero_actuals"]].sum().to_dict() if len(table) else None


def _plain(value: Any) -> Any:
    """JSON has no NaN and no infinity: null stands for both."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
