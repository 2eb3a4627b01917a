"""Tables of forecasts."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from forepool._data.options import ReadOptions
from forepool._data.read_forecasts import forecasts_from_frame, read_forecasts
from forepool._errors import InputError


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        (tmp_path / "table.csv").write_text(content)
        return read_forecasts(tmp_path / "table.csv", ReadOptions(**options))

    return run


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Month;a;b;Actual\n2020-02;3;4,5;\n2020-01;1;2;7\n", {}),
        ("Month,a,b,c,sold\n2020-01,1,2,0,7\n2020-02,3,4.5,0,\n", {"actual": "sold", "members": ["A", "b"]}),
        ("ds,cutoff,y,a,a-lo-95,b\n2020-01,2019-12,7,1,0,2\n2020-02,2020-01,,3,0,4.5\n", {}),
        ("date,model,forecast,y\n2020-01,a,1,7\n2020-01,b,2,7\n2020-02,a,3,\n2020-02,b,4.5,\n", {}),
        ("date,who,f,y\n2020-01,a,1,7\n2020-01,b,2,\n2020-02,a,3,\n2020-02,b,4.5,\n", {"forecaster": "who"}),
    ],
)
def test_every_layout_gives_the_same_table(read, content, options):
    table = read(content, **options)
    assert table.members == ["a", "b"]
    assert table.forecasts.tolist() == [[1, 2], [3, 4.5]]
    assert_array_equal(table.y, [7, np.nan])
    assert_array_equal(table.ds, np.array(["2020-01", "2020-02"], dtype="M8[s]"))
    assert_array_equal(table.cutoff, np.array(["2019-12", "2020-01"], dtype="M8[s]"))


def test_rows_are_sorted_by_series_cutoff_and_date(read):
    table = read("unique_id,ds,cutoff,y,a,domain\nb,2,1,1,1,x\n007,3,2,2,2,z\n007,4,1,3,3,z\n007,3,1,2,4,z\n")
    assert table.ids.tolist() == ["007", "007", "007", "b"]
    assert table.forecasts[:, 0].tolist() == [4, 3, 2, 1]
    assert table.domains == {"b": "x", "007": "z"}


def test_without_dates_rows_count_from_one():
    table = forecasts_from_frame(pd.DataFrame({"a": [1, 2, 3], "b": [3, 4, 1], "actual": [5, 6, 2]}), ReadOptions())
    assert (table.ds.tolist(), table.cutoff.tolist(), table.y.tolist()) == ([1, 2, 3], [0, 1, 2], [5, 6, 2])
    assert table.members == ["a", "b"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("ds,y,a,b\n1,1,1,1\n2,1,1,1\n2,1,1,1\n", "line 4.*line 3.*data.repeated"),
        ("ds,cutoff,y,a\n2,1,1,1\n2,3,1,1\n", "line 3.*cutoff"),
        ("ds,model,forecast,y\n1,a,1,7\n1,b,2,8\n", "line 2.*actual differs"),
        ("ds,y\n1,5\n2,6\n", "no column holds forecasts"),
    ],
)
def test_bad_tables_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("name", "shape"),
    [("electricity.csv", (123, 5)), ("ecb-spf_H1_gdp.csv", (70, 23)), ("nixtla-cv_us48_backtesting.csv", (720, 5))],
)
def test_published_tables_need_no_options(sample, name, shape):
    table = read_forecasts(sample(name), ReadOptions())
    assert table.forecasts.shape == shape
    assert np.isfinite(table.y).all() and (table.cutoff < table.ds).all()


def test_a_survey_workbook(sample):
    path = sample("spf_Individual_CPI.xlsx")
    table = read_forecasts(path, ReadOptions(value="CPI2"))
    expected = pd.read_excel(path, engine="calamine").groupby(["YEAR", "QUARTER"])["CPI2"].median().dropna()
    np.testing.assert_allclose(np.nanmedian(table.forecasts, axis=1), expected)
    assert np.isnan(table.y).all()


def test_check_knows_forecasts_by_their_cutoffs(forepool, tmp_path):
    content = "unique_id,ds,cutoff,y,a,b\nx,2020-02-01,2020-01-01,,1.5,2\n"
    (tmp_path / "table.csv").write_text(content)
    assert forepool("check", tmp_path / "table.csv", "--csv").stdout == content
