"""The default forecast on public panels, beside pretrained forecasters, and what each of its parts adds.

FOLDER has the panels, their `tasks.csv`, the `published.csv` of other models, and the `score.py` that cuts the windows
and scores them. Choose with --earlier, which scores the periods before the published ones.
"""

import argparse
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import forepool
from forepool._ensemble import auto, calibration, mixing, profiles
from forepool._run.job import Job
from forepool._studies.forecast import study
from forepool._studies.forecast.default_models import default_models

DECILES = [share / 10 for share in range(1, 10)]
FITS = ("prepare_series", "forecast", "fit_panel", "forecast_panel")


def without_models(*names: str) -> AbstractContextManager[Any]:
    return patch.object(study, "default_models", lambda *facts: [m for m in default_models(*facts) if m not in names])


PARTS = {  # how to leave each out
    "panel models": lambda: without_models("NET", "LIGHTGBM", "POOLED"),
    "NET": lambda: without_models("NET"),
    "DIRECT": lambda: without_models("DIRECT"),
    "SEASONALAR, TSB, IMAPA": lambda: without_models("SEASONALAR", "TSB", "IMAPA"),
    "members' quantiles": lambda: patch.object(
        mixing, "source_weights", lambda _, has, *ridge: 1.0 * (has.cumsum(1) < 2) * has
    ),
    "weights by step": lambda: patch.object(profiles, "clear_tilts", lambda sums: 0 * sums[..., 0, :]),
    "the panel models' head start": lambda: patch.object(auto, "_STALENESS", 0),
    "calibration": lambda: patch.object(calibration, "_TRUST", 0),
}


@contextmanager
def sharing_fits() -> Iterator[None]:
    """Forecasts of one history fit each model once."""
    kept, run = dict[str, bytes](), Job.run

    def once(job: Job, root: Path, *reader: Any) -> None:
        path = str(next(iter(job.outputs.values())))
        if path in kept:
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            (root / path).write_bytes(kept[path])
            return
        run(job, root, *reader)
        if job.name in FITS:
            kept[path] = (root / path).read_bytes()

    with patch.object(Job, "run", once):
        yield


def forecasts(history: pd.DataFrame, horizon: int, arguments: argparse.Namespace) -> Iterator[tuple[str, pd.DataFrame]]:
    def made(**settings: str) -> forepool.ForecastResult:
        return forepool.forecast(history, horizon=horizon, quantiles=DECILES, settings=settings)

    with sharing_fits() if arguments.parts or arguments.pretrained else nullcontext():
        yield "default", made().forecasts
        for name, left_out in PARTS.items() if arguments.parts else ():
            with left_out():
                yield f"without {name}", made().forecasts
        if arguments.pretrained:
            result = made(**{"forecast.pretrained": arguments.pretrained})
            yield "with pretrained", result.forecasts
            yield "pretrained alone", result.model_forecasts.query("model == 'CHRONOS'")


def scores(score: Any, task: Any, arguments: argparse.Namespace) -> pd.DataFrame:
    panel, rows = pd.read_parquet(arguments.folder / f"{task.task}.parquet"), []
    if arguments.sample:
        ids = np.random.default_rng(0).permutation(panel["unique_id"].unique().tolist())[: arguments.sample]
        panel = panel[panel["unique_id"].isin(ids)]
    panel, task = score.earlier(panel, task) if arguments.earlier else (panel, task)
    for history, outcomes in list(score.windows(panel, task))[-1 if arguments.sample else 0 :]:
        start = time.process_time()
        for name, made in forecasts(history, task.horizon, arguments):
            seconds = time.process_time() - start
            rows.append({"forecast": name, **score.score(history, outcomes, made, task.lag), "cpu_s": seconds})
            start = time.process_time()
    by_forecast = pd.DataFrame(rows).groupby("forecast", sort=False)
    return by_forecast.mean().assign(cpu_s=by_forecast["cpu_s"].sum(), task=task.task).reset_index()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("tasks", nargs="*")
    parser.add_argument("--earlier", action="store_true")
    parser.add_argument("--parts", action="store_true", help="also leave out each part in turn")
    parser.add_argument("--pretrained", metavar="NAME", help="also with this model, and with it alone")
    parser.add_argument("--sample", type=int, help="only so many series of each task, and its last window")
    arguments = parser.parse_intermixed_args()
    sys.path.append(str(arguments.folder))
    warnings.simplefilter("ignore", UserWarning)
    score, tables = import_module("score"), []
    for task in pd.read_csv(arguments.folder / "tasks.csv").itertuples():
        if task.task in arguments.tasks or not arguments.tasks:
            tables.append(scores(score, task, arguments))
            print(tables[-1].to_csv(index=False, header=len(tables) == 1, float_format="%.5g"), end="", flush=True)
    table, is_published = pd.concat(tables), not (arguments.earlier or arguments.sample)
    peers = pd.read_csv(arguments.folder / "published.csv").query("model == 'TiRex'")
    base = (peers if is_published else table.query("forecast == 'default'")).set_index("task")[["mase", "wql"]]
    ratios = table.set_index(["forecast", "task"])[["mase", "wql"]].div(base, level="task")
    print(f"\nGeometric means against {'TiRex' if is_published else 'the default'}")
    print(ratios.apply(np.log).groupby("forecast", sort=False).mean().apply(np.exp).round(4).to_string())


if __name__ == "__main__":
    main()
