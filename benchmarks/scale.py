"""The subset study or a forecast on more and more series: time, the largest job's memory, planning and disk.

The series are M3's monthly ones, over and over, each copy with noise of its own.
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread
from typing import NamedTuple

import numpy as np
import pandas as pd
from study_cost import job_costs

from forepool._data.competitions import load_competition

CHEAP = ["--set", "models=[SES,THETA,SNAIVE]", "--set", "methods=[mean,msew]"]


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float  # of the largest process


def write_series(path: Path, count: int) -> None:
    sources = [one for one in load_competition("m3", "monthly").series if len(one.y) >= 110]
    generator, dates = np.random.default_rng(0), pd.date_range("2000-01", periods=200, freq="MS").strftime("%Y-%m")
    with path.open("w", encoding="utf-8") as file:
        file.write("unique_id,domain,ds,y\n")
        for number, source in enumerate(generator.integers(len(sources), size=count).tolist()):
            one = sources[source]
            y = one.y * np.exp(0.01 * generator.standard_normal(len(one.y)))
            rows = zip(dates.tolist(), y.tolist(), strict=False)
            file.writelines(f"s{number},{one.domain},{date},{value:.1f}\n" for date, value in rows)


def measure(*arguments: str) -> Usage:
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "forepool", *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("the run failed")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Usage(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes)


def gigabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*")) / 1e9


def watch_disk(folder: Path, sizes: list[float], has_ended: Event) -> None:
    while not has_ended.wait(2):
        with suppress(FileNotFoundError):  # a job has just moved its file
            sizes.append(gigabytes(folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", type=int, nargs="*", default=[1000, 10_000])
    parser.add_argument("--cheap", action="store_true", help="three cheap models and two methods, not eleven and four")
    parser.add_argument("--forecast", action="store_true", help="the default forecast of 12 months, not the study")
    parser.add_argument("--cores", default="2")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="change a setting")
    parser.add_argument("--out", type=Path, default=Path("results/scale-benchmark"))
    arguments = parser.parse_args()
    runs = []
    for count in arguments.counts:
        out = arguments.out / f"{'cheap-' * arguments.cheap}{count}"
        shutil.rmtree(out, ignore_errors=True)
        out.mkdir(parents=True)
        write_series(file := out.with_suffix(".csv"), count)
        study = ["run", "--config", "subsets-m3", "--series", str(file), *CHEAP * arguments.cheap]
        study = ["forecast", str(file), "--horizon", "12"] if arguments.forecast else study
        study += ["--out", str(out), *(f"--set={change}" for change in arguments.set)]
        planning, sizes, has_ended = measure(*study, "--", "--dry-run"), [0.0], Event()
        Thread(target=watch_disk, args=(out, sizes, has_ended), daemon=True).start()
        run = measure(
            *study, "--cores", arguments.cores
        )  # takes the plan over, so the two add up to a run from nothing
        runs.append(
            Usage(*map(sum, zip(planning, run, strict=True)))._replace(megabytes=max(planning.megabytes, run.megabytes))
        )
        has_ended.set()
        print(job_costs(out).sort_values("seconds", ascending=False).round().to_string())
        print(f"{count:,} series: planning {planning.seconds:.0f} s and {planning.megabytes:.0f} MB")
        print(f"Disk: {gigabytes(out):.2f} GB at the end, and {max(sizes):.2f} GB at the most")
        print("In all {:.0f} s, {:.0f} CPU s, largest process {:.0f} MB\n".format(*runs[-1]), flush=True)
    if len(runs) > 1:
        print(
            "From the first to the last, time grew {:.1f} times, and CPU time {:.1f}".format(
                *np.divide(runs[-1], runs[0])
            )
        )


if __name__ == "__main__":
    main()
