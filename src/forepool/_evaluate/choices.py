"""What a strategy chose."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._evaluate.compare import Row
from forepool._types import Bools


def choice_rows(members: Bools, domains: NDArray[Any], models: list[str]) -> Iterator[Row]:
    """For each k and domain: the share of the observations for which each chosen model was a member."""
    for domain in np.unique(domains).tolist():
        for k, shares in enumerate(members[domains == domain].mean(axis=0).tolist(), start=2):
            for model, share in sorted(zip(models, shares, strict=True)):
                if share:
                    yield {"k": k, "domain": domain, "model": model, "share": share}
