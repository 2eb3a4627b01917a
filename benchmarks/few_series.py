"""The CPU time of the default forecast on the files of few series, beside that of Chronos-2 alone on one thread.

FOLDER has the files, their `tasks.csv` and the `score.py` that cuts the windows. It needs the extra `chronos`.
Chronos-2 gets each window's series together, with their regressors and its full context.
"""

import argparse
import sys
import time
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd
import torch
from chronos import BaseChronosPipeline


def chronos_seconds(pipeline: Any, history: pd.DataFrame, future: pd.DataFrame, regressors: list[str]) -> float:
    ahead = dict(list(future.groupby("unique_id")))
    inputs = [
        {
            "target": past["y"].to_numpy("float32"),
            "past_covariates": {name: past[name].to_numpy("float32") for name in regressors},
            "future_covariates": {name: ahead[series][name].to_numpy("float32") for name in regressors},
        }
        for series, past in history.groupby("unique_id")
    ]
    start = time.process_time()
    pipeline.predict_quantiles(inputs, prediction_length=len(future) // len(ahead))
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, help="Chronos-2 is timed on one in so many windows")
    arguments = parser.parse_args()
    sys.path.append(str(arguments.folder))
    warnings.simplefilter("ignore", UserWarning)
    torch.set_num_threads(1)
    score, rows = import_module("score"), []
    pipeline = BaseChronosPipeline.from_pretrained("amazon/chronos-2", device_map="cpu")
    for task in pd.read_csv(arguments.folder / "tasks.csv", keep_default_na=False).itertuples():
        panel = pd.read_parquet(arguments.folder / f"{task.task}.parquet")
        windows = list(score.windows(panel, task))
        names = str(task.regressors).split()
        timed = [chronos_seconds(pipeline, past, due, names) for past, due in windows[:: arguments.every]]
        rows.append(score.run(panel, task) | {"chronos_s": sum(timed) / len(timed) * len(windows)})
    table = score.against(pd.DataFrame(rows), pd.read_csv(arguments.folder / "published.csv"))
    print(table.round(4).to_string(index=False), score.geometric_means(table).round(4).to_string(), sep="\n")
    ours, theirs = table["cpu_s"].sum(), table["chronos_s"].sum()
    print(f"CPU seconds: {ours:.0f}, and Chronos-2 {theirs:.0f}. Ratio: {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
