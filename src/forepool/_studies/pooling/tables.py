"""The result tables of the pooling study."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from forepool._errors import InputError
from forepool._evaluate.compare import Row
from forepool._evaluate.rank_tests import rank_test
from forepool._report.csv_files import Rows
from forepool._studies.pooling.overall import DataSetScores, data_set_scores, overall_rows
from forepool._studies.pooling.scores import CANDIDATES, EXAMPLE_CRITERIA, PoolScores
from forepool._studies.step import each
from forepool._types import Floats

_BENCHMARK = CANDIDATES.index(("select", "aicc"))


def compare_pools(
    scores: Sequence[list[PoolScores]], models: list[str], earlier: list[DataSetScores]
) -> dict[str, Rows]:
    tables = pooling_tables(list(each(scores)), models)
    tables["overall"] = overall_rows([data_set_scores(tables["pooling"], tables["coverage"][0]["scored"]), *earlier])
    return {name: Rows(rows) for name, rows in tables.items()}


def pooling_tables(everything: list[PoolScores], models: list[str]) -> dict[str, list[Row]]:
    # A ratio to an error of zero means nothing.
    panel = sorted((one for one in everything if (one.mae > 0).all()), key=lambda one: one.id)
    if not panel:
        raise InputError("no series can be scored: each is constant, fitted exactly, or too short for every form")
    mae, rmse, sizes, ratios, top_k = (
        np.array([getattr(one, name) for one in panel])
        for name in ("mae", "rmse", "sizes", "variance_ratios", "top_k_mae")
    )
    columns = {
        "avg_rel_mae": _average_relative(mae, mae[:, [_BENCHMARK]]),
        "avg_rel_rmse": _average_relative(rmse, rmse[:, [_BENCHMARK]]),
        "members": sizes.mean(axis=0),
        "variance_condition": (ratios <= 1 + 1e-9).mean(axis=0),
    }
    by_size = _average_relative(top_k, mae[:, _BENCHMARK, None, None])
    first = panel[0]
    lacking = sum(bool(np.isnan(one.criteria).any()) for one in panel)
    return {
        "pooling": [
            {"pool": pool, "weights": weights} | {name: values[i] for name, values in columns.items()}
            for i, (pool, weights) in enumerate(CANDIDATES)
        ],
        "ranks": [row for weights in ("aicc", "cv") for row in _rank_rows(mae, weights)],
        "sizes": [
            {"weights": weights, "members": k, "avg_rel_mae": value}
            for weights, values in zip(("aicc", "cv"), by_size, strict=True)
            for k, value in enumerate(values, start=1)
        ],
        "example": [
            {"unique_id": first.id, "model": model} | dict(zip(EXAMPLE_CRITERIA, criteria, strict=True))
            for model, criteria in zip(models, first.criteria.T, strict=True)
            if np.isfinite(criteria).all()
        ],
        "coverage": [{"scored": len(panel), "lacking_forms": lacking, "unscored": len(everything) - len(panel)}],
    }


def _average_relative(errors: Floats, benchmark: Floats) -> Any:
    """The geometric mean over the series of the ratio to the benchmark (Davydenko and Fildes, 2013)."""
    return np.exp(np.log(errors / benchmark).mean(axis=0))


def _rank_rows(mae: Floats, weights: str) -> list[Row]:
    columns = [i for i, (pool, by) in enumerate(CANDIDATES) if by == weights or pool == "subset"]
    mean_ranks, p_value, distance = rank_test(mae[:, columns])
    shared = {"p_friedman": p_value, "critical_distance": distance}
    return [
        {"weights": weights, "pool": CANDIDATES[column][0], "mean_rank": rank} | shared
        for column, rank in zip(columns, mean_ranks, strict=True)
    ]
