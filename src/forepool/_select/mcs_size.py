"""S4 at the k that the Model Confidence Set picks on the reference series."""

from forepool._select.evidence import Evidence
from forepool._select.rank_based import best_subset_overall
from forepool._types import Floats


def best_subset_at_tested_size(by_method: dict[str, Evidence]) -> dict[str, Floats]:
    forecasts = {}
    for method, evidence in by_method.items():
        k = evidence.reference_fit.size
        forecasts[f"{method} of {k} by mcs-size"] = evidence.forecasts(best_subset_overall(evidence)[:, k - 2])
    return forecasts
