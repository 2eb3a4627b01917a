"""The CPU cost of an origin in `subsets-m3`, by model and stage, beside statsforecast's on a sample of the origins."""

import argparse
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

from forepool._data.competitions import load_competition


def run_study(out: Path, *changes: str) -> tuple[float, float]:
    """The CPU seconds of all the run's processes, and the seconds on the clock. On one core, like the peer."""
    command = [sys.executable, "-m", "forepool", "run", "--config", "subsets-m3", "--cores", "1", "--out", str(out)]
    before, start = os.times(), time.perf_counter()
    subprocess.run([*command, *(f"--set={change}" for change in changes), "--", "--forceall"], check=True)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return cpu, time.perf_counter() - start


def job_costs(out: Path) -> pd.DataFrame:
    rows = []
    for log in (out / "logs").rglob("*.log"):
        if usage := re.search(r"Finished in ([\d.]+) CPU seconds and (\d+) MB", log.read_text(encoding="utf-8")):
            rule, *wildcards = log.relative_to(out / "logs").with_suffix("").parts
            rows.append((f"{rule} {wildcards[0]}" if rule == "forecast" else rule, float(usage[1]), int(usage[2])))
    jobs = pd.DataFrame(rows, columns=["stage", "seconds", "peak_mb"])
    return jobs.groupby("stage").agg({"seconds": "sum", "peak_mb": "max"})


def peer_costs(python: str, origins: pd.DataFrame) -> pd.DataFrame:
    """Milliseconds, by origin and model."""
    m3 = {series.id: series.y for series in load_competition("m3", "monthly").series}
    histories = [m3[name][:cutoff].tolist() for name, cutoff in origins[["unique_id", "cutoff"]].to_numpy()]
    command = [python, str(Path(__file__).with_name("peer_cost.py"))]
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    result = subprocess.run(command, input=json.dumps(histories).encode(), env=environment, stdout=subprocess.PIPE)
    result.check_returncode()
    return 1000 * pd.DataFrame(json.loads(result.stdout))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", required=True, help="a Python that has statsforecast")
    parser.add_argument("--origins", type=int, default=60, help="how many origins statsforecast fits")
    parser.add_argument("--cold", action="store_true", help="run the study without warm starts too")
    parser.add_argument("--out", type=Path, default=Path("results/benchmark"))
    arguments = parser.parse_args()

    run_study(arguments.out, "data.sample=5")  # so that compiling does not count
    cold = run_study(arguments.out, "backtest.warm_starts=false")[0] if arguments.cold else None
    cpu, clock = run_study(arguments.out)
    origins = pd.read_parquet(arguments.out / "base_forecasts.parquet")
    costs = job_costs(arguments.out).sort_values("seconds", ascending=False)
    costs.loc["Snakemake and the command line", "seconds"] = cpu - costs["seconds"].sum()
    costs["ms_per_origin"] = 1000 * costs["seconds"] / len(origins)
    print(costs.round(2).to_string())
    print(f"forepool: {cpu:.0f} CPU s, {clock:.0f} s on the clock, {len(origins)} origins")

    peers = peer_costs(arguments.peer_python, origins.sample(arguments.origins, random_state=0))
    print("statsforecast, ms per origin:", peers.assign(all=peers.sum(axis=1)).describe().round().to_string(), sep="\n")
    theirs = peers.sum(axis=1).to_numpy()
    low, high = np.quantile(np.random.default_rng(0).choice(theirs, (10_000, len(theirs))).mean(axis=1), [0.025, 0.975])
    print(f"statsforecast: {theirs.mean():.0f} ms per origin; {low:.0f} to {high:.0f} in 95% of resamples of them")
    for starts, seconds in {"warm": cpu, "cold": cold}.items():
        if seconds:
            ours = 1000 * seconds / len(origins)
            ratio = f"{theirs.mean() / ours:.0f} ({low / ours:.0f} to {high / ours:.0f})"
            print(f"forepool with {starts} starts: {seconds:.0f} CPU s, {ours:.2f} ms per origin. Ratio: {ratio}")


if __name__ == "__main__":
    main()
