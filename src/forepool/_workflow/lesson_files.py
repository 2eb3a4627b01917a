"""The stored form of what is learnt from the sample of reference series."""

from typing import Any

import numpy as np

from forepool._select.lessons import Clusters, Lessons
from forepool._workflow.store import File


def write_lessons(path: File, lessons: Lessons) -> None:
    arrays: dict[str, Any] = {"size": lessons.size, "by": np.array(list(lessons.clusters), str)}
    for by, clusters in lessons.clusters.items():
        arrays |= {f"{by}/{name}": values for name, values in clusters._asdict().items()}
    np.savez(path, **arrays)


def read_lessons(path: File | None) -> Lessons:
    """Without a file, no strategy of the study needs any."""
    if not path:
        return Lessons()
    with np.load(path) as arrays:
        clusters = {
            by: Clusters(*(arrays[f"{by}/{name}"] for name in Clusters._fields)) for by in arrays["by"].tolist()
        }
        return Lessons(clusters, int(arrays["size"]))
