"""The two runners side by side: their time on the README's forecast, and their tables there and on 300 M3 series."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from forecast_accuracy import held_out

EXAMPLE = Path(__file__).parent.parent / "resources" / "sales.csv"
RUNNERS = ("local", "snakemake")


def forecast(file: Path, horizon: int, runner: str) -> tuple[float, dict[Path, bytes]]:
    """The seconds on the clock in a new folder, and the CSV files."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "forepool", "forecast", str(file), "--horizon", str(horizon)]
        start = time.perf_counter()
        subprocess.run([*command, "--runner", runner, "--out", out], check=True, capture_output=True)
        tables = [*Path(out).glob("*.csv"), *Path(out).glob("tables/*.csv")]
        return time.perf_counter() - start, {table.relative_to(out): table.read_bytes() for table in tables}


def compare(name: str, file: Path, horizon: int, repeats: int) -> None:
    runs = ([forecast(file, horizon, runner) for _ in range(repeats)] for runner in RUNNERS)
    (ours, our_tables), (theirs, their_tables) = (min(own, key=lambda run: run[0]) for own in runs)
    same = f"{len(our_tables)} {'identical' if our_tables == their_tables else 'DIFFERENT'} files"
    print(f"{name}: local {ours:.1f} s, snakemake {theirs:.1f} s, ratio {ours / theirs:.2f}; {same}")


if __name__ == "__main__":
    compare("sales.csv", EXAMPLE, 12, repeats=3)  # the fastest leaves out compiling
    history, _, horizon = held_out("m3", "monthly", training_only=False)
    with tempfile.TemporaryDirectory() as folder:
        history[history["unique_id"].isin(history["unique_id"].unique()[::4][:300])].to_csv(
            file := Path(folder, "m3.csv"), index=False
        )
        compare("300 M3 series", file, horizon, repeats=1)
