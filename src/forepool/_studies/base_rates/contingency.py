"""The contingency tables of a base-rate study: from all reference series, from samples of them, and by domain."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from forepool._combine.base_rate_file import SavedTable, pick_table
from forepool._hashing import stable_uniform
from forepool._studies.base_rates.trials import RateDesign, Trial
from forepool._types import Floats

# The variants of a table: its share of the series, and which random draw. The first has every series.
SAMPLES = [(1.0, 0), *((share, draw) for share in (0.05, 0.1, 0.2, 0.4, 0.6, 0.8) for draw in range(5))]


@dataclass(frozen=True)
class Counts:
    """The tables of one frequency and domain, flattened. Their axes: criterion, fold, sample, selected, correct."""

    frequency: str
    domain: str
    period: int
    folds: int
    cells: Floats

    def tables(self, design: RateDesign) -> Floats:
        forms = len(design.forms(self.period))
        return self.cells.reshape(len(design.criteria), self.folds, len(SAMPLES), forms, forms)


def count(trials: Iterable[Trial], design: RateDesign) -> list[Counts]:
    groups: dict[tuple[str, str], Counts] = {}
    for trial in trials:
        case, folds = trial.case, len(trial.folds)
        if (case.frequency, case.domain) not in groups:
            cells = np.zeros(len(design.criteria) * folds * len(SAMPLES) * len(design.forms(case.period)) ** 2)
            groups[case.frequency, case.domain] = Counts(case.frequency, case.domain, case.period, folds, cells)
        drawn = [stable_uniform("reference", design.seed, draw, case.id) < share for share, draw in SAMPLES]
        criterion, fold = np.nonzero(trial.entries[:, :, 0] >= 0)
        selected, correct = trial.entries[criterion, fold].T
        groups[case.frequency, case.domain].tables(design)[criterion, fold, :, selected, correct] += drawn
    return [groups[key] for key in sorted(groups)]


def variants(counts: list[Counts], design: RateDesign, saved: list[SavedTable] | None) -> dict[tuple[str, str], Floats]:
    """By frequency and domain, the tables that its series are forecast with.

    They are the SAMPLES of all series, of which a saved table replaces the first, and then those of the domain's.
    """
    found = {}
    for own in counts:
        tables = np.sum([one.tables(design) for one in counts if one.frequency == own.frequency], axis=0)
        names = [design.models[j] for j in design.forms(own.period)]
        for i, criterion in enumerate(design.criteria if saved else []):
            tables[i, :, 0] = pick_table(saved or [], names, criterion, own.frequency)
        found[own.frequency, own.domain] = np.concatenate([tables, own.tables(design)], axis=2)
    return found


def latest_tables(counts: list[Counts], design: RateDesign) -> list[SavedTable]:
    """The last fold's table for each frequency and criterion, with the models in the order of the settings."""
    saved = []
    for frequency, period in {one.frequency: one.period for one in counts}.items():
        tables = np.sum([one.tables(design)[:, -1, 0] for one in counts if one.frequency == frequency], axis=0)
        forms = design.forms(period)
        order, models = np.argsort(forms), [design.models[j] for j in sorted(forms)]
        for criterion, table in zip(design.criteria, tables, strict=True):
            cells = table[np.ix_(order, order)].astype(int).tolist()
            saved.append({"frequency": frequency, "criterion": criterion, "models": models, "counts": cells})
    return saved
