"""The review list, the workbook, and the result in Python."""

import pickle
from datetime import datetime
from io import BytesIO

import matplotlib
import numpy as np
import openpyxl
import pandas as pd
import pytest
from examples import awkward_sales
from runs import run_here

import forepool
from forepool._data.spreadsheet import original_text
from forepool._report import workbook

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CHEAP = {"models": ["TSLM", "NAIVE"], "methods": ["msew"], "figures.dpi": 30}
SALES = awkward_sales()


@pytest.fixture(scope="module")
def result():
    return forepool.forecast(SALES, horizon=3, quantiles=[0.5], settings=CHEAP)


@pytest.fixture(scope="module")
def out(result, tmp_path_factory):
    return result.save(tmp_path_factory.mktemp("saved"))


def read(file):
    texts = dict.fromkeys(["unique_id", "other_reasons", "note"], original_text)
    return pd.read_csv(
        file, converters=texts, keep_default_na=False, na_values={"mase": [""]}, float_precision="round_trip"
    )


def test_the_review_list_names_each_cause_and_ranks_by_the_amount_at_stake(result):
    reasons = result.review.set_index("unique_id")["reason"]
    expected = {"spike": "shock", "stopped": "stopped", "new": "new", "constant": "fallback", "empty": "no values"}
    expected["jump"] = "outside interval"
    assert reasons[list(expected)].to_dict() == expected
    assert {"bias"} <= set(reasons) | set(", ".join(result.review["other_reasons"]).split(", "))
    assert reasons.index[0] == "jump"
    assert not {"007", "=1+1"} & set(reasons.index)
    assert result.review["at_stake"].is_monotonic_decreasing
    assert result.review["detail"].str.fullmatch(r"[A-Z]([^.]|\.\d)+\.").all()


@pytest.mark.parametrize("sold", [[3, 7, 14], [1, 2, 9, 20, 26]])
def test_a_dormant_part_is_not_listed_for_bias(sold):
    sales = pd.Series(0.0, pd.date_range("2021", periods=45, freq="MS"))
    sales.iloc[sold] = 1
    review = forepool.forecast(sales, horizon=6).review
    assert not (review["reason"] + review["other_reasons"]).str.contains("bias").any()


def test_no_name_is_taken_for_a_note(tmp_path):
    """The review list, the notices and the report go by a note's kind."""
    name, sales = "x; stopped: x; failed: x", SALES[["007"]]
    plans = pd.DataFrame({"unique_id": ["007"], "ds": sales.index[-1] + pd.DateOffset(months=1), name: 50.0})
    result = forepool.forecast(sales, horizon=1, forecasts=plans, settings=CHEAP)
    assert result.review.empty
    assert [line for line in result.notices if line.startswith("For the series")] == [
        f"For the series '007', no record: {name} is shown, but gets no weight"
    ]
    assert f"<td>no record: {name} is shown" in (result.save(tmp_path) / "report.html").read_text("utf-8")


def test_the_workbook_reads_back_equal_to_the_csv_files(out):
    book = openpyxl.load_workbook(out / "forecast.xlsx")

    def sheet(name):
        header, *rows = book[name].values
        return pd.DataFrame(rows, columns=header).fillna({"other_reasons": ""})

    forecasts = read(out / "forecasts.csv").astype({"ds": "M8[us]"})
    expected = {
        "Forecasts": forecasts,
        "Dates across": forecasts.pivot(index="unique_id", columns="ds", values="forecast").reset_index(),
        "Review": read(out / "review.csv"),
        "Accuracy": read(out / "tables" / "accuracy.csv"),
        "Notes": read(out / "series.csv").query("note != ''")[["unique_id", "note"]].reset_index(drop=True),
    }
    for name, table in expected.items():
        pd.testing.assert_frame_equal(sheet(name), table, check_dtype=False, check_names=False, rtol=1e-14, atol=0)
        assert book[name].freeze_panes == "B2"
        assert book[name].auto_filter.ref == book[name].dimensions
    assert {"007", "=1+1", "<r>&</r>"} <= {cell.value for cell in book["Forecasts"]["A"] if cell.data_type == "s"}
    assert [cell.number_format for cell in book["Forecasts"][2][:3]] == ["@", "mmm yyyy", "#,##0"]


