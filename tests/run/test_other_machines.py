"""Machines on which LightGBM cannot be loaded, or numba's compiler is turned off."""

import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from examples import uneven_panel

import forepool as library
from forepool._trees import lightgbm_failure

LOADER = "libgomp.so.1: cannot open shared object file"
QUICK = ["--horizon", 2, "--set", "figures.dpi=30", "--set", "windows={train: 3, test: 2}", "--cores", 1]


@pytest.fixture
def without_openmp(tmp_path, monkeypatch):
    """In this process, and in those that it starts."""
    (folder := tmp_path / "broken").mkdir()
    (folder / "lightgbm.py").write_text(f"raise OSError({LOADER!r})")
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.delitem(sys.modules, "lightgbm", raising=False)
    lightgbm_failure.cache_clear()
    yield
    lightgbm_failure.cache_clear()


def test_a_forecast_goes_on_without_lightgbm(without_openmp):
    with pytest.warns(UserWarning, match=f"LIGHTGBM is left out.*{LOADER}.*brew install libomp"):
        result = library.forecast(uneven_panel(20, 30), horizon=2, settings={"windows": {"train": 3, "test": 2}})
    assert result.forecasts["forecast"].notna().sum() == 40
    assert {"NET", "LIGHTGBM"} & set(result.model_forecasts["model"]) == {"NET"}


@pytest.mark.parametrize(
    ("settings", "user"),
    [({"models": ["NAIVE", "LIGHTGBM"]}, "LIGHTGBM"), ({"models": ["NAIVE", "SES"], "methods": "fforma"}, "fforma")],
)
@pytest.mark.parametrize(("call", "more"), [(library.forecast, {}), (library.evaluate, {"windows": 1})])
def test_what_is_asked_for_by_name_is_refused_at_the_start(without_openmp, settings, user, call, more):
    with pytest.raises(library.InputError, match=f"{user} cannot run.*libgomp1"):
        call(uneven_panel(30, 30), horizon=2, settings=settings, **more)


@pytest.mark.slow
@pytest.mark.parametrize("command", [["forecast"], ["forecast", "--runner", "snakemake"], ["evaluate", "--windows", 1]])
def test_the_commands_say_so_in_the_terminal_and_the_report(without_openmp, forepool, tmp_path, command):
    uneven_panel(20, 30).to_csv(tmp_path / "panel.csv", index=False)
    said = forepool(*command, "panel.csv", *QUICK, "--set", "shards=1", "--out", "out", cwd=tmp_path).stderr
    assert said.count("Notice: The model LIGHTGBM is left out") == 1
    assert "LIGHTGBM is left out" in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert pd.read_csv(tmp_path / "out" / "forecasts.csv")["forecast"].notna().all()


@pytest.mark.slow
def test_numba_disable_jit_holds_for_the_users_functions_alone(tmp_path):
    code = """
import json, sys, numba, pandas, forepool
result = forepool.forecast(pandas.DataFrame({"y": [3, 1, 4, 1, 5, 9, 2, 6] * 4}), horizon=2, settings={"models": "ETS"})
print(json.dumps([result.forecasts["forecast"].tolist(), hasattr(numba.njit(lambda: 0), "py_func")]))
"""

    def run(**variables):
        return json.loads(subprocess.check_output([sys.executable, "-c", code], env=os.environ | variables))

    usual, is_compiled = run(NUMBA_DISABLE_JIT="0")
    assert is_compiled
    assert run(NUMBA_DISABLE_JIT="1", FOREPOOL_CACHE=str(tmp_path)) == [usual, False]
