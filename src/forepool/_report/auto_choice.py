"""What the strategy `auto` chose and why, from its `grounds`."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from forepool._report.page import Cell, PageTable, text_rows
from forepool._select.auto import DESCRIPTIONS, MIN_LEAD, MIN_SERIES, MIN_STANDARD_ERRORS, USUAL_WEIGHTING, Verdict


class Weights(NamedTuple):
    by_model: pd.DataFrame  # `total`, the `series` that it is a member for, and those that give it a `weighted` place
    sizes: pd.Series  # each series' number of members

    @classmethod
    def of(cls, chunks: Iterable[pd.DataFrame]) -> "Weights":
        """From a table of weights by series and model."""
        by_model, sizes = [], []
        for chunk in chunks:
            members = chunk[chunk["model"] != "intercept"]
            by_model.append(members.groupby("model")["weight"].agg(total="sum", series="size", weighted="count"))
            sizes.append(members["unique_id"].value_counts())
        return cls(pd.concat(by_model).groupby(level=0).sum(), pd.concat(sizes).groupby(level=0).sum())


def method_and_reason(grounds: dict[str, Any]) -> str:
    verdict = Verdict(*grounds["verdict"])
    if verdict.series < MIN_SERIES:
        reason = f"It is the default: a test of the others takes {MIN_SERIES} series with a backtest."
    elif verdict.weighting == USUAL_WEIGHTING:
        reason = f"It is the default, and no other was clearly better on {verdict.series:,} series."
    else:
        gain = -dict(zip(DESCRIPTIONS, verdict.excess, strict=False))[verdict.weighting]
        reason = f"On {verdict.series:,} series its error was {gain:.1%} below that of {USUAL_WEIGHTING.upper()}."
    return f"{verdict.weighting.upper()}: {DESCRIPTIONS[verdict.weighting]}. {reason}"


def method_table(grounds: dict[str, Any]) -> list[PageTable]:
    """Nothing if the user named the method, or no series has a backtest."""
    if not grounds["verdict"] or not (verdict := Verdict(*grounds["verdict"])).series:
        return []
    note = (
        f"Each method was tried on the past of {verdict.series:,} series. Another replaces {USUAL_WEIGHTING.upper()} "
        f"only if it leads by {MIN_LEAD:.0%} and by {MIN_STANDARD_ERRORS} standard errors, over at least "
        f"{MIN_SERIES} series."
    )
    header = ["Method", f"Error against {USUAL_WEIGHTING.upper()}", "Standard error", ""]
    table = PageTable("The methods that auto tried", header, note=note)
    for name, excess, error in zip(DESCRIPTIONS, verdict.excess, verdict.standard_errors, strict=False):
        is_rival = name != USUAL_WEIGHTING
        figures = f"{excess:+.1%}" * is_rival, f"{error:.1%}" * (is_rival and verdict.series > 1)
        table.rows.append(
            [Cell(name.upper(), DESCRIPTIONS[name]), *map(Cell, figures), Cell("chosen" * (name == verdict.weighting))]
        )
    return [table]


def model_table(grounds: dict[str, Any], weights: Weights | None = None) -> list[PageTable]:
    """With a forecast's `weights`, also how much each model was used."""
    header, rows = ["Model", "Error against the best", "Mean correlation"], []
    for model, (error, correlation) in sorted(grounds["models"].items(), key=lambda item: item[1]):
        rows.append([model, f"{error - 1:+.0%}", f"{correlation:.2f}"])
    if weights is not None:
        header += ["Member in", "Mean weight"]
        used = weights.by_model.reindex([row[0] for row in rows], fill_value=0)
        for row, (total, series, weighted) in zip(rows, used.to_numpy().tolist(), strict=True):
            row += [f"{series:,.0f} series", f"{total / max(len(weights.sizes), 1):.0%}" * (weighted == series)]
    note = (
        "Past errors, pooled over the series. A model earns weight by small errors, or by errors unlike those of the "
        "others. Each series mixes these figures with its own, which count more the longer its backtest is."
    )
    return [PageTable("The models that auto chose from", header, text_rows(rows), note)] * bool(rows)
