"""Layouts, formats and the ways in which people save them."""

import zipfile
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from forepool._data import text_file, workbook_size
from forepool._data.options import ReadOptions
from forepool._data.read import read_series, series_from_frame
from forepool._data.spreadsheet import original_text, spreadsheet_text
from forepool._errors import InputError

MONTHS = ["2020-01-01", "2020-02-01", "2020-03-01"]
VALUES = {"007": [1234.5, 981, -3], "Café": [4, 5.25, 6]}
ROWS = [f"{name},{day},{y}\n" for name, ys in VALUES.items() for day, y in zip(MONTHS, ys, strict=True)]
LONG = "unique_id,ds,y\n" + "".join(ROWS)
SEMICOLONS = LONG.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def run(content, name="data.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_series(tmp_path / name, ReadOptions(**options))

    return run


def values(panel):
    return {one.id: one.y.tolist() for one in panel.series}


def assert_is_example(panel):
    assert list(values(panel).items()) == list(VALUES.items())
    assert all(panel.calendar.text(one.ds) == MONTHS for one in panel.series)
    assert (panel.frequency, panel.season_length) == ("monthly", 12)


SAVED = {
    **{code: LONG.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "windows lines": LONG.replace("\n", "\r\n"),
    "mac lines": LONG.replace("\n", "\r"),
    "tabs": LONG.replace(",", "\t"),
    "spaces": LONG.replace(",", "  "),
    "padding": LONG.replace(",", " , "),
    "decimal commas": SEMICOLONS,
    "declared delimiter": "sep=;\n" + SEMICOLONS,
    "thousands by comma": LONG.replace("1234.5", '"1,234.5"'),
    "thousands by point": SEMICOLONS.replace("1234", "1.234"),
    "thousands by space": SEMICOLONS.replace("1234", "1\u202f234"),
    "accounting": LONG.replace("981", "$981").replace(",-3", ",($3)"),
    "title": "Sales, by month\nExported:,2024-01-05\n\n" + LONG,
    "wide title": "Sales,in euros,monthly\n" + LONG,
    "empty rows and columns": LONG.replace("\n", ",,\n,,,,\n\n"),
    "units and total": "unique_id,ds,y\n,,EUR\n" + "".join(ROWS) + "Total,,2227.75\nSource: shop\n",
    "other names": "Item,DATE,Sales\n" + "".join(ROWS),
    "unknown names": "Filiale,Wann,Umsatz\n" + "".join(ROWS),
    "no header": "".join(ROWS),
    "newest first": "unique_id,ds,y\n" + "".join(reversed(ROWS)),
    "two spellings of an accent": LONG.replace("é", "e\u0301", 1),
    "row numbers": ",unique_id,ds,y\n" + "".join(f"{number},{row}" for number, row in enumerate(ROWS)),
    "row numbers with no heading": "unique_id,ds,y\n" + "".join(f"{n},{row}" for n, row in enumerate(ROWS, 1)),
    "a column a series": "Month,007,Café\nJan 2020,1234.5,4\nFeb 2020,981,5.25\nMar 2020,-3,6\n",
    "a row a series": "id,2020-01,2020-02,2020-03\n007,1234.5,981,-3\nCafé,4,5.25,6\n",
    "year and month": "Year,Month,007,Café\n2020,1,1234.5,4\n2020,2,981,5.25\n2020,3,-3,6\n",
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_series(read, way):
    assert_is_example(read(SAVED[way]))


@pytest.mark.parametrize("way", ["utf-8-sig", "utf-16", "cp1252", "decimal commas", "title", "empty rows and columns"])
def test_large_files_are_parsed_like_small_ones(read, monkeypatch, way):
    monkeypatch.setattr(text_file, "_LARGE_FILE", 0)
    assert_is_example(read(SAVED[way]))


@pytest.mark.parametrize("mark", ["", "NA", "n/a", "#N/A", "NaN", "null", "-", ".", "?"])
def test_missing_values_are_gaps_inside_and_trimmed_at_the_ends(read, mark):
    panel = read(f"year,a,b\n2001,{mark},{mark}\n2002,1,\n2003,{mark},\n2005,4,\n2006,{mark},\n")
    assert_array_equal(panel.series[0].y, [1, np.nan, np.nan, 4])
    assert panel.series[0].ds.tolist() == [2002, 2003, 2004, 2005]
    assert len(panel.series[1].y) == len(panel.series[1].ds) == 0


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("id,ds,y\nNA,1,5\nNA,2,6\n1.50,1,7\n", {}, {"1.50": [7], "NA": [5, 6]}),
        ("sales\n3\n1\n2\n", {}, {"sales": [3, 1, 2]}),
        ("sales\n3,5\n1,25\n2\n", {}, {"sales": [3.5, 1.25, 2]}),
        ("3\n1\n2\n", {}, {"column 1": [3, 1, 2]}),
        ("id,value\nb,1\na,2\nb,3\n", {}, {"a": [2], "b": [1, 3]}),
        ("V1,V2,V3,V4\nH1,5,6,7\nH2,8,9\n", {}, {"H1": [5, 6, 7], "H2": [8, 9]}),
        ("Country,2001,2002\nPeru,1,2\nChad,3,4\n", {}, {"Chad": [3, 4], "Peru": [1, 2]}),
        ("date,2001,2002\n2020-01,1,2\n2020-02,3,4\n", {}, {"2001": [1, 3], "2002": [2, 4]}),
        ("store,item,t,y\n1,a,1,5\n1,b,1,6\n2,a,1,7\n1,a,2,8\n", {}, {"1/a": [5, 8], "1/b": [6], "2/a": [7]}),
        ('t,y\n1,"2,146"\n2,981\n', {}, {"y": [2146, 981]}),
        ("t;y\n1;2.146\n2;981\n", {"decimal": "comma"}, {"y": [2146, 981]}),
        ("t;y\n1;2.146\n2;981\n", {"decimal": "point"}, {"y": [2.146, 981]}),
        ("t,y\n1,5\n1,7\n2,1\n", {"repeated": "sum"}, {"y": [12, 1]}),
        ("t,y\n1,5\n1,7\n2,1\n", {"repeated": "mean"}, {"y": [6, 1]}),
        ("t,y\n2,1\n1,5\n1,7\n", {"repeated": "last"}, {"y": [7, 1]}),
        ("ds,y\n2020-01-03,1\n2020-01-20,2\n2020-02-09,4\n", {"period": "monthly", "repeated": "sum"}, {"y": [3, 4]}),
        ("id,t,a,b\nx,1,5,6\nx,2,7,8\n", {"value": "B"}, {"x": [6, 8]}),
        ("id,t,y\nМосква,1,5\nМосква,2,6\n".encode("cp1251"), {"encoding": "cp1251"}, {"Москва": [5, 6]}),  # noqa: RUF001
        ("Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n2020,1,2,3,4,5,6,7,8,9,10,11,12\n2021,13\n", {},
         {"y": list(range(1, 14))}),
    ],
)  # fmt: skip
def test_layouts_and_options(read, content, options, expected):
    assert values(read(content, **options)) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("ds,y\n", "no rows"),
        (b"\x00\x01\x02\x00\x00\x07", "not text"),
        (b"PK\x03\x04broken", "damaged"),
        (b"PAR1broken", "damaged"),
        ("id,t,y\nМосква,1,5\n".encode("cp1251"), "line 2.*data.encoding"),  # noqa: RUF001
        ("id,t,y\n東京都,1,5\n".encode("cp932"), "line 2.*data.encoding"),
        (LONG.encode() + b"\xe9,2020-01-01,1\n", "line 8.*UTF-8"),
        ("t;y\n1;981\n2;2.146\n", "line 3.*data.decimal"),
        ("t;y\n1;1.5\n2;2.5\n3;2,5\n", "line 4.*decimal point"),
        ("t,y\n1,5\n\n2,about 6\n3,7\n", "line 4.*'about 6'.*not a number"),
        ("t,y\n1,5\n2,inf\n", "line 3.*finite"),
        ("t,y\n1,5%\n2,0.06\n", "line 3.*percent"),
        ("t,y\n1,5\n2,1,234\n3,6\n", "line 3.*3 cells"),
        ('t,y\n1,5\n2,"6\n3,7\n', "line 3.*quotation"),
        ("date,y\n2020-01-01,1,5\n2020-01-02,2,5\n", "line 2.*3 cells"),
        ("t,a,a\n1,5,6\n2,6,7\n", "two columns are named 'a'"),
        (LONG + ROWS[1], "line 8.*'007'.*2020-02-01 of line 3.*data.repeated"),
        ("id,t,a,b\nx,1,5,6\nx,2,7,8\n", "data.value"),
        ("id,t,y\nx,1,5\n,2,7\nx,3,1\n", "line 3.*empty"),
        ("label,a,b\nfirst,1,2\nsecond,3,4\n", "data.layout"),
        ("id,t,y,Role\nx,1,5,reference\nx,2,7,train\n", "line 3.*'train'"),
        ("id,t,y,Role\nx,1,5,reference\nx,2,7,evaluation\n", "line 3.*changes"),
    ],
)
def test_bad_input_names_its_line_and_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_domains_roles_and_further_columns(read):
    panel = read("id,ds,y,price,DOMAIN,Role\na,1,5,9,Food,Reference\na,2,6,9,Food,reference\nb,1,7,9,,\n")
    assert [(one.domain, one.role) for one in panel.series] == [("Food", "reference"), ("all", "")]
    assert "These columns are ignored: 'price'." in panel.notes


