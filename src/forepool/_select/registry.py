"""The selection strategies by name.

Each entry is a function of the `Evidence` on one series. It says which models it chooses, in an array whose
axes are the scored period (of length one, if the choice never changes), k from 2, and the model.
"""

from forepool._registry import Entry

STRATEGIES = {
    name: Entry(f"forepool._select.{module}", attribute, summary)
    for name, module, attribute, summary in [
        ("S1", "rank_based", "top_models_overall", "the k best models on the reference series"),
        ("S2", "rank_based", "top_models_in_domain", "the k best models on the domain's reference series"),
        ("S3", "rank_based", "top_models_lately", "the k best models on the series' own recent past"),
        ("S4", "rank_based", "best_subset_overall", "the best subset on the reference series"),
        ("S5", "rank_based", "best_subset_in_domain", "the best subset on the domain's reference series"),
        ("S6", "rank_based", "best_subset_lately", "the best subset on the series' own recent past"),
    ]
}
NEED_REFERENCE = {"S1", "S2", "S4", "S5"}
RANK_REFERENCE_SUBSETS = {"S4", "S5"}
