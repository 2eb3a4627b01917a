"""A repair to how Snakemake decides what reruns.

Once a job must run, Snakemake stops checking all that lies downstream, on the grounds that it will run
anyway. That is untrue past an `ancient` input, so a changed series or model would keep its old results.
"""

from collections import defaultdict
from typing import Any

from snakemake.dag import DAG

_update_needrun = DAG.update_needrun


def check_jobs_past_ancient_inputs() -> None:
    DAG.update_needrun = _update_needrun_past_ancient


async def _update_needrun_past_ancient(dag: Any, *arguments: Any, **options: Any) -> Any:
    triggered: dict[Any, dict[Any, Any]] = defaultdict(dict)
    for job, readers in dag.depending.items():
        triggered[job] = {reader: files for reader, files in readers.items() if not all(f.is_ancient for f in files)}

    def walk(direction: Any, *jobs: Any, **rest: Any) -> Any:
        return DAG.bfs(dag, triggered if direction is dag.depending else direction, *jobs, **rest)

    dag.bfs = walk
    try:
        return await _update_needrun(dag, *arguments, **options)
    finally:
        del dag.bfs
