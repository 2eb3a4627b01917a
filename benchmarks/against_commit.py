"""This tree beside an earlier commit, in turns: the first run with an empty cache, or the CPU time of a task.

    python benchmarks/against_commit.py COMMIT first-run
    python benchmarks/against_commit.py COMMIT quick-study
    python benchmarks/against_commit.py COMMIT day-ahead FOLDER
    python benchmarks/against_commit.py COMMIT panels FOLDER [--earlier]

FOLDER is that of panels.py, or for day-ahead the one that has epf_be.parquet.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from io import StringIO
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parent.parent
_DAY_AHEAD = """
import sys, time, pandas, forepool
prices = pandas.read_parquet(sys.argv[1])
prices.loc[prices.index[-24:], "y"] = None
for _ in range(3):
    start = time.process_time()
    forepool.forecast(prices, horizon=24, cores=1, settings={"data.regressors": ["x1", "x2"]})
    print(time.process_time() - start)
"""


def python(tree: Path, *arguments: str, **variables: str) -> str:
    environment = os.environ | {"PYTHONPATH": str(tree / "src")} | variables
    done = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True)
    return done.stdout if not done.returncode else sys.exit(done.stderr)


def first_run(trees: dict[str, Path], repeats: int = 3) -> None:
    command = ["-m", "forepool", "forecast", str(ROOT / "resources" / "sales.csv"), "--horizon", "12", "--cores", "2"]
    seconds: dict[str, list[float]] = {name: [] for name in trees}
    for name, tree in list(trees.items()) * repeats:
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            python(tree, *command, "--out", f"{folder}/out", FOREPOOL_CACHE=f"{folder}/cache")
            seconds[name].append(time.perf_counter() - start)
    then, now = map(median, seconds.values())
    print(f"Median seconds on the clock: {then:.1f} then, {now:.1f} now. Ratio: {now / then:.2f}")


def quick_study(trees: dict[str, Path], repeats: int = 2) -> None:
    """Of all its processes. A first run of each tree, which does not count, compiles the kernels and the modules."""
    seconds: dict[str, list[float]] = {name: [] for name in trees}
    for name, tree in list(trees.items()) * (1 + repeats):
        with tempfile.TemporaryDirectory() as out:
            before = os.times()
            said = python(tree, "-m", "forepool", "run", "--cores", "1", "--out", out, PYTHONDONTWRITEBYTECODE="")
            after = os.times()
        seconds[name].append(
            after.children_user + after.children_system - before.children_user - before.children_system
        )
        print(f"{name}: {seconds[name][-1]:.1f} CPU seconds. {said.splitlines()[0]}", flush=True)
    then, now = (median(own[1:]) for own in seconds.values())
    print(f"Median CPU seconds: {then:.1f} then, {now:.1f} now. Ratio: {now / then:.2f}")


def day_ahead(trees: dict[str, Path], folder: Path, repeats: int = 2) -> None:
    """A process' first forecast, which imports and loads the kernels, is given apart."""
    seconds: dict[str, list[list[float]]] = {name: [] for name in trees}
    for name, tree in list(trees.items()) * (1 + repeats):
        seconds[name].append(list(map(float, python(tree, "-c", _DAY_AHEAD, str(folder / "epf_be.parquet")).split())))
    for label, calls in {"a process' first forecast": slice(1), "a later one": slice(1, None)}.items():
        then, now = (np.median(np.array(own)[1:, calls]) for own in seconds.values())
        print(f"Median CPU seconds of {label}: {then:.2f} then, {now:.2f} now. Ratio: {now / then:.3f}")


def panels(trees: dict[str, Path], folder: Path, flags: list[str]) -> None:
    score, rows = str(folder / "score.py"), []
    for tree in trees.values():  # so that compiling does not count
        python(tree, score, "--earlier", "m3_yearly", "nn5_daily")
    for task in pd.read_csv(folder / "tasks.csv")["task"]:
        for name, tree in trees.items():
            printed = "\n".join(python(tree, score, *flags, task).splitlines()[-2:])
            rows.append(pd.read_csv(StringIO(printed), sep=r"\s+").assign(tree=name))
            print(rows[-1].to_csv(index=False, header=len(rows) == 1), end="", flush=True)
    table = pd.concat(rows).set_index("tree")
    totals = table.filter(regex="mase|wql").apply(np.log).groupby("tree").mean().apply(np.exp)
    totals["cpu_s"] = table["cpu_s"].groupby("tree").sum()
    totals.loc["now over then"] = totals.loc["now"] / totals.loc["then"]
    print("\nGeometric means, and CPU seconds in all", totals.round(4).to_string(), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commit")
    parser.add_argument("task", choices=["first-run", "quick-study", "day-ahead", "panels"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--earlier", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as then:
        archive = subprocess.run(["git", "archive", arguments.commit], cwd=ROOT, check=True, capture_output=True)
        subprocess.run(["tar", "-x", "-C", then], input=archive.stdout, check=True)
        trees = {"then": Path(then), "now": ROOT}
        if arguments.task == "first-run":
            first_run(trees)
        elif arguments.task == "quick-study":
            quick_study(trees)
        elif arguments.task == "day-ahead":
            day_ahead(trees, arguments.folder)
        else:
            panels(trees, arguments.folder, ["--earlier"] * arguments.earlier)


if __name__ == "__main__":
    main()
