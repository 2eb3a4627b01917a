"""The process of a user's model: what the caller did before does not matter, and nothing is left behind."""

import subprocess
import sys
from contextlib import suppress
from textwrap import dedent

import numpy as np
import psutil
import pytest

from forepool._models.base import FitError
from forepool._models.outside import Outside

MODELS = """
import multiprocessing, os, signal, subprocess, sys, time

def square(x): return x * x

def in_a_pool(y, horizon, start):
    with multiprocessing.get_context(start).Pool(1) as pool:
        return pool.map(square, y[-horizon:].tolist())

def last(y, horizon): return [y[-1]] * horizon

def talks(y, horizon):
    print("hello")
    os.write(1, b"hello")
    return [len(sys.stdin.read())] * horizon

def hangs_with_a_child(y, horizon, file, stops=None):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    with open(file, "w") as pids:
        print(os.getpid(), child.pid, file=pids)
    if stops:
        os.kill(os.getppid(), getattr(signal, stops))
    time.sleep(600)

def trees(y, horizon):
    import lightgbm, numpy as np
    table = np.random.default_rng(0).normal(size=(2000, 4))
    lightgbm.train({"num_threads": 2, "verbose": -1}, lightgbm.Dataset(table, table[:, 0]), 2)
    return last(y, horizon)
"""
Y = np.array([1.0, 2.0, 3.0])


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    (path := tmp_path_factory.mktemp("own") / "models_of_mine.py").write_text(MODELS)
    return path


def forecast(path, time_limit=60, **arguments):
    model = Outside(path=path, arguments=arguments, time_limit=time_limit, season_length=1, seed=0)
    return model.forecast(Y, 2).values.tolist()


def run_script(folder, text, status=0):
    start = "import numpy as np\nfrom forepool._models.outside import Outside\ny = np.array([1.0, 2.0, 3.0])\n"
    (folder / "script.py").write_text(start + dedent(text))
    ended = subprocess.run([sys.executable, "script.py"], cwd=folder, capture_output=True, text=True, timeout=300)
    assert ended.returncode == status, ended.stderr
    return ended.stdout


def assert_ended(file):
    pids = list(map(int, file.read_text().split()))
    assert len(pids) == 2
    for pid in pids:
        with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
            psutil.Process(pid).wait(5)
        assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_model_may_start_processes(file, start):
    assert forecast(f"{file}:in_a_pool", start=start) == [4, 9]
    assert not (file.parent / "__pycache__").exists()


def test_a_model_may_print_and_read(file):
    assert forecast(f"{file}:talks", time_limit=float("inf")) == [0, 0]


def test_files_of_one_name_and_of_a_modules_name_stay_apart(file, tmp_path):
    for name in (file.name, "calendar.py"):
        (tmp_path / name).write_text("def last(y, horizon): return [7] * horizon")
        assert forecast(f"{file}:last") == [3, 3]
        assert forecast(f"{tmp_path / name}:last") == [7, 7]


@pytest.mark.slow
def test_the_time_limit_leaves_out_the_import_and_ends_the_models_children(file, tmp_path):
    (tmp_path / "slow_to_import.py").write_text(f"import time; time.sleep(3)\n{MODELS}")
    with pytest.raises(FitError, match="time_limit of 2 seconds"):
        forecast(f"{tmp_path}/slow_to_import.py:hangs_with_a_child", 2, file=str(tmp_path / "pids"))
    assert_ended(tmp_path / "pids")
    assert forecast(f"{file}:last") == [3, 3]


@pytest.mark.parametrize(("stops", "status"), [("SIGKILL", -9), ("SIGINT", 0)])
def test_a_model_ends_with_its_caller_or_its_interrupted_call(file, tmp_path, stops, status):
    script = f"""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        arguments = dict(file="pids", stops="{stops}")
        try:
            Outside(path="{file}:hangs_with_a_child", arguments=arguments, season_length=1, seed=0).forecast(y, 1)
        except KeyboardInterrupt:
            assert Outside(path="{file}:last", season_length=1, seed=0).forecast(y, 1).values == [3]
    """
    run_script(tmp_path, script, status)
    assert_ended(tmp_path / "pids")


def test_a_script_without_a_main_guard_runs_once_and_may_hold_a_model(file, tmp_path):
    script = f"""
        import os
        del os.fork  # as on Windows
        print("started")
        def first(y, horizon): return [y[0]]
        for path in ("{file}:last", "__main__:first"):
            print(*Outside(path=path, season_length=1, seed=0).forecast(y, 1).values)
    """
    assert run_script(tmp_path, script).split() == ["started", "3.0", "1.0"]


@pytest.mark.slow
def test_the_caller_may_have_used_threaded_lightgbm(file, tmp_path, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    script = f"""
        from forepool._own_code import load
        load("{file}:trees")(y, 1)
        print(*Outside(path="{file}:trees", season_length=1, seed=0).forecast(y, 1).values)
    """
    assert run_script(tmp_path, script).split() == ["3.0"]
