"""The Friedman and Nemenyi tests in plain words."""

import pandas as pd

from forepool._report.page import (
    listed,
)


def rank_verdict(ranks: pd.DataFrame, column: str) -> str:
    if ranks["p_friedman"].iloc[0] >= 0.05:
        return "the Friedman test finds no difference in rank."
    best, *close = ranks.sort_values("mean_rank").query("mean_rank - mean_rank.min() < critical_distance")[column]
    others = f"Nemenyi's test cannot tell it from {listed(close)}" if close else "significantly so by Nemenyi's test"
    return f"{best} ranks first{';' if close else ','} {others}."
