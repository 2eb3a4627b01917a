"""CPU time to read clean CSV files: a million rows in the long layout, and as many values in the two wide ones.

To compare two versions, run it with each one's Python.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from forepool._data.options import ReadOptions
from forepool._data.read import read_series

REPEATS = 5


def cpu_seconds(path: Path) -> float:
    start = time.process_time()
    read_series(path, ReadOptions())
    return time.process_time() - start


def main() -> None:
    months = pd.date_range("2010-01-01", periods=100, freq="MS").strftime("%Y-%m-%d")
    values = np.random.default_rng(0).gamma(5, 100, (10_000, 100)).round(2)
    rows = pd.DataFrame(values, pd.Index([f"item{number}" for number in range(10_000)], name="unique_id"), months)
    hours = pd.date_range("2010-01-01", periods=10_000, freq="h", name="ds")
    tables = {
        "long": rows.rename_axis(columns="ds").stack().rename("y"),  # type: ignore[call-overload]
        "a row a series": rows,
        "a column a series": pd.DataFrame(values, hours).add_prefix("meter"),
    }
    with tempfile.TemporaryDirectory() as folder:
        for layout, table in tables.items():
            table.to_csv(path := Path(folder) / "data.csv")
            print(f"{layout}: {min(cpu_seconds(path) for _ in range(REPEATS)):.3f} s")


if __name__ == "__main__":
    main()
