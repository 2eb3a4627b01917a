"""k-means and the silhouette, for a few dozen rows at a time."""

import math

import numpy as np

from forepool._compiled.kernel import kernel
from forepool._types import Floats, Ints

_MARGIN = 1 - 1e-9  # a change must gain more than rounding error, so that units decide nothing


@kernel
def kmeans(rows: Floats, k: int, starts: Ints) -> Ints:
    """Hartigan's method, best of several starts. Each row of `starts` begins with the first `k` centres."""
    n, width = rows.shape
    best, best_labels = math.inf, np.zeros(n, np.int64)
    for start in starts:
        sums, sizes, labels = np.zeros((k, width)), np.zeros(k), np.full(n, -1)
        within, moved = 0.0, True
        for sweep in range(50):
            if not moved:
                break
            within, moved = 0.0, False
            for place in range(n):
                i, old = start[place], labels[start[place]]
                new, cheapest = (place, 0.0) if sweep == 0 and place < k else (old, math.inf)
                for step in range(0 if cheapest == 0 else k):
                    cluster, distance = (max(old, 0) + step) % k, 0.0  # its own cluster first, to win ties
                    share = 1 / sizes[cluster]
                    for j in range(width):
                        distance += (rows[i, j] - sums[cluster, j] * share) ** 2
                    within += distance * (cluster == old)
                    others = sizes[cluster] - (1 if cluster == old else -1)
                    cost = distance * sizes[cluster] / others if others else 0.0
                    if cost + 1e-24 < cheapest * _MARGIN:
                        new, cheapest = cluster, cost
                if new != old:
                    labels[i], moved = new, True
                    for cluster, sign in ((old, -1), (new, 1)):
                        if cluster >= 0:
                            sizes[cluster] += sign
                            for j in range(width):
                                sums[cluster, j] += sign * rows[i, j]
        if within + 1e-24 < best * _MARGIN:
            best, best_labels = within, labels
    return best_labels


@kernel
def silhouette(distances: Floats, labels: Ints, k: int) -> float:
    """The mean silhouette width of Rousseeuw (1987). A row alone in its cluster counts as 0."""
    sums, sizes, total = np.empty(k), np.zeros(k), 0.0
    for label in labels:
        sizes[label] += 1
    for i, own in enumerate(labels):
        sums[:] = 0.0
        for j, label in enumerate(labels):
            sums[label] += distances[i, j]
        if sizes[own] > 1:
            inside, outside = sums[own] / (sizes[own] - 1), math.inf
            for cluster in range(k):
                if cluster != own:
                    outside = min(outside, sums[cluster] / sizes[cluster])
            total += (outside - inside) / max(inside, outside, 1e-12)
    return total / len(labels)
