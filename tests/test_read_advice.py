"""Whoever follows an error's advice gets the right table."""

# A case is a line, however long.
# ruff: noqa: E501

import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from reading import advice, contents, read, write

from forepool._data.options import ReadOptions
from forepool._data.read import read_series
from forepool._data.read_forecasts import read_forecasts
from forepool._errors import InputError

FILES = Path(__file__).parent / "files"
HOURS = pd.date_range("2021-10-31 01:00", periods=4, freq="h", tz="Europe/Berlin").strftime("%Y-%m-%d %H:%M")
MONTHLY = "2021-01-01"


def rows(*lines):
    return "".join(f"{line}\n" for line in lines)


# For each file, the table that each piece of advice must give, in the order in which they come.
ADVISED = {
    "day or month": (rows("ds,y", "01/02/2021,1", "01/03/2021,2"), [{"y": ("2021-02-01", [1, 2])}, {"y": ("2021-01-02", [1, 2])}]),
    "decimals": (rows("t;y", "1;2.146", "2;981"), [{"y": ("1", [2.146, 981])}, {"y": ("1", [2146, 981])}]),
    "rows or columns": (rows("label,a,b", "x,1,2", "z,3,4"), [{"x": ("1", [1, 2]), "z": ("1", [3, 4])}, {"a": ("1", [1, 3]), "b": ("1", [2, 4])}]),
    "values, under awkward names": (rows("id,t,no,\"it's: [a], b\"", "x,1,5,6", "x,2,5,8"), [{"x": ("1", [5, 5])}, {"x": ("1", [6, 8])}]),
    "fiscal year": (rows("Year,Nov,Dec,Jan", "FY2021,1,2,3"), [{"y": ("2021-11-01", [1, 2, 3])}, {"y": ("2020-11-01", [1, 2, 3])}]),
    "a copied row": (rows("ds,y", "2021-01,1", "2021-02,2", "2021-02,2", "2021-03,5"), [{"y": (MONTHLY, [1, 2, 5])}]),
    "two values": (rows("ds,y", "2021-01,1", "2021-02,2", "2021-02,4", "2021-03,5"), [{"y": (MONTHLY, [1, y, 5])} for y in (6, 3, 4)]),
    "clocks go back": (rows("ds,y", *(f"{hour},{y}" for y, hour in enumerate(HOURS))), [{"y": ("2021-10-31T01:00:00+02:00", [0, 1, 2, 3])}]),
    "a day late": (rows("ds,y", "2021-01-04,1", "2021-01-11,2", "2021-01-18,3", "2021-01-25,4", "2021-02-02,5"), [{"y": ("2021-01-04", [1, 2, 3, 4, 5])}]),
    "another column of dates": (rows("Opened,Month,Shop,Sales", *(f"2019-0{k}-15,2021-0{m},s{k},{m * k}" for k in (1, 2) for m in (1, 2, 3))), [{"s1": (MONTHLY, [1, 2, 3]), "s2": (MONTHLY, [2, 4, 6])}]),
    "a second key": (rows("unique_id,dept,ds,y", *(f"a,{k},2021-0{m},{m * k}" for k in (1, 2) for m in (1, 2, 3)), "a,2,2021-03,6"), []),
    "a size that tells rows apart": (rows("Item,Size,2021,2022", "Tea,0.5,1,2", "Tea,1.5,3,4"), [{"Tea/0.5": ("2021", [1, 2]), "Tea/1.5": ("2021", [3, 4])}]),
    "no dates": (rows("time,y", "early,1", "noon,2", "late,3"), [{"y": ("1", [1, 2, 3])}]),
    "seasons": (rows("Year,Season,y", "2020,Summer,1", "2020,Winter,2", "2021,Summer,3", "2021,Winter,4"), [{"Summer": ("2020", [1, 3]), "Winter": ("2020", [2, 4])}]),
    "two faults": (rows("ds,Москва", "01/02/2021,1", "01/03/2021,2").encode("cp1251"), [{"Москва": (day, [1, 2])} for day in ("2021-02-01", "2021-01-02")]),
    "a mistyped date": (rows("ds,y", "2021-01,1", "Mach 2021,2", "2021-03,5", "2021-04,5"), []),
    "a mistyped year": (rows("ds,y", *(f"2021-0{m},1" for m in range(1, 10)), "2201-10,1"), []),
    "a mistyped number": (rows("t,a,b", "1,1,2", "2,1O,3", "3,4,5"), []),
    "orders that no setting fits": (rows("ds,y", "13/01/2021,1", "01/14/2021,2"), []),
}  # fmt: skip


def refusal(path, read=read_series, **options):
    with pytest.raises(InputError) as refused:
        read(path, ReadOptions(**options))
    assert "NAME" not in str(refused.value)
    return refused.value


@pytest.mark.parametrize("fault", ADVISED)
def test_each_piece_of_advice_gives_its_table(tmp_path, fault):
    content, expected = ADVISED[fault]
    assert [contents(read(tmp_path, content, **one)) for one in advice(refusal(write(tmp_path, content)))] == expected


