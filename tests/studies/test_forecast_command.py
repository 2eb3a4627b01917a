"""`forepool forecast` and `forepool run --forecasts`, through the workflow."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import seasonal_series

import forepool as library

EXAMPLE = Path(__file__).parent.parent.parent / "resources" / "sales.csv"
HOSTILE = ["../../x", "</script><img src=x onerror=alert(1)>", "=HYPERLINK(1)", "$(touch a) $x^", "007", "NA"]
CHEAP = ["--set", "models=[TSLM,NAIVE,DRIFT]"]


def test_the_readmes_example_gives_what_the_library_gives(forepool, tmp_path):
    result = forepool("forecast", EXAMPLE, "--horizon", 12, "--set", "shards=1", cwd=tmp_path)
    expected = library.forecast(pd.read_csv(EXAMPLE), horizon=12)
    _, read, accuracy, review, *files = result.stdout.splitlines()
    mase = expected.accuracy.set_index("candidate")["mase"]
    assert read == "Read: 4 series from sales.csv, monthly. Forecast 12 months ahead."
    assert f"{1 - mase['combination'] / mase['seasonal naive']:.1%} below" in accuracy
    assert review.startswith(f"Review: {len(expected.review) or 'no'} ")
    assert files == [
        "Workbook: results/forecast.xlsx",
        "Forecasts: results/forecasts.csv",
        "Report: results/report.html",
    ]
    forecasts = pd.read_csv(tmp_path / "results" / "forecasts.csv", parse_dates=["ds"])
    assert list(forecasts) == ["unique_id", "ds", "forecast", "lo-80", "hi-80", "lo-95", "hi-95"]
    pd.testing.assert_frame_equal(forecasts, expected.forecasts, check_dtype=False)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "results" / "weights.csv"), expected.weights)
    page = (tmp_path / "results" / "report.html").read_text(encoding="utf-8")
    assert f"<td>{expected.accuracy['mase'][0]:.3f}</td>" in page
    assert "intermittent" in page
    assert "The models that auto chose from" in page
    assert not re.search("https?://", page)


@pytest.mark.slow
def test_users_text_stays_text_and_shards_change_nothing(forepool, tmp_path):
    table = pd.DataFrame({name: seasonal_series(40, 4, i) for i, name in enumerate(HOSTILE)})
    file = tmp_path / "a; b $(c).csv"
    table.assign(date=pd.date_range("2010-03-31", periods=40, freq="QE")).to_csv(file, index=False)
    for out, shards in (("one", 1), ("many", "per-series")):
        arguments = ["--horizon", 2, "--level", 90, *CHEAP, "--set", f"shards={shards}", "--out", out]
        forepool("forecast", file, *arguments, *["--", "forecasts.csv"] * (out == "many"), cwd=tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {file.name, "one", "many"}
    for name in ("forecasts.csv", "weights.csv", "tables/accuracy.csv"):
        assert (tmp_path / "one" / name).read_bytes() == (tmp_path / "many" / name).read_bytes()

    forecasts = pd.read_csv(tmp_path / "one" / "forecasts.csv", dtype=str, keep_default_na=False)
    assert set(forecasts["unique_id"]) == set(HOSTILE) - {"=HYPERLINK(1)"} | {"'=HYPERLINK(1)"}
    assert set(forecasts["ds"]) == {"2020-03-31", "2020-06-30"}
    page = (tmp_path / "one" / "report.html").read_text(encoding="utf-8")
    assert "<img src=x" not in page
    data = json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])
    assert sorted(series["id"] for series in data["series"]) == sorted(HOSTILE)


def test_a_series_too_short_for_a_backtest_gets_a_report(forepool, tmp_path):
    (tmp_path / "five.csv").write_text("sales\n10\n12\n11\n13\n12\n")
    forepool("forecast", "five.csv", "--horizon", 1, *CHEAP, cwd=tmp_path)
    assert "the accuracy is unknown" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--horizon", 0], "setting horizon"),
        (["--horizon", 3, "--level", 0.95], "you may mean 95"),
        (["--horizon", 3, "--level", 100], "setting forecast.levels"),
        (["--horizon", 3, "--set", "methods=[mean,cls]"], "one name in each"),
    ],
)
def test_a_wrong_flag_is_named(forepool, tmp_path, arguments, cause):
    assert cause in forepool("forecast", EXAMPLE, *arguments, cwd=tmp_path, status=2).stderr


@pytest.mark.slow
def test_the_study_runs_on_a_table_of_forecasts(forepool, tmp_path):
    generator, y = np.random.default_rng(0), seasonal_series(30)
    rows = [("a", cutoff + step, cutoff, y[cutoff + step - 1]) for cutoff in range(1, 29) for step in (1, 2)]
    table = pd.DataFrame(rows, columns=["unique_id", "ds", "cutoff", "y"])
    for spread, name in enumerate(["2", "<u>", "=x"], start=1):
        table[name] = table["y"] + generator.normal(0, spread, len(table))
    table.to_csv(tmp_path / "table.csv", index=False)
    result = forepool("run", "--forecasts", "table.csv", "--set", "methods=[msew]", cwd=tmp_path)
    scored = "The last 23 of the series"
    assert f"{scored}' 28 cutoffs are scored, by MASE: from 6 to 28." in result.stderr

    out, test = tmp_path / "results", table.tail(46)
    assert scored in (out / "report.html").read_text(encoding="utf-8")
    assert not (out / "logs" / "forecast").exists()
    scale = [np.abs(np.diff(y[1:cutoff])).mean() for cutoff in test["cutoff"]]
    expected = [(np.abs(test["y"] - test[name]) / scale).mean() for name in table.columns[4:]]
    np.testing.assert_allclose(pd.read_csv(out / "tables" / "models.csv")["mase"], expected)
    strategies = pd.read_csv(out / "tables" / "strategies.csv")
    assert set(strategies["strategy"]) == {"S3", "S6"}
    assert strategies["p_mcs"].notna().all()
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "<u>" not in page
    assert "&lt;u&gt;" in page
