"""Users' text stays text in every CSV file."""

import csv
import io
import re

import numpy as np
import pandas as pd
import pytest

import forepool as library
from forepool._data.csv_writer import CsvWriter, csv_text
from forepool._report.csv_files import Blocks, CsvFile, Rows
from forepool._report.frames import blocks_of
from forepool._run.bundle import ROOT

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(1)", "\t=1", "\r=1", "\n=1", " =1", "\uff1d1", "'=1"]
HARMLESS = ["a\r=1+1", "a\n=1+1", 'a",=1+1', "-5", "'quoted", "a=b"]


def cells(file):
    with file.open(newline="", encoding="utf-8") as opened:
        return list(csv.reader(opened))


@pytest.mark.parametrize("text", FORMULAS + HARMLESS)
def test_a_text_is_one_inert_cell_in_the_header_and_below_and_comes_back(tmp_path, text):
    file, written = tmp_path / "table.csv", "'" * (text in FORMULAS) + text
    arrays = (np.array([text], kind) for kind in (object, str))
    for table in (Rows([{text: text}]), *(Blocks([[array]], [text]) for array in arrays)):
        table.write(file)
        assert cells(file) == [[written], [written]]
        assert (CsvFile(file).columns, list(CsvFile(file))) == ([text], [{text: text}])
        assert list(next(CsvFile(file).chunks())) == [text]


def test_there_is_one_writer():
    writes = re.compile(r"\.to_csv\(|csv\.writer|DictWriter|write_csv|from csv import")
    assert [file.name for file in ROOT.glob("src/**/*.py") if writes.search(file.read_text("utf-8"))] == [
        "csv_writer.py"
    ]


@pytest.mark.parametrize("times", [["2020-01-01", None], ["2020-01-01 10:30", "2020-01-02 00:00"]])
def test_a_frame_is_written_as_pandas_writes_it(tmp_path, times):
    frame = pd.DataFrame({"id": ["a,b", "007"], "ds": pd.to_datetime(times), "n": [1, 2], "y": [0.1 + 0.2, np.nan]})
    blocks_of(frame).write(tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text() == frame.to_csv(index=False, lineterminator="\n")


def table_of_formulas():
    y = np.random.default_rng(0).normal(100, 5, (3, 60))
    dates = np.tile(pd.date_range("2020-01-01", periods=30, freq="MS"), 2)
    return pd.DataFrame({"unique_id": np.repeat(["=1+1", "@b"], 30), "ds": dates, "y": y[0], "=ets": y[1], "+me": y[2]})


@pytest.mark.filterwarnings("ignore")
def test_no_file_of_a_forecast_has_a_formula_and_the_workbook_has_the_names_themselves(tmp_path):
    frame = table_of_formulas()[["unique_id", "ds", "y"]].assign(**{"=key": "-x"})
    own = pd.DataFrame({"unique_id": "@b", "ds": ["2022-07-01", "2022-08-01"], "=me": 100.0, "+you": 90.0})
    settings = {"models": ["NAIVE"], "hierarchy.levels": [["=key"]], "forecast.totals": 2, "figures.formats": ["svg"]}
    library.forecast(frame, horizon=2, forecasts=own, settings=settings).save(tmp_path)
    files = [*tmp_path.glob("*.csv"), *tmp_path.glob("tables/*.csv")]
    texts = {cell for file in files for row in cells(file) for cell in row}
    assert {"'=key", "'=me", "'-x", "'=1+1"} <= texts
    assert not [text for text in texts if re.match(r"[=+@]|-\D", text)]
    assert "=key" in pd.read_excel(tmp_path / "forecast.xlsx", engine="calamine")


@pytest.mark.slow
@pytest.mark.parametrize("method", [["--method", "mean"], []])
def test_combine_out_writes_text_through_a_link_and_spares_its_input(forepool, tmp_path, method):
    table_of_formulas().to_csv(table := tmp_path / "table.csv", index=False)
    (link := tmp_path / "link.csv").symlink_to(out := tmp_path / "out.csv")
    forepool("combine", table, *method, "--out", link)
    assert {row[0] for row in cells(out)} == {"unique_id", "'=1+1", "'@b"}
    assert "would replace the input" in forepool("combine", table, *method, "--out", table, status=2).stderr


def test_columns_are_written_as_rows_are():
    columns = [
        np.array(["a,b", 'say "x"', "", "=1+1", "two\nlines", "back\r", None, 2.5], object),
        np.array([0.1, np.nan, -0.0, 1e22, 1e-7, np.inf, 3, 1 / 3]),
        np.arange(8) / 7,
        np.arange(8),
        np.arange(8) > 3,
        np.array(["2024-01-31", "NaT"] * 4, "M8[D]"),
    ]
    for chosen in (columns, columns[:1], columns[1:2]):
        CsvWriter(text := io.StringIO()).columns(chosen)
        assert text.getvalue() == csv_text(zip(*(column.tolist() for column in chosen), strict=True))