@pytest.mark.parametrize(
    ("given", "content", "mended"),
    [
        ({"date_order": "mdy"}, rows("ds,y", "13/01/2021,1", "14/01/2021,2"), {"date_order": "dmy"}),
        ({"decimal": "point"}, rows("t;y", "1;1,5", "2;2"), {"decimal": "comma"}),
        ({"delimiter": ";"}, rows("name;kind,t,y", "a;b,1,5", "a;b,2,6", "c;d;e,1,7", "c;d;e,2,8"), {"delimiter": ","}),
        ({"layout": "long"}, rows("t,dept,y", "1,7,5", "2,7,6"), {"id": "dept"}),
        ({"id": "store", "value": "y"}, rows("store,dept,t,y", *(f"1,{k},{t},{k * t}" for k in (1, 2) for t in (1, 2, 3))), {"id": ["store", "dept"]}),
    ],
)  # fmt: skip
def test_advice_mends_a_wrong_setting(tmp_path, given, content, mended):
    assert advice(refusal(write(tmp_path, content), **given)) == [mended]


def test_a_list_of_orders_is_totalled_by_period():
    path = FILES / "orders-with-quiet-months.csv"
    orders, suggested = pd.read_csv(path, parse_dates=["date"]), advice(refusal(path))
    assert suggested[0] == {"period": "monthly", "repeated": "sum"}
    for settings in suggested:
        periods = orders["date"].dt.to_period(settings["period"][0].upper())
        expected = orders.pivot_table("quantity", periods, "product", "sum", fill_value=0)
        assert {
            one.id: one.y.tolist() for one in read_series(path, ReadOptions(**settings)).series
        } == expected.to_dict("list")


@pytest.mark.parametrize(
    ("page", "names"),
    [("gbk", "绿茶,果酱"), ("gbk", "北京,上海"), ("big5", "綠茶,果醬"), ("cp932", "東京,お茶"), ("cp949", "서울,녹차"),
     ("cp1251", "Чай,Москва"), ("cp1253", "Αθήνα,τσάι"), ("cp1250", "Łódź,Gdańsk"), ("cp1255", "תה,ירושלים"),
     ("cp1256", "شاي,القاهرة"), ("cp874", "ชา,กรุงเทพ")],
)  # fmt: skip
def test_a_code_page_is_chosen_by_its_text(tmp_path, page, names):
    content = rows(f"t,{names}", "1,1,2", "2,3,5").encode(page)
    (settings,) = advice(refusal(write(tmp_path, content)))
    assert set(contents(read(tmp_path, content, **settings))) == set(names.split(","))


def test_only_sheets_that_read_are_suggested(tmp_path):
    book = openpyxl.Workbook()
    for title, last in (("2021", 2021), ("Broken", "soon"), ("Plan B", 2021)):
        sheet = book.create_sheet(title)
        for row in (["Year", title + "!"], [2019, 1], [last, 2], [2020, 3]):
            sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    found = [contents(read_series(path, ReadOptions(**one))) for one in advice(refusal(path))]
    assert found == [{name: ("2019", [1, 3, 2])} for name in ("2021!", "Plan B!")]


def test_a_question_that_no_answer_settles_names_the_next_fault(tmp_path):
    error = refusal(write(tmp_path, rows("ds,y", "01/02/2021,1", "01/03/2021,two", "01/04/2021,3")))
    assert not advice(error)
    assert re.search("line 2.*may be.*line 3.*'two'", str(error))


def test_outcomes_are_no_member():
    table = read_forecasts(FILES / "observed-demand.csv", ReadOptions())
    assert table.members == ["Planner", "Vendor"]
    assert table.y.tolist() == pd.read_csv(FILES / "observed-demand.csv")["Observed demand"].tolist()


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (rows("t,Units sold,A,B", "1,5,6,7", "2,8,9,10"), [(["A", "B"], [[6, 7], [9, 10]]), (["Units sold", "A", "B"], [[5, 6, 7], [8, 9, 10]])]),
        (rows("t,Actual net,Actual gross,A", "1,5,6,7"), [(["A"], [[7]]), (["A"], [[7]])]),
        (rows("t,model,low,high,y", "1,A,1,2,5", "2,A,3,4,6"), [(["A"], [[1], [3]]), (["A"], [[2], [4]]), (["low", "high"], [[1, 2], [3, 4]])]),
        (rows("t,A,y", "1,1,5", "2,2,6", "2,4,6"), [(["A"], [[1], [3]]), (["A"], [[1], [4]])]),
    ],
)  # fmt: skip
def test_advice_on_tables_of_forecasts(tmp_path, content, expected):
    path = write(tmp_path, content)
    tables = [read_forecasts(path, ReadOptions(**one)) for one in advice(refusal(path, read_forecasts))]
    assert [(table.members, table.forecasts.tolist()) for table in tables] == expected
