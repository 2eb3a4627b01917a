"""A short Snakemake job runs in a fork of a process that has the libraries loaded, and behaves as one of its own."""

import os
import sys
import time

import psutil
import pytest
from examples import long_table
from runs import TINY, results, snakemake, start, wait_until, write_host

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks: short jobs")

METHOD = """
import os, pathlib, sys, time
import numpy as np

def own(actuals, forecasts):
    mark = pathlib.Path({folder!r}, "marks", str(os.getpid()))
    if not mark.exists():
        mark.write_text(f"{{'matplotlib' in sys.modules}} {{np.random.rand()}}")
    {more}
    return np.full(forecasts.shape[1], 1 / forecasts.shape[1])
"""


def study(folder, more=""):
    long_table().to_csv(folder / "input.csv", index=False)
    (folder / "marks").mkdir(exist_ok=True)
    (folder / "own.py").write_text(METHOD.format(folder=str(folder), more=more))
    return ["run", "--series", "input.csv", *TINY, "--set", "methods=[own.py:own]", "--cores", "1"]


def take_marks(folder):
    marks = [file.read_text().split() for file in (folder / "marks").iterdir()]
    for file in (folder / "marks").iterdir():
        file.unlink()
    return marks


def test_forks_give_the_bytes_of_new_processes_and_leave_nothing_behind(forepool, tmp_path, tmp_path_factory):
    arguments, short = study(tmp_path), tmp_path_factory.mktemp("t")
    forepool(*arguments, "--out", "forked", "--", "tables", cwd=tmp_path, env=os.environ | {"TMPDIR": str(short)})
    had_libraries, draws = zip(*take_marks(tmp_path), strict=True)
    assert set(had_libraries) == {"True"}
    assert len(set(draws)) == len(draws) > 1
    assert not list(short.glob("forepool-*"))

    (too_long := tmp_path / ("for a socket" * 10)).mkdir()
    forepool(*arguments, "--out", "new", "--", "tables", cwd=tmp_path, env=os.environ | {"TMPDIR": str(too_long)})
    assert {had for had, _ in take_marks(tmp_path)} == {"False"}
    assert results(tmp_path / "forked") == results(tmp_path / "new")


def test_a_host_workflow_may_replace_a_rules_resources(tmp_path):
    write_host(tmp_path)
    with (tmp_path / "Snakefile").open("a") as file:
        file.write("\nuse rule forecast from forepool as fp_forecast with:\n    resources: mem_mb=500\n")
    snakemake(cwd=tmp_path)
    assert (tmp_path / "copy.csv").read_bytes() == (tmp_path / "fp" / "forecasts.csv").read_bytes()


def test_a_crash_in_a_fork_is_named(forepool, tmp_path):
    error = forepool(*study(tmp_path, "os.kill(os.getpid(), 11)"), cwd=tmp_path, status=1).stderr
    assert "a job crashed with SIGSEGV" in error


def test_a_fork_ends_with_the_process_that_snakemake_started(tmp_path):
    run = start(*study(tmp_path, "time.sleep(600)"), cwd=tmp_path)
    fork = psutil.Process(int(wait_until(lambda: next((tmp_path / "marks").iterdir(), None), run).name))
    (job,) = [one for one in psutil.Process(run.pid).children(True) if one.cmdline()[-1].endswith("run_step.py")][-1:]
    (snakemake := fork.parent().parent()).suspend()  # or it would end the run, and so the fork
    job.kill()
    deadline = time.monotonic() + 60
    while fork.is_running() and time.monotonic() < deadline:
        time.sleep(0.02)
    has_ended = not fork.is_running()
    snakemake.resume()
    assert "a job was stopped from outside" in run.communicate()[0]
    assert has_ended
