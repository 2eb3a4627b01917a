"""How quickly a forecast's report of many series opens and answers, in Chromium. It needs the extra `browser`.

So as not to fit them all, the default forecasts of 50 monthly M3 series are copied under new names.
"""

import argparse
import shutil
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import pandas as pd
from playwright.sync_api import sync_playwright

import forepool
from forepool._data.competitions import load_competition
from forepool._report.csv_files import Rows
from forepool._run.store import save

_FITTED = 50


def write_report(count: int, out: Path) -> None:
    frame = pd.DataFrame({one.id: one.y[-100:] for one in load_competition("m3", "monthly").series[500:][:_FITTED]})
    frame.index = pd.date_range("2017-01-01", periods=100, freq="MS")
    run = forepool.forecast(frame, horizon=18, settings={"shards": 1})._source.run
    with run.stored("predicted") as (fitted,):
        copies = [replace(fitted[i % _FITTED], id=f"item {i}") for i in range(count)]
    listed = Rows({"unique_id": one.id, "domain": "all", "role": "evaluation", "note": ""} for one in copies)
    files = dict(run.files)
    for name, value in {"predicted": copies, "listed": listed}.items():
        (path,) = run.graph.paths(name)
        save(file := out / Path(path).name, value)
        files[path] = file.read_bytes()
    start = time.process_time()
    replace(run, files=files).into_folder(out / "results")
    print(f"All tables, the workbook and the report took {time.process_time() - start:.0f} CPU seconds.")


def measure(report: Path, count: int) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        actions = {
            "open": lambda: page.goto(report.as_uri()),
            "sort": lambda: page.click("#series th button"),
            "search": lambda: page.fill("#search", f"item {count - 1}"),
        }
        for name, action in actions.items():
            start = time.perf_counter()
            action()
            page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")  # once it is painted
            print(f"{name}: {time.perf_counter() - start:.2f} s. {page.inner_text('#count')}")
    print(f"The page has {report.stat().st_size / 1e6:.0f} MB.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=10_000)
    series = parser.parse_args().series
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as folder:
        write_report(series, Path(folder))
        measure(Path(folder, "results", "report.html"), series)
