"""Exports of offices, stations and programs that are easy to misread."""

import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from reading import advice, contents, read, write
from shops import QUICK

import forepool as library
from forepool._data.options import ReadOptions
from forepool._data.read import read_series, series_from_frame
from forepool._errors import InputError


def monthly(*cells, mark=";"):
    return f"month{mark}y\n" + "".join(f"2022-{month:02}{mark}{cell}\n" for month, cell in enumerate(cells, 1))


@pytest.mark.parametrize("mark", [";", ","])
@pytest.mark.parametrize(
    ("cells", "expected", "note"),
    [
        (["1", ": @C", ": b@N", "2"], [1, None, None, 2], "stand for missing values"),
        (["1", ": |C", ": @ C", "2"], [1, None, None, 2], "stand for missing values"),
        (["1", ".", "-", "2"], [1, None, 0, 2], "so '-' is 0"),
        (["0", ".", "-", "2"], [0, None, None, 2], "If a dash means 0"),
        (["1", "NA", "-", "2"], [1, None, None, 2], "If a dash means 0"),
        (["1", "x", "-", "2"], [1, None, None, 2], "If a dash means 0"),
        (["1", "3 @C", "4 p@N", "2#"], [1, 3, 4, 2], "Flags are dropped"),
        (["1", "", "-", "2"], [1, None, None, 2], "missing inside"),
    ],
)
def test_marks_in_place_of_values(tmp_path, cells, expected, note, mark):
    panel = read(tmp_path, monthly(*cells, mark=mark))
    assert contents(panel) == {"y": ("2022-01-01", expected)}
    assert note in " ".join(panel.notes)


@pytest.mark.parametrize("title", [[], ["Hilltop station", "Position 1200E 3400N, height 80m"], ["Hilltop", ""]])
@pytest.mark.parametrize("units", [[], ["           degC      mm"]])
@pytest.mark.parametrize(("count", "remarked"), [(36, 0), (36, 2), (12, 9), (150, 3)])
def test_aligned_text_with_a_title_units_or_remarks(tmp_path, title, units, count, remarked):
    rows = [f" {2000 + row // 12}  {row % 12 + 1:2}   {row % 9 + 0.5:4.1f}   {row + 0.25:6.2f}" for row in range(count)]
    rows = [row + "  Provisional value" * (at >= count - remarked) for at, row in enumerate(rows)]
    found = contents(read(tmp_path, "\n".join([*title, " yyyy  mm   tmax    rain", *units, *rows])))
    assert found == {
        "rain": ("2000-01-01", [row + 0.25 for row in range(count)]),
        "tmax": ("2000-01-01", [row % 9 + 0.5 for row in range(count)]),
    }


@pytest.mark.parametrize("below", [["Site closed"], ["", "Source: the office, from its own records"]])
@pytest.mark.parametrize("count", [36, 1200])
def test_aligned_text_with_a_rule_and_lines_below(tmp_path, below, count):
    rows = [f" {1900 + row // 12}  {row % 12 + 1:2}   {row + 0.25:6.2f}" for row in range(count)]
    rows[5] += "  Moved to site 2"
    found = contents(read(tmp_path, "\n".join(["Hilltop", " yyyy  mm   rain", " ----  --   ----", *rows, *below])))
    assert found == {"rain": ("1900-01-01", [row + 0.25 for row in range(count)])}


def test_a_name_of_two_words_is_no_remark(tmp_path):
    rows = [f"2020-{month:02} {month} York" for month in range(1, 7)]
    with pytest.raises(InputError, match="line 8: it has 4 cells"):
        read(tmp_path, "\n".join(["date y city", *rows, "2020-07 7 New York"]), delimiter="space")


