"""Weights from revised base rates (Petropoulos, Spiliotis and Panagiotelis, 2023).

A contingency table counts reference series by the model that a criterion selected (the row) and the model that
then had the lowest error (the column).
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from forepool._combine.base import Rule, Training, require
from forepool._combine.base_rate_file import pick_table, read_tables
from forepool._combine.losses import exponential_weights, loss
from forepool._combine.pools import Ranked
from forepool._types import Bools, Floats, Ints

SCHEMES = [
    *(f"{kind}-select" for kind in ("aggregate", "criterion", "precision", "sensitivity")),
    *(f"{kind}-average" for kind in ("eqw", "criterion", "precision", "sensitivity")),
]


def contingency(selected: Ints, correct: Ints, models: int) -> Floats:
    """Algorithm 1, as counts. Dividing by their sum changes no weight."""
    return np.bincount(selected * models + correct, minlength=models**2).reshape(models, models).astype(float)


def scheme_weights(scheme: str, scores: Floats, tables: Floats) -> Floats:
    """Algorithm 2, for one table or a stack of them. A model with an infinite score gets no weight."""
    kind, use = scheme.split("-")
    usable, by_criterion = np.isfinite(scores), exponential_weights(scores / 2)
    row, correct = tables[..., scores.argmin(), :], tables.sum(axis=-2)
    shares = {
        "criterion": lambda: np.zeros_like(row),
        "precision": lambda: row,
        "sensitivity": lambda: row / np.where(correct > 0, correct, 1),
        "aggregate": lambda: correct,
        "eqw": lambda: np.ones_like(row),
    }[kind]() * usable
    shares = np.where(shares.any(axis=-1, keepdims=True), shares, by_criterion)  # a row of zeros knows nothing
    if use == "select":
        return np.eye(len(scores))[shares.argmax(axis=-1)]
    return shares / shares.sum(axis=-1, keepdims=True)


def outlying(lower: Floats, upper: Floats) -> Bools:
    """The models with a bound over 1.5 IQR outside the quartiles of that bound."""
    bounds = np.array([lower, upper])
    first, third = np.quantile(bounds, [0.25, 0.75], axis=1, keepdims=True)
    reach = 1.5 * (third - first) + 1e-9 * np.abs(third)
    found = ((bounds < first - reach) | (bounds > third + reach)).any(axis=0)
    return found & ~found.all()


@dataclass(frozen=True)
class BaseRates(Ranked):
    """The table is a saved one, or else comes from the series at hand."""

    scheme: ClassVar[str]

    table: str | list[dict[str, Any]] | None = None  # a file, or the tables that it holds
    frequency: str | None = None  # which of them, if it has several for these members

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.criterion != "adjusted_r2",
            f"{self.scheme} weighs by exp(-criterion / 2), which adjusted_r2 does not suit; take bic, aicc, aic or cv",
        )
        if isinstance(self.table, str):  # the content, so that a changed file counts as a changed setting
            object.__setattr__(self, "table", read_tables(Path(self.table)))

    @property
    def needs_references(self) -> bool:
        return self.table is None and not self.scheme.startswith(("criterion", "eqw"))

    def solve(self, training: Training) -> Rule:
        counts = np.zeros((len(training.names),) * 2)
        if isinstance(self.table, list):
            wanted = "validation" if self.criterion == "cv" else self.criterion
            counts = pick_table(self.table, training.names, wanted, self.frequency)
        elif self.needs_references:
            require(
                training.base_rates is not None,
                f"{self.scheme} learns from several series, or from a saved table given in the option table",
            )
            counts = np.asarray(training.base_rates)
        return Rule(scheme_weights(self.scheme, self.scores(training), counts))

    def _training_error(self, training: Training) -> Floats:
        """Scaled, since exp(-S / 2) would otherwise depend on the units."""
        errors = loss("mae", training.y, training.errors)
        changes = np.abs(np.diff(training.y)).mean() if len(training.y) > 1 else 0.0
        return errors / (training.scale or changes or errors.mean())


class CriterionSelect(BaseRates):
    scheme = "criterion-select"


class PrecisionSelect(BaseRates):
    scheme = "precision-select"


class SensitivitySelect(BaseRates):
    scheme = "sensitivity-select"


class AggregateSelect(BaseRates):
    scheme = "aggregate-select"


class CriterionAverage(BaseRates):
    scheme = "criterion-average"


class PrecisionAverage(BaseRates):
    scheme = "precision-average"


class SensitivityAverage(BaseRates):
    scheme = "sensitivity-average"
