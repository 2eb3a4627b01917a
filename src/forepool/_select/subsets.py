"""The subsets of a list of models, and how ties among them are broken."""

from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from forepool._hashing import stable_hash
from forepool._types import Floats, Ints

MAX_MODELS = 16
_TIE_DIGITS = 10  # scaled errors that agree to this many decimals differ by rounding alone


class Subsets:
    """Every non-empty subset, ordered by size. The first are the single models, in the order of `models`."""

    def __init__(self, models: list[str], seed: int) -> None:
        # Methods settle their own ties by column, so the columns are shuffled by seed and name.
        self.models = sorted(models, key=lambda model: stable_hash("tie", seed, model))
        self.columns = [models.index(model) for model in self.models]
        self.seed = seed
        count = len(models)
        masks = [sum(1 << j for j in some) for k in range(1, count + 1) for some in combinations(range(count), k)]
        self.members = (np.array(masks)[:, None] >> np.arange(count) & 1).astype(bool)
        self.sizes = self.members.sum(axis=1)
        bounds = np.searchsorted(self.sizes, np.arange(1, count + 2)).tolist()
        self.of_size = {k: slice(*ends) for k, ends in enumerate(pairwise(bounds), start=1)}
        self._position = np.zeros(2**count, np.int64)
        self._position[masks] = np.arange(len(masks))

    def __len__(self) -> int:
        return len(self.members)

    @cached_property
    def names(self) -> list[str]:
        return ["+".join(sorted(np.array(self.models)[row])) for row in self.members]

    def best_of_each_size(self, scores: Floats, context: str) -> Ints:
        """For each row of subsets' scores, the subset with the lowest at k = 2, 3, ..."""
        scores, lots = _tied(scores), self.lots(context)
        best = []
        for size in list(self.of_size.values())[1:]:
            lowest = scores[:, size] == scores[:, size].min(axis=1, keepdims=True)
            best.append(size.start + np.where(lowest, lots[size], np.inf).argmin(axis=1))
        return np.column_stack(best)

    def top_models(self, scores: Floats, context: str) -> Ints:
        """For each row of the models' scores, the subset of the k lowest at k = 2, 3, ..."""
        lots = np.broadcast_to(self.lots(context)[self.of_size[1]], scores.shape)
        return self._position[(1 << np.lexsort((lots, _tied(scores)))).cumsum(axis=1)[:, 1:]]

    def lots(self, context: str) -> Floats:
        """A random number for each subset, from the seed, its name and `context`. The lowest wins a tie."""
        mixed = (self._hashes ^ np.uint64(stable_hash(context))) * np.uint64(0x9E3779B97F4A7C15)
        return ((mixed ^ mixed >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)).astype(float)

    @cached_property
    def _hashes(self) -> np.ndarray:
        models = np.array([stable_hash("lot", self.seed, model) for model in self.models], np.uint64)
        return np.bitwise_xor.reduce(self.members * models, axis=1)


def _tied(scores: Floats) -> Floats:
    return np.where(np.isnan(scores), np.inf, scores.round(_TIE_DIGITS))
