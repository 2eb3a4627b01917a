"""What a strategy chose."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._evaluate.compare import Row
from forepool._select.subsets import Subsets
from forepool._types import Ints


def choice_rows(chosen: Ints, domains: NDArray[Any], subsets: Subsets) -> Iterator[Row]:
    """For each k and domain: the share of the observations for which each chosen model was a member."""
    for domain in np.unique(domains).tolist():
        for k, column in enumerate(chosen[domains == domain].T, start=2):
            shares = subsets.members[column].mean(axis=0).tolist()
            for model, share in sorted(zip(subsets.models, shares, strict=True)):
                if share:
                    yield {"k": k, "domain": domain, "model": model, "share": share}
