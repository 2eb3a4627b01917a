"""The stored form of what is learnt from the sample of reference series."""

from typing import Any

import numpy as np

from forepool._select.lessons import AutoLesson, Clusters, Lessons
from forepool._workflow.store import File


def write_lessons(path: File, lessons: Lessons) -> None:
    arrays: dict[str, Any] = {"size": lessons.size, "by": np.array(list(lessons.clusters), str)}
    pools, arrays["ballots"] = lessons.auto
    arrays |= {"domains": np.array(list(pools), str), "pools": np.array(list(pools.values()))}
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
        pools = dict(zip(arrays["domains"].tolist(), arrays["pools"], strict=True))
        return Lessons(clusters, int(arrays["size"]), AutoLesson(pools, arrays["ballots"]))
