"""The step `reconcile` on a hierarchy of the shape of the M5 competition's: its time and memory, beside the fits'.

The sales are invented. Fitting all would take hours, so the default models are timed on a sample, and the step gets
files like that sample's with noisy expected values as their forecasts. It runs in a process of its own.
Those files take 4 MB an item in the temporary folder, so 12 GB at the full size.
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

from forepool._data.read import series_from_frame
from forepool._ensemble.knots import SHARES
from forepool._reconcile.aggregates import SERIES, level_name
from forepool._run.configure import configure
from forepool._run.job import Job
from forepool._run.local import LocalRun
from forepool._run.store import load, save
from forepool._run.workers import one_thread
from forepool._studies.forecast.settings import WithForecast
from forepool._studies.forecast.study import ForecastStudy
from forepool._types import Floats

DAYS, HORIZON, SHARD = 730, 28, 500
PLACES, PRODUCTS = [[], ["state"], ["store"]], [[], ["category"], ["department"]]
LEVELS = [place + product for product in PRODUCTS for place in PLACES] + [["item"], ["state", "item"]]


def invented(items: int) -> tuple[pd.DataFrame, Floats, Floats]:
    """Each series' keys, its expected values to the end of the horizon, and its sales."""
    item, store = np.divmod(np.arange(10 * items), 10)
    keys = {"state": store % 3, "store": store, "category": item % 7 // 3, "department": item % 7, "item": item}
    random, days = np.random.default_rng(0), np.arange(DAYS + HORIZON)
    expected = random.lognormal(0.5, 1, (len(item), 1)) * (1 + 0.3 * np.sin(2 * np.pi * days / 7))
    sales = random.poisson(expected[:, :DAYS] * random.lognormal(0, 0.1, (10, DAYS))[store])
    return pd.DataFrame(keys).astype(str), expected, sales.astype(float)


def fit_sample(sales: Floats, root: Path) -> tuple[LocalRun, float]:
    """The run, once it has predicted, and the CPU seconds of one series' fits."""
    settings = configure("forecast", None, [], None, {"horizon": HORIZON})
    assert isinstance(settings, WithForecast)
    frame = pd.DataFrame(sales.T, pd.date_range("2020", periods=DAYS)).add_prefix("s")
    study = ForecastStudy(settings)
    run = LocalRun.of(study, study.take_in([series_from_frame(frame, settings.data)]), 1)
    run.run_steps(run.graph.steps_up_to("predicted"), root)  # which also loads the compiled code
    start = time.process_time()
    run.run_steps([run.graph.steps["forecast"]], root)
    return run, (time.process_time() - start) / len(sales)


def write_shards(items: int, sample: int, root: Path) -> tuple[Job, int, float]:
    """The job, its number of rows, and the CPU seconds of their fits."""
    keys, expected, sales = invented(items)
    run, seconds = fit_sample(sales[:sample], root)
    case, traits, table = (load(root / run.graph.paths(name)[0])[0] for name in ("cases", "traits", "predicted"))
    groups = [(SERIES, list(keys.columns), [row]) for row in range(len(keys))]
    for level in LEVELS:
        parts = keys.groupby(level).indices.values() if level else [np.arange(len(keys))]
        groups += [(level_name(level), level, list(rows)) for rows in parts]
    random, ahead, labels = np.random.default_rng(1), case.cutoffs[:, None] + np.arange(HORIZON), keys.to_numpy(str)
    shards = range(0, len(groups), SHARD)
    for shard in shards:
        cases, forecasts = [], []
        for number, (name, columns, rows) in enumerate(groups[shard : shard + SHARD], start=shard):
            own = np.where(keys.columns.isin(columns), labels[rows[0]], "")
            cases.append(replace(case, id=str(number), y=sales[rows].sum(axis=0), level=name, keys=own))
            paths = expected[rows].sum(axis=0)[ahead] * random.lognormal(0, 0.05, (len(ahead), 1))
            quantiles = paths[..., None] + np.sqrt(paths + (0.03 * paths) ** 2)[..., None] * ndtri(SHARES)
            forecasts.append(replace(table.as_combination(paths, quantiles), id=str(number)))
        save(root / f"cases-{shard}.npz", cases)
        save(root / f"traits-{shard}.npz", [traits] * len(cases))
        save(root / f"unreconciled-{shard}.npz", forecasts)
    files = {name: [f"{name}-{i}.npz" for i in shards] for name in ("cases", "traits", "unreconciled", "out")}
    params = {"aggregations": LEVELS, "key_columns": list(keys), "method": "auto"}
    job = Job(
        "reconcile",
        "forepool._reconcile.step",
        {name: files[name] for name in ("cases", "traits", "unreconciled")},
        {"predicted": files["out"], "gains": "gains.json"},
        params,
    )
    return job, len(groups), seconds * len(groups)


def measured(job: Job, root: Path) -> tuple[float, float]:
    """CPU seconds, and the peak in megabytes."""
    with one_thread():
        job.run(root)
    usage = resource.getrusage(resource.RUSAGE_SELF)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=3049, help="each is sold in 10 stores")
    parser.add_argument("--sample", type=int, default=20, help="series whose fits are timed")
    arguments = parser.parse_args()
    processes = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory(prefix="forepool-") as folder, processes:
        job, rows, fits = processes.submit(write_shards, arguments.items, arguments.sample, Path(folder)).result()
        print(
            f"{10 * arguments.items:,} series, {rows - 10 * arguments.items:,} aggregates, {HORIZON} steps", flush=True
        )
        seconds, megabytes = processes.submit(measured, job, Path(folder)).result()
    print(f"reconciling: {seconds:.0f} CPU seconds and {megabytes:,.0f} MB")
    print(f"the fits: about {fits:,.0f} CPU seconds, of which that is {seconds / fits:.1%}")


if __name__ == "__main__":
    main()