def test_an_empty_line_in_a_lone_column_is_a_gap(read):
    assert_array_equal(read("sales\n3\n1\n\n2\n\n").series[0].y, [3, 1, np.nan, 2])


def test_workbooks(tmp_path, monkeypatch):
    path, book = tmp_path / "book.xlsx", openpyxl.Workbook()
    for row in [
        ["Sales"],
        [],
        ["Month", *VALUES],
        *zip(map(date.fromisoformat, MONTHS), *VALUES.values(), strict=True),
    ]:
        book.active.append(row)
    book.create_sheet("Notes").append(["Figures are provisional"])
    book.save(path)
    assert_is_example(read_series(path, ReadOptions()))
    book.copy_worksheet(book.active).title = "2024"
    book.save(path)
    with pytest.raises(InputError, match=r"data\.sheet"):
        read_series(path, ReadOptions())
    assert_is_example(read_series(path, ReadOptions(sheet=2024)))
    book.active["XFD1000000"] = 1
    book.save(path)
    with pytest.raises(InputError, match="stray cell"):
        read_series(path, ReadOptions())
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(10**6))
    monkeypatch.setattr(workbook_size, "MAX_WORKBOOK_BYTES", 10**5)
    with pytest.raises(InputError, match="unpacks to"):
        read_series(path, ReadOptions())