def test_a_hierarchys_aggregates_pass_through_the_review_list_and_the_workbook(tmp_path):
    table = SALES[["007", "=1+1", "jump"]].melt(var_name="item", ignore_index=False).reset_index()
    table.insert(0, "region", np.where(table["item"] == "007", "01", "02"))
    result = forepool.forecast(table, horizon=2, settings=CHEAP | {"hierarchy.levels": [["region"]]})
    assert {"total", "region", "series"} == set(result.review["level"])
    book = openpyxl.load_workbook(result.save(tmp_path) / "forecast.xlsx")
    for name in ("Forecasts", "Dates across", "Review"):
        header, *rows = book[name].values
        assert ("region", "02") in {(row[header.index("level")], row[header.index("region")]) for row in rows}


def test_past_excels_limits_the_workbook_says_what_it_left_out(monkeypatch):
    for name, limit in {"MAX_ROWS": 4, "MAX_COLUMNS": 2, "MAX_CHARACTERS": 5}.items():
        monkeypatch.setattr(workbook, name, limit)
    book = workbook.Book()
    book.add("Long", list("abc"), ([str(row), "x" * 2 * row, "y"] for row in range(1, 11)))
    rows = list(openpyxl.load_workbook(BytesIO(book.finish()))["Long"].values)
    assert rows == [("a", "b"), ("1", "xx"), ("2", "xxxx"), ("3", "xxxxx")]
    assert [line.rpartition(": ")[2] for line in book.left_out] == ["7.", "1.", "1."]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2024-10-27T02:00:00+01:00", (datetime(2024, 10, 27, 2), "yyyy-mm-dd hh:mm")),
        ("1871-01-01", "1871-01-01"),
        ("2024", (2024, "0")),
    ],
)
def test_a_date_is_one_that_excel_can_hold(text, expected):
    assert workbook.date(text, by_month=False) == expected


def test_save_writes_what_the_command_writes(out, tmp_path):
    SALES.to_csv(tmp_path / "sales.csv")
    changes = [f"{key}={value}" for key, value in CHEAP.items()]
    run_here(
        "forecast", tmp_path / "out", "horizon=3", "forecast.quantiles=0.5", *changes, series=tmp_path / "sales.csv"
    )
    ours, theirs = ({file.relative_to(top): file for file in top.glob("[!.]*/*.*")} for top in (out, tmp_path / "out"))
    assert set(ours) == set(theirs)
    for name in [*ours, "forecasts.csv", "review.csv", "forecast.xlsx", "base_forecasts.parquet"]:
        assert (out / name).read_bytes() == (tmp_path / "out" / name).read_bytes(), name


def test_the_backtests_are_what_earlier_runs_would_have_forecast(result):
    backtests = result.backtests
    assert list(backtests) == ["unique_id", "ds", "cutoff", "y", "TSLM", "NAIVE", "combination"]
    own = backtests.query("unique_id == '007'")
    np.testing.assert_array_equal(own["y"], SALES["007"][own["ds"]])
    np.testing.assert_allclose(own["NAIVE"], SALES["007"][own["cutoff"]])
    latest = own.query("cutoff == cutoff.max()")
    earlier = forepool.forecast(SALES[:-1], horizon=3, settings=CHEAP).forecasts.query("unique_id == '007'")
    np.testing.assert_allclose(latest["combination"], earlier["forecast"][:1], rtol=0.01)


def test_a_result_plots_shows_itself_and_survives_pickle(result):
    result, style = pickle.loads(pickle.dumps(result)), dict(matplotlib.rcParams, backend="")
    (axes,) = result.plot("=1+1").axes
    drawn = next(line for line in axes.lines if line.get_label() == "Forecast").get_ydata()
    np.testing.assert_allclose(drawn, result.forecasts.query("unique_id == '=1+1'")["forecast"], atol=0.1)
    assert len(result.plot().axes) == 6
    assert dict(matplotlib.rcParams, backend="") == style
    with pytest.raises(forepool.InputError, match="no forecast of 'tea'"):
        result.plot(["007", "tea"])
    view = result._repr_html_()
    assert "spike: The value of" in view
    assert "<img" not in view


def test_a_path_a_series_and_a_polars_frame_give_the_same_forecast(tmp_path):
    import polars

    frame = SALES[["007"]]
    frame.to_parquet(tmp_path / "sales.parquet")
    expected = forepool.forecast(frame, horizon=2, settings=CHEAP).forecasts
    for given in (str(tmp_path / "sales.parquet"), frame["007"], polars.from_pandas(frame.reset_index())):
        pd.testing.assert_frame_equal(forepool.forecast(given, horizon=2, settings=CHEAP).forecasts, expected)
