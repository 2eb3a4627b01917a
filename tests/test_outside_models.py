"""Models of the user's own."""

import re
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import long_table, seasonal_series

import forepool as library
from forepool._run.configure import configure

EXAMPLE = re.search(
    r"```python\n(.*?)```", (Path(__file__).parent.parent / "docs" / "own-models.md").read_text(), re.S
)[1]
BROKEN = """
import os, time
def raises(y, horizon): raise KeyError("no")
def hangs(y, horizon): time.sleep(600)
def crashes(y, horizon): os._exit(1)
def wrong_shape(y, horizon): return [1.0] * (horizon + 1)
"""
Y = seasonal_series(40, period=4)


def forecast_of(path, **options):
    settings = {"models": ["mine", "NAIVE"], "options.mine": {"model": path, **options}, "season_length": 4}
    result = library.forecast(
        pd.DataFrame({"y": Y}), horizon=4, settings=settings | {"windows.train": 1, "windows.test": 1}
    )
    return result.model_forecasts.query("model == 'mine'")["forecast"], result


@pytest.mark.parametrize("path", ["my_models.py:seasonal_mean", "my_models:seasonal_mean", "my_models.seasonal_mean"])
def test_the_docs_example(tmp_path, monkeypatch, path):
    monkeypatch.chdir(tmp_path)
    Path("my_models.py").write_text(EXAMPLE)
    np.testing.assert_allclose(forecast_of(path, cycles=2)[0], (Y[-8:-4] + Y[-4:]) / 2)


@pytest.mark.extra("statsforecast")
def test_a_statsforecast_model():
    from statsforecast.models import AutoCES

    expected = AutoCES(season_length=4).forecast(Y, 4)["mean"]
    np.testing.assert_allclose(forecast_of("statsforecast.models:AutoCES")[0], expected, rtol=1e-4)


@pytest.mark.extra("sktime")
def test_an_sktime_model():
    np.testing.assert_allclose(forecast_of("sktime.forecasting.naive:NaiveForecaster", strategy="last")[0], Y[-4:])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("models=[ETS,not_there.models:Thing]", "pip install not_there"),
        ("models=[ETS,math:nothing]", "cannot load math:nothing"),
        ("options={a/b: {model: ETS}}", "letters, digits"),
        ("options={loop: {model: STLF, inner: loop}}", "contains itself"),
        ("options.SARIMA.order=[1,1]", "SARIMA option order"),
        ("options.PROPHET.growth=logistic", "cap go together"),
        ("options.ETS.grid={form: [all]}", "no option 'form'"),
        ("models=[ETS,ENSEMBLE]", "two or more names"),
        *[("models=[ETS,LSTM]", "pip install torch")] * (not find_spec("torch")),
    ],
)
def test_a_wrong_model_is_refused_before_any_work(change, cause):
    with pytest.raises(library.InputError, match=cause):
        configure("quick", None, [change], None)


def test_a_model_can_appear_twice():
    options = {"flat": {"model": "HARMONIC", "trend": False}}
    result = library.forecast(
        pd.DataFrame({"y": Y}), horizon=1, settings={"models": ["HARMONIC", "flat"], "options": options}
    )
    with_trend, flat = result.model_forecasts["forecast"]
    assert with_trend > flat + 3


def test_a_forecast_goes_on_without_a_broken_model(tmp_path):
    (tmp_path / "broken.py").write_text(BROKEN)
    values, result = forecast_of(f"{tmp_path}/broken.py:raises")
    assert values.isna().all()
    assert result.forecasts["forecast"].tolist() == pytest.approx([Y[-1]] * 4)
    assert "failed: mine left out" in result.series["note"].item()


@pytest.mark.slow
def test_broken_models_are_recorded_and_an_edit_reruns_just_its_jobs(forepool, tmp_path):
    (tmp_path / "broken.py").write_text(BROKEN)
    (tmp_path / "my_models.py").write_text(EXAMPLE)
    long_table(count=4).to_csv(tmp_path / "series.csv", index=False)
    broken = ["raises", "hangs", "crashes", "wrong_shape"]
    models = ", ".join(["NAIVE", "my_models.py:seasonal_mean", *(f"broken.py:{name}" for name in broken)])
    changes = [f"models=[{models}]", "options.hangs.time_limit=0.05", "methods=msew", "strategies=[S3,S5]", "shards=1"]
    changes += ["windows={train: 3, select: 2, test: 5}"]
    arguments = ["run", "--series", "series.csv", *(part for change in changes for part in ("--set", change))]
    forepool(*arguments, cwd=tmp_path)
    causes = pd.read_csv(tmp_path / "results" / "failures.csv").groupby("model")["cause"].unique()
    for name, cause in zip(broken, ["KeyError: 'no'", "time_limit", "crashed", "shape (2,)"], strict=True):
        assert cause in causes[name].item()
    mase = pd.read_csv(tmp_path / "results" / "tables" / "models.csv", index_col="model")["mase"]
    assert mase.dropna().index.tolist() == ["NAIVE", "seasonal_mean"]
    assert pd.read_csv(tmp_path / "results" / "tables" / "strategies.csv")["mase"].notna().all()

    (tmp_path / "my_models.py").write_text(EXAMPLE.replace("cycles=3", "cycles=2"))
    planned = forepool(*arguments, "--", "--dry-run", cwd=tmp_path).stdout
    assert re.findall(r"wildcards: model=(\w+)", planned) == ["seasonal_mean"]