def test_frames_and_parquet(tmp_path):
    wide = pd.DataFrame(VALUES, index=pd.to_datetime(MONTHS))
    long = wide.reset_index(names="ds").melt("ds", var_name="unique_id", value_name="y")
    for frame in (wide, wide.to_period("M"), long, long.set_index(["unique_id", "ds"]), long.iloc[::-1]):
        assert_is_example(series_from_frame(frame, ReadOptions()))
    for frame in (wide, long.astype({"unique_id": "category"})):
        frame.to_parquet(tmp_path / "data.parquet")
        assert_is_example(read_series(tmp_path / "data.parquet", ReadOptions()))


def test_tsf(read):
    head = "# note\n@attribute name string\n@attribute start date\n@frequency monthly\n@data\n"
    lines = [f"{name}:2020-01-01 00-00-00:{','.join(map(str, y))},?\n" for name, y in VALUES.items()]
    assert_is_example(read(head + "".join(lines), "data.tsf"))
    with pytest.raises(InputError, match="line 6"):
        read(head + "a:2020-01-01 00-00-00:1,x\n", "data.tsf")


@pytest.mark.parametrize(
    ("name", "count", "longest", "season"),
    [
        ("AirPassengers.csv", 1, 144, 12),
        ("wineind.csv", 1, 176, 12),
        ("monthly-milk-incomplete.csv", 1, 168, 12),
        ("daily-website-visitors.csv", 4, 2167, 7),
        ("fred-md_to-2024-02.csv", 126, 782, 12),
        ("monash_ausgrid_weekly.tsf", 299, 156, 52),
        ("M4_Hourly-train.csv", 414, 960, 24),
    ],
)
def test_published_files_need_no_options(sample, name, count, longest, season):
    panel = read_series(sample(name), ReadOptions())
    assert (len(panel.series), max(len(one.y) for one in panel.series), panel.season_length) == (count, longest, season)


def test_transformation_codes_are_kept_apart(read):
    panel = read("sasdate,a,S&P 500\nTransform:,5,2\n1/1/1959,1,2\n1/1/1960,3,4\n1/1/1961,5,6\n")
    assert panel.transforms == {"a": 5, "S&P 500": 2}
    assert values(panel) == {"S&P 500": [2, 4, 6], "a": [1, 3, 5]}


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-x", "@a", "\tx", "\rx", "'=x"])
def test_formulas_are_defused_and_restored(text):
    assert spreadsheet_text(text) == "'" + text
    assert original_text(spreadsheet_text(text)) == text


@pytest.mark.parametrize("text", ["-1.5", "+3e5", "007", "'tis", ""])
def test_harmless_text_is_left_alone(text):
    assert spreadsheet_text(text) == original_text(text) == text


def test_check_prints_safe_text_that_reads_back(forepool, read, tmp_path):
    path = tmp_path / "odd.csv"
    path.write_text("day,=1+1,red\x1b[31m\n01/02/2020,1,3\n01/03/2020,2,4\n")
    assert "--set data.date_order=dmy" in forepool("check", path, status=2).stderr
    summary = forepool("check", path, "--set", "data.date_order=dmy").stdout
    assert "monthly" in summary and "\x1b" not in summary
    printed = forepool("check", path, "--csv", "--set", "data.date_order=dmy").stdout
    assert printed.startswith("unique_id,ds,y\n'=1+1,2020-02-01,1\n") and "\x1b" not in printed
    assert values(read(printed))["=1+1"] == [1, 2]


def test_a_gap_below_a_row_that_is_set_aside_moves_no_digit(tmp_path):
    rows = ["date,a", "Transform:,5", "2020-01,11.5", "2020-02,", "2020-03,222", "2020-04,3.25"]
    (file := tmp_path / "data.csv").write_text("\n".join(rows))
    np.testing.assert_array_equal(read_series(file, ReadOptions()).series[0].y, [11.5, np.nan, 222, 3.25])
