"""How quickly a forecast's report of many series opens and answers, in Chromium. It needs the extra `browser`.

So as not to fit them all, the default forecasts of 50 monthly M3 series are copied under new names.
"""

import argparse
import shutil
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd
import psutil
from playwright.sync_api import Page, sync_playwright

import forepool
from forepool._data.competitions import load_competition
from forepool._report.csv_files import Rows
from forepool._run.store import save
from forepool._spool import Spool

_FITTED, _REPEATS = 50, 5


def write_report(count: int, out: Path) -> None:
    frame = pd.DataFrame({one.id: one.y[-100:] for one in load_competition("m3", "monthly").series[500:][:_FITTED]})
    frame.index = pd.date_range("2017-01-01", periods=100, freq="MS")
    run = forepool.forecast(frame, horizon=18, settings={"shards": 1})._source.run
    with run.stored("delivered") as (fitted,):
        copies = [replace(fitted[i % _FITTED], id=f"item {i}") for i in range(count)]
    listed = Rows({"unique_id": one.id, "domain": "all", "role": "evaluation", "note": ""} for one in copies)
    files = dict(run.files.items())
    for name, value in {"delivered": copies, "listed": listed}.items():
        (path,) = run.graph.paths(name)
        save(file := out / Path(path).name, value)
        files[path] = file.read_bytes()
    start = time.process_time()
    spool = Spool[bytes]()
    for path, content in files.items():
        spool.add(path, content)
    replace(run, files=spool).into_folder(out / "results")
    print(f"All tables, the workbook and the report took {time.process_time() - start:.0f} CPU seconds.")


def measure(report: Path, count: int) -> None:
    actions: dict[str, Callable[[Page], object]] = {
        "open": lambda page: page.goto(report.as_uri()),
        "sort": lambda page: page.click("#series th button"),
        "search": lambda page: page.fill("#search", f"item {count - 1}"),
    }
    times = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(_REPEATS):
            page = browser.new_page()  # with a cache of its own
            time.sleep(3)  # for its start to end
            for name, action in actions.items():
                start, cpu = time.perf_counter(), _browsers_cpu_seconds()
                action(page)
                page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")  # it is painted
                times.append(
                    (name, time.perf_counter() - start, _browsers_cpu_seconds() - cpu, page.inner_text("#count"))
                )
            page.close()
    by_action = pd.DataFrame(times, columns=["action", "seconds", "CPU seconds", "list"]).groupby(["action", "list"])
    print(by_action.agg(["min", "median"]).round(2))
    print(f"The page has {report.stat().st_size / 1e6:.0f} MB.")


def _browsers_cpu_seconds() -> float:
    return float(sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children(recursive=True)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=10_000)
    parser.add_argument("--out", type=Path, help="A folder that keeps the report, to measure it again.")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as scratch:
        (folder := (arguments.out or Path(scratch)).absolute()).mkdir(exist_ok=True)
        if not (report := folder / "results" / "report.html").exists():
            write_report(arguments.series, folder)
        measure(report, arguments.series)
