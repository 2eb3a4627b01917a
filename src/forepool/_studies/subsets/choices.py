"""What a strategy chose."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._evaluate.compare import Row
from forepool._types import Bools, Ints


def choice_rows(shards: Iterable[tuple[Bools, NDArray[Any]]], models: list[str]) -> Iterator[Row]:
    """For each k and domain: the share of the observations for which each chosen model was a member.

    Each shard gives the members and the domain of its observations.
    """
    chosen: dict[str, Ints] = {}
    observations: Counter[str] = Counter()
    for members, domains in shards:
        for domain in np.unique(domains).tolist():
            own = members[domains == domain]
            chosen[domain] = chosen.get(domain, 0) + own.sum(axis=0)
            observations[domain] += len(own)
    for domain in sorted(chosen):
        for k, shares in enumerate((chosen[domain] / observations[domain]).tolist(), start=2):
            for model, share in sorted(zip(models, shares, strict=True)):
                if share:
                    yield {"k": k, "domain": domain, "model": model, "share": share}
