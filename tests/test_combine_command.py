"""`forepool combine`, on published tables and on made-up ones."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import acf
from test_combine_methods import example, fit
from typer.testing import CliRunner

from forepool import InputError
from forepool._cli import app
from forepool._combine.registry import METHODS

PAGE = Path(__file__).parent.parent / "docs" / "methods.md"

# From the R package ForecastComb 1.3.1 on its electricity data with 84 training rows: the MAE in training, in the
# test with static weights and in the test with expanding training, and the intercept.
FORECASTCOMB = {
    "mean": (819.281281, 573.387187, 573.387187, 0),
    "median": (877.120789, 573.41656, 573.41656, 0),
    "trimmed_mean": (819.281281, 573.387187, 573.387187, 0),
    "bates_granger": (818.166523, 568.289761, 569.218734, 0),
    "newbold_granger": (743.581237, 537.14395, 537.546645, 0),
    "inverse_rank": (826.131911, 553.693344, 553.693344, 0),
    "ols": (697.864476, 536.033106, 533.473074, 962.322917),
    "lad": (669.335734, 549.093808, 552.271343, 1013.387005),
    "eig1": (821.595097, 573.842799, 572.987463, 0),
    "eig2": (791.018833, 571.201706, 576.668048, -252.992621),
    "eig3": (821.595097, 573.842799, 568.125583, 0),
    "eig4": (791.018833, 571.201706, 576.544511, -252.992621),
    "eig4_mae": (785.2995, 540.176414, 541.977874, -212.355973),
}
FORECASTCOMB_WEIGHTS = {
    "mean": [0.2, 0.2, 0.2, 0.2, 0.2],
    "bates_granger": [0.17677, 0.199962, 0.170838, 0.198116, 0.254314],
    "newbold_granger": [0.081731, -0.48279, 0.206244, -0.823569, 2.018383],
    "inverse_rank": [0.109489, 0.218978, 0.087591, 0.145985, 0.437956],
    "ols": [0.021529, -0.206463, 0.209928, -1.043499, 1.97991],
    "lad": [0.192532, -0.652516, 0.106849, -0.544106, 1.856712],
    "eig1": [0.204679, 0.213982, 0.179549, 0.212132, 0.189658],
    "eig2": [0.202217, 0.211835, 0.178139, 0.216537, 0.191272],
    "eig3": [0.204679, 0.213982, 0.179549, 0.212132, 0.189658],
    "eig4": [0.202217, 0.211835, 0.178139, 0.216537, 0.191272],
    "eig4_mae": [0, 0, 0, 0, 1],
}


def combine(*arguments):
    """In this process, which is quicker than starting one."""
    result = CliRunner().invoke(app, ["combine", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout) if "--json" in arguments else result.stdout


def wide(seed=0):
    y, forecasts = example(seed, members=3)
    frame = pd.DataFrame(forecasts, columns=["arima", "ets", "survey"])
    return frame.assign(ds=pd.date_range("2020-01-01", periods=40, freq="MS"), actual=y)


@pytest.fixture
def saved(tmp_path):
    def save(frame):
        frame.to_csv(tmp_path / "forecasts.csv", index=False)
        return tmp_path / "forecasts.csv"

    return save


@pytest.mark.parametrize("unit", [1, 1e-8])
@pytest.mark.parametrize("entry", FORECASTCOMB)
def test_the_electricity_example(sample, saved, entry, unit):
    file = saved((pd.read_csv(sample("electricity.csv"), index_col="ds") * unit).reset_index())
    method = ["eig4", "--option", "criterion=mae"] if entry == "eig4_mae" else [entry]
    static, expanding = (
        combine(file, "--method", *method, "--train", 84, "--json", *more) for more in ([], ["--expanding"])
    )
    sets = [static["accuracy"]["train"], static["accuracy"]["test"], expanding["accuracy"]["test"]]
    figures = [*(one["mae"] for one in sets), static["intercept"]]
    assert np.array(figures) / unit == pytest.approx(FORECASTCOMB[entry], abs=1e-5)
    assert list((static["weights"] or {}).values()) == pytest.approx(FORECASTCOMB_WEIGHTS.get(entry, []), abs=1e-6)


def test_the_members_of_the_electricity_example(sample):
    flags = [sample("electricity.csv"), "--train", 84, "--method"]
    result = combine(*flags, "ols", "--json")
    table_4 = {"arima": 770.32, "ets": 615.88, "nnet": 730.35, "dampedt": 660.08, "dotm": 540.24}
    assert {name: round(own["test"]["mae"], 2) for name, own in result["members"].items()} == table_4
    assert (result["best_member"]["name"], result["best_member"]["beaten"]) == ("dotm", True)
    assert combine(*flags, "mean").startswith(
        "Combining did not beat the best member, dotm: the combined MAE on the test rows is 6.1% higher."
    )


def test_a_member_with_gaps_is_scored_but_cannot_be_the_best(saved):
    table = wide()
    table["lucky"] = table["actual"].where(table.index == 35)
    result = combine(saved(table), "--method", "median", "--train", 30, "--json")
    errors = table[["arima", "ets", "survey"]].sub(table["actual"], axis=0).abs()
    assert result["best_member"]["name"] == errors[30:].mean().idxmin()
    assert result["members"]["ets"]["train"]["mae"] == pytest.approx(errors["ets"][:30].mean())
    assert (result["members"]["lucky"]["train"], result["members"]["lucky"]["test"]["rows"]) == (None, 1)


def test_a_row_a_member(saved, tmp_path):
    flags = ["--method", "ols", "--train", 30, "--json"]
    expected, across = combine(saved(wide()), *flags), wide().astype({"ds": str}).set_index("ds").T
    across.to_csv(tmp_path / "dated.csv")
    across.to_csv(tmp_path / "bare.csv", header=False)
    across.set_axis([f"V{i}" for i in range(40)], axis=1).to_csv(tmp_path / "named.csv")
    across.set_axis(range(1, 41), axis=1).rename_axis("who").to_csv(tmp_path / "numbered.csv")
    for layout in ([], ["--set", "data.layout=rows"]):
        assert combine(tmp_path / "dated.csv", *flags, *layout) == expected
        for name in ("bare.csv", "named.csv", "numbered.csv"):
            found = combine(tmp_path / name, *flags, *layout)
            assert (found["weights"], found["forecasts"]) == (expected["weights"], expected["forecasts"])
    pd.concat([across, across[:1]]).to_csv(tmp_path / "twice.csv")
    with pytest.raises(InputError, match="'arima' names a second row"):
        combine(tmp_path / "twice.csv", *flags, "--set", "data.layout=rows")


def test_cls_on_the_electricity_example_meets_the_conditions_for_an_optimum(sample):
    table = pd.read_csv(sample("electricity.csv"))[:84]
    weights = pd.Series(combine(sample("electricity.csv"), "--method", "cls", "--train", 84, "--json")["weights"])
    errors = table[weights.index].rsub(table["Actual"], axis=0)
    slopes = errors.T @ (errors @ weights)
    assert weights.min() >= 0
    assert weights.sum() == pytest.approx(1)
    assert slopes[weights > 0].to_numpy() == pytest.approx(slopes.min())


def test_the_ecb_survey(sample):
    table = pd.read_csv(sample("ecb-spf_H1_gdp.csv"))
    result = combine(
        sample("ecb-spf_H1_gdp.csv"), "--method", "trimmed_mean", "--option", "trim=0.5", "--train", 40, "--json"
    )
    assert result["forecasts"] == pytest.approx(table.filter(like="ID_")[40:].median(axis=1).tolist())
    assert len(combine(sample("ecb-spf_H1_gdp.csv"), "--method", "cls", "--train", 15, "--json")["weights"]) == 23


def test_overlapping_cutoffs_from_statsforecast(sample):
    table = pd.read_csv(file := sample("nixtla-cv_us48_backtesting.csv"))
    result = combine(file, "--method", "msew", "--train", 5, "--json")
    known = table[table["ds"] <= sorted(set(table["cutoff"]))[5]]
    precision = 1 / (known[list(result["weights"])].sub(known["y"], axis=0) ** 2).mean()
    assert list(result["weights"]) == ["lightGBM", "xgboost", "linear_regression", "lasso", "ridge"]
    assert result["weights"] == pytest.approx((precision / precision.sum()).to_dict())


def test_a_survey_without_actuals(sample):
    survey = pd.read_excel(file := sample("spf_Individual_CPI.xlsx"), engine="calamine")
    result = combine(file, "--method", "median", "--set", "data.value=CPI3", "--json")
    assert result["forecasts"] == pytest.approx(survey.groupby(["YEAR", "QUARTER"])["CPI3"].median().dropna().tolist())
    assert result["accuracy"] == {"train": None, "test": None}


def test_accuracy_measures(saved):
    table = wide()
    table.loc[33, "actual"] = 0
    result = combine(saved(table), "--method", "mean", "--train", 30, "--json")
    y, combined = table["actual"][30:], table[["arima", "ets", "survey"]].mean(axis=1)[30:]
    errors, previous = y - combined, y.shift().replace(0, np.nan)
    expected = {
        "me": errors.mean(),
        "rmse": (errors**2).mean() ** 0.5,
        "mae": errors.abs().mean(),
        "mpe": 100 * (errors / y).drop(33).mean(),
        "mape": 100 * (errors / y).drop(33).abs().mean(),
        "acf1": acf(errors)[1],
        "theil_u": (((errors / previous) ** 2).sum() / ((y / previous - 1) ** 2).sum()) ** 0.5,
        "mase": errors.abs().mean() / table["actual"][:30].diff().abs().mean(),
    }
    assert result["accuracy"]["test"] == pytest.approx(expected | {"rows": 10, "zero_actuals": 1})
    assert "leave out 1 zero actuals" in combine(saved(table), "--method", "mean")


def test_rows_without_actuals_get_their_forecast(saved, tmp_path):
    table = wide()
    table.loc[37:, "actual"] = np.nan
    forecasts = table[["arima", "ets", "survey"]].to_numpy()
    expected = fit("ols", table["actual"].to_numpy()[:37], forecasts[:37]).predict(forecasts)
    assert combine(saved(table), "--method", "ols", "--json")["forecasts"] == pytest.approx(expected[37:])
    assert f"{expected[-1]:.7g}" in combine(saved(table), "--method", "ols", "--out", tmp_path / "out.csv")
    written = pd.read_csv(tmp_path / "out.csv")
    assert written["forecast"].tolist() == pytest.approx(expected)
    assert written["set"].tolist() == ["train"] * 37 + ["future"] * 3


def test_each_series_is_combined_on_its_own(saved, tmp_path):
    flags = ["--method", "cls", "--train", 20, "--rolling", "--json"]
    first, second = (combine(saved(wide(seed)), *flags) for seed in (0, 1))
    file = saved(pd.concat([wide(1).assign(unique_id="south"), wide(0).assign(unique_id="north")]))
    both = combine(file, *flags, "--plot", tmp_path)
    assert both["forecasts"] == first["forecasts"] + second["forecasts"]
    assert both["series"]["south"]["weights"] == second["weights"]
    assert both["weights"]["ets"] == pytest.approx((first["weights"]["ets"] + second["weights"]["ets"]) / 2)
    means = [one["members"]["ets"]["test"]["mae"] for one in (both, first, second)]
    assert means[0] == pytest.approx(np.mean(means[1:]))
    assert "south: Weights at each cutoff" in (tmp_path / "weights.svg").read_text(encoding="utf-8")
    assert "Means over 2 series" in combine(file, *flags[:-1])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--train 41", "only 40 rows"),
        ("--train 3", "needs at least 5 training rows"),
        ("--expanding", "needs --train"),
        ("--train 9 --expanding --rolling", "not both"),
        ("--option trim", "expected KEY=VALUE"),
        ("--set windows.train=3", "takes data.KEY and seed"),
    ],
)
def test_bad_flags(saved, flags, cause):
    with pytest.raises(InputError, match=cause):
        combine(saved(wide()), "--method", "ols", *flags.split())


def test_notices_go_to_standard_error(forepool, saved):
    result = forepool("combine", saved(wide().eval("copy = 2 * ets")), "--method", "ols", "--json")
    assert "Notice: copy is dropped" in result.stderr
    assert json.loads(result.stdout)["weights"]["copy"] == 0


def test_the_page_lists_every_method_and_its_commands_run(saved, tmp_path, monkeypatch):
    page = PAGE.read_text(encoding="utf-8")
    first_cells = " ".join(re.findall(r"^\| (.*?) \|", page, re.MULTILINE))
    assert [name for name in METHODS if f"`{name}`" not in first_cells] == []
    saved(wide())
    wide().drop(columns="actual").melt("ds", var_name="forecaster", value_name="CPI3").to_csv(
        tmp_path / "survey.csv", index=False
    )
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^forepool combine (.*)", page, re.MULTILINE)
    assert commands
    for command in commands:
        combine(*shlex.split(command, comments=True))
    assert {file.name for file in tmp_path.glob("figures/*.png")} == {
        f"{name}.png" for name in ("accuracy", "members", "fit", "weights", "dispersion")
    }