@pytest.mark.parametrize("title", ["Yearly figures", "By calendar year"])
@pytest.mark.parametrize(("first", "count"), [(1850, 48), (1926, 1174)])
def test_years_under_a_title_of_their_own_are_set_aside(tmp_path, title, first, count):
    months = "".join(f"{first + row // 12}{row % 12 + 1:02},{row % 7},{row % 5 + 0.25}\n" for row in range(count))
    years = "".join(f"{year},{year % 7},0.75\n" for year in range(first, first + count // 12))
    found = contents(read(tmp_path, f",alpha,beta\n{months},,\n{title},,\n,alpha,beta\n{years}"))
    assert (list(found), found["alpha"]) == (["alpha", "beta"], (f"{first}-01-01", [row % 7 for row in range(count)]))


def test_the_advice_for_a_clock_change_beside_copied_rows_keeps_each_hour(tmp_path):
    hours = pd.date_range("2022-10-27", "2022-11-02", freq="h", tz="Europe/Berlin").tz_localize(None)
    frame = pd.DataFrame({"time": hours, "kwh": np.arange(len(hours)) % 50})
    text = pd.concat([frame, frame.tail(30)]).to_csv(index=False)
    with pytest.raises(InputError) as error:
        read(tmp_path, text)
    (settings,) = advice(error.value)
    assert read(tmp_path, text, **settings).series[0].y.tolist() == frame["kwh"].tolist()


def test_empty_columns_change_no_advice(tmp_path):
    random = np.random.default_rng(0)
    times = pd.Timestamp("2024-01-10") + pd.to_timedelta(np.sort(random.integers(0, 75 * 86400, 60)), unit="s")
    frame, found = pd.DataFrame({"created": times, "amount": random.integers(10, 90, 60)}), []
    for export in (frame, frame.assign(**dict.fromkeys("abcde"))):
        with pytest.raises(InputError) as error:
            read(tmp_path, export.to_csv(index=False))
        found.append(advice(error.value))
    assert found[0] == found[1] != []


def test_a_final_nul_is_no_part_of_an_id():
    frame = pd.DataFrame({"unique_id": ["a", "a", "a\0", "a\0"], "ds": [1, 2, 1, 2], "y": 1.0})
    with pytest.raises(InputError, match="'a' repeats the date"):
        series_from_frame(frame, ReadOptions())


def test_a_forecaster_in_two_spellings_is_named():
    frame = pd.DataFrame({"ds": pd.date_range("2022-01-01", periods=22, freq="MS"), "y": np.arange(22) % 5 + 9.0})
    plans = frame[["ds"]].assign(forecaster=["ann"] * 21 + ["ANN"], forecast=frame["y"] + 1)
    with pytest.warns(UserWarning) as caught:
        library.forecast(frame[:20], horizon=2, forecasts=plans, settings=QUICK)
    assert any(
        "'ann', 'ANN' are kept apart" in str(one.message).replace("'ANN', 'ann'", "'ann', 'ANN'") for one in caught
    )


DAYS = pd.date_range("2024-01-01", periods=8).strftime("%Y-%m-%d")


@pytest.mark.parametrize("hours", [[7.5, 8, 6.25, 8, 7, 7.5, 4, 8], [8, 7, 6, 8, 9, 7, 4, 8], [*range(120, 128)]])
def test_a_column_hour_with_no_hours_of_the_day_stays_apart_from_the_date(hours):
    frame = pd.DataFrame({"Date": DAYS, "Hour": hours})
    assert contents(series_from_frame(frame, ReadOptions())) == {"Hour": (DAYS[0], hours)}
    beside = series_from_frame(frame.assign(Pay=3), ReadOptions())
    assert contents(beside) == {"Pay": (DAYS[0], [3] * 8)}
    staff = pd.concat([frame.assign(Name="Ann"), frame.assign(Name="Bo", Hour=hours[::-1])])
    assert contents(series_from_frame(staff, ReadOptions())) == {"Ann": (DAYS[0], hours), "Bo": (DAYS[0], hours[::-1])}


@pytest.mark.parametrize("days", [DAYS, 45292 + np.arange(8), 45292.0 + np.arange(8), 20240101 + np.arange(8)])
def test_hours_of_the_day_join_the_date(days):
    frame = pd.DataFrame({"Date": days.repeat(24), "Hour": [*range(24)] * 8, "load": range(192)})
    assert contents(series_from_frame(frame, ReadOptions())) == {"load": ("2024-01-01T00:00:00", [*range(192)])}


SHEET = [["month", "tea", "jam"], *([f"2022-{month:02}", month, 2 * month] for month in range(1, 6))]


@pytest.mark.parametrize("rows", [[3], [5], [1, 2, 3, 4, 5]])
def test_a_formula_with_no_stored_value_is_named(tmp_path, rows):
    sheet = [[*row[:2], f"=B{at + 1}*2"] if at in rows else row for at, row in enumerate(SHEET)]
    with pytest.raises(InputError, match=f"formula in cell C{rows[0] + 1} of the sheet 'Sheet' has no stored value"):
        read(tmp_path, sheet)


def test_totals_need_no_stored_value(tmp_path):
    sheet = [[*SHEET[0], "Total"], *([*row, "=1+1"] for row in SHEET[1:]), ["Total", "=SUM(B2:B6)", "=SUM(C2:C6)"]]
    assert contents(read(tmp_path, sheet)) == contents(read(tmp_path, SHEET))


@pytest.mark.parametrize("is_stored", [True, False])
def test_stored_values_are_read_and_xlsxwriters_zeros_are_not(tmp_path, is_stored):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet("About").write_formula(0, 0, "=1+1")
        sheet = book.add_worksheet("R&D")
        for at, row in enumerate(SHEET):
            sheet.write_row(at, 0, row)
        sheet.write_formula(3, 2, "=B4*2", value=6 * is_stored)
    if is_stored:
        assert contents(read_series(tmp_path / "book.xlsx", ReadOptions())) == contents(read(tmp_path, SHEET))
    else:
        with pytest.raises(InputError, match="cell C4 of the sheet 'R&D'"):
            read_series(tmp_path / "book.xlsx", ReadOptions())


def test_a_formula_whose_stored_value_is_empty_text_is_a_gap(tmp_path):
    file = write(tmp_path, [[*row[:2], '=""'] if at == 3 else row for at, row in enumerate(SHEET)])
    with zipfile.ZipFile(file) as given, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as saved:
        for name in given.namelist():
            saved.writestr(name, given.read(name).replace(b'<c r="C4"', b'<c r="C4" t="str"'))
    assert contents(read_series(tmp_path / "saved.xlsx", ReadOptions()))["jam"][1] == [2, 4, None, 8, 10]
