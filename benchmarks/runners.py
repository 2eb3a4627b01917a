"""The two runners side by side: their time on the README's forecast, and their tables there and on 300 M3 series.

The first run has an empty cache of compiled code. With the argument `readme`, M3 is left out.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from forecast_accuracy import held_out

EXAMPLE = Path(__file__).parent.parent / "resources" / "sales.csv"
RUNNERS = ("local", "snakemake")


def forecast(file: Path, horizon: int, runner: str) -> tuple[float, dict[Path, bytes]]:
    """The CPU seconds on one core in a new folder, and the CSV files."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "forepool", "forecast", str(file), "--horizon", str(horizon), "--cores", "1"]
        start = _cpu_seconds()
        subprocess.run([*command, "--runner", runner, "--out", out], check=True, capture_output=True)
        tables = [*Path(out).glob("*.csv"), *Path(out).glob("tables/*.csv")]
        return _cpu_seconds() - start, {table.relative_to(out): table.read_bytes() for table in tables}


def _cpu_seconds() -> float:
    return (times := os.times()).children_user + times.children_system


def compare(name: str, file: Path, horizon: int) -> None:
    (ours, our_tables), (theirs, their_tables) = (forecast(file, horizon, runner) for runner in RUNNERS)
    same = f"{len(our_tables)} {'identical' if our_tables == their_tables else 'DIFFERENT'} files"
    print(f"{name}: local {ours:.1f} s, snakemake {theirs:.1f} s, ratio {ours / theirs:.2f}; {same}")


def compare_on_m3() -> None:
    history, _, horizon = held_out("m3", "monthly", training_only=False)
    with tempfile.TemporaryDirectory() as folder:
        history[history["unique_id"].isin(history["unique_id"].unique()[::4][:300])].to_csv(
            file := Path(folder, "m3.csv"), index=False
        )
        forecast(file, horizon, "local")  # compiles the panel models
        compare("300 M3 series", file, horizon)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        os.environ["FOREPOOL_CACHE"] = cache
        print(f"sales.csv, first run: local {forecast(EXAMPLE, 12, 'local')[0]:.1f} s")
        compare("sales.csv", EXAMPLE, 12)
        if sys.argv[1:] != ["readme"]:
            compare_on_m3()
