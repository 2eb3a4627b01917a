"""Which models the best subsets have in common."""

from collections.abc import Iterator

from forepool._evaluate.compare import Row
from forepool._select.subsets import Subsets
from forepool._select.summary import Summary, mean_losses

_ONE_IN = 20


def shared_member_rows(summary: Summary, subsets: Subsets, method: str) -> Iterator[Row]:
    """For each k and model: its share of the best twentieth of the subsets on the evaluation series."""
    sizes = list(subsets.of_size.values())[1:]
    best = subsets.best_share(mean_losses(summary.evaluation["R1"])[None], sizes, _ONE_IN, context="")[0]
    for k, size in enumerate(sizes, start=2):
        shares = subsets.members[size][best[size]].mean(axis=0).tolist()
        for model, share in sorted(zip(subsets.models, shares, strict=True)):
            yield {"method": method, "k": k, "model": model, "share": share}
