"""Gradient-boosted trees across series."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from forepool._ensemble.knots import SHARES
from forepool._errors import InputError
from forepool._limits import MAX_LEAVES, MAX_STEPS
from forepool._models.panel.base import Learnt
from forepool._models.panel.learner import Learner, outlier_limits
from forepool._trees import REPEATABLE, booster_of, require_lightgbm, stored
from forepool._types import Singles

_TOTAL_RATE = 12  # the learning rate times the trees
_KINDS, _LEAST_OF_A_KIND = 32, 300  # of rows whose errors are alike


@dataclass(kw_only=True)
class Lightgbm(Learner):
    """The trees fit the median. One more sorts the rows by the size of their errors, and each leaf keeps its errors'
    mean and quantiles: boosting each quantile would take twelve times as long.
    """

    trees: Annotated[int, Field(le=MAX_STEPS)] = 40
    leaves: Annotated[int, Field(le=MAX_LEAVES)] = 31

    def check(self) -> None:
        super().check()
        require_lightgbm("the model LIGHTGBM")
        if self.trees < 1 or self.leaves < 2:
            raise InputError(f"it takes at least 1 tree and 2 leaves, not {self.trees} and {self.leaves}")

    def learn(self, table: Singles, targets: Singles) -> dict[str, Any]:
        import lightgbm  # takes a second

        shared = REPEATABLE | {"seed": self.seed, "max_bin": 63, "feature_pre_filter": False}
        shared |= {"bin_construct_sample_cnt": 5000}
        rows = lightgbm.Dataset(table, targets, params=shared, free_raw_data=False)
        boosting = {"objective": "l1", "learning_rate": min(_TOTAL_RATE / self.trees, 0.5), "num_leaves": self.leaves}
        boosting |= {"min_data_in_leaf": 80, "feature_fraction": 0.5, "extra_trees": True}
        median = lightgbm.train(shared | boosting, rows, self.trees, keep_training_booster=True)
        errors = targets - _fitted(median)
        rows.set_label(np.sqrt(np.abs(errors)))
        sorting = lightgbm.train(shared | {"num_leaves": _KINDS, "min_data_in_leaf": _LEAST_OF_A_KIND}, rows, 1)
        kinds, limits = _kinds(sorting, table), outlier_limits(table)
        by_kind = [
            [errors.clip(-limits, limits)[kinds == kind].mean(), *np.quantile(errors[kinds == kind], SHARES)]
            for kind in range(kinds.max() + 1)
        ]
        return {"median": stored(median), "sorting": stored(sorting), "errors": np.array(by_kind, np.float32)}

    def apply(self, learnt: Learnt, table: Singles) -> Singles:
        rows = table.reshape(-1, table.shape[2])
        medians = booster_of(learnt["median"]).predict(rows, num_threads=1)
        found = medians[:, None] + learnt["errors"][_kinds(booster_of(learnt["sorting"]), rows)]
        return found.reshape(*table.shape[:2], -1)


def _fitted(booster: Any) -> Any:
    """Training has them already, and shows them only to a measure of its own."""
    found = []

    def measure(values: Any, _: Any) -> tuple[str, float, bool]:
        found.append(values.copy())
        return "none", 0.0, False

    booster.eval_train(measure)
    return found[0]


def _kinds(sorting: Any, table: Singles) -> Any:
    return sorting.predict(table, pred_leaf=True, num_threads=1).ravel()
