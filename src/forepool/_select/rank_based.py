"""The strategies S1 to S6 of Svensson (2019), section 2.5."""

from forepool._select.evidence import Evidence
from forepool._types import Bools


def top_models_overall(evidence: Evidence) -> Bools:
    subsets = evidence.sweep.subsets
    return subsets.top_models(evidence.reference_mase()[:, subsets.of_size[1]], context="")


def top_models_in_domain(evidence: Evidence) -> Bools:
    subsets = evidence.sweep.subsets
    return subsets.top_models(evidence.reference_mase(evidence.series.domain)[:, subsets.of_size[1]], context="")


def top_models_lately(evidence: Evidence) -> Bools:
    return evidence.sweep.subsets.top_models(evidence.recent_model_mase(), context=evidence.series.id)


def best_subset_overall(evidence: Evidence) -> Bools:
    return evidence.sweep.subsets.best_members(evidence.reference_mase(), context="")


def best_subset_in_domain(evidence: Evidence) -> Bools:
    return evidence.sweep.subsets.best_members(evidence.reference_mase(evidence.series.domain), context="")


def best_subset_lately(evidence: Evidence) -> Bools:
    return evidence.sweep.subsets.best_members(evidence.recent_subset_mase(), context=evidence.series.id)
