"""The shapes that analysts' files have: headers, outlines, totals, periods and marked numbers."""

# A case is a line, however long.
# ruff: noqa: E501

import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from reading import contents, read, write
from shapes import as_text, damaged, random_shape

from forepool._data import pieces
from forepool._data.options import ReadOptions
from forepool._data.read import read_series
from forepool._errors import InputError

FILES = Path(__file__).parent / "files"
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
FISCAL = MONTHS[3:] + MONTHS[:3]
ORDERS = {"period": "monthly", "repeated": "sum"}


def joined(cells):
    return ",".join(map(str, cells))


@pytest.mark.parametrize(
    ("name", "options", "count", "season", "series", "first", "length", "date", "value", "note"),
    [
        ("fiscal-year-a-row.csv", {}, 1, 12, "y", "2020-04-01", 48, "2021-01-01", 131, "data.fiscal_year"),
        ("fiscal-year-a-row.csv", {"fiscal_year": "end"}, 1, 12, "y", "2019-04-01", 48, "2020-01-01", 131, "its end"),
        ("year-by-quarter.csv", {}, 1, 4, "y", "2015-01-01", 32, "2015-04-01", 104, "2015 Q1"),
        ("months-and-total.csv", {}, 2, 12, "Tea", "1", 12, "12", 135, "set aside: 'Total'"),
        ("orders-with-quiet-months.csv", ORDERS, 2, 12, "Valve", "2021-01-01", 18, "2021-02-01", 0, "no row is 0"),
        ("orders-with-quiet-months.csv", ORDERS, 2, 12, "Valve", "2021-01-01", 18, "2021-04-01", 12, "their sum"),
        ("years-with-codes.csv", {}, 2, 1, "Borvia", "2012", 12, "2012", 210, "remarks"),
        ("pivot-grand-total.xlsx", {}, 2, 12, "Tea", "2021-01-01", 24, "2022-12-01", 173, "set aside: 'Grand Total'"),
        ("pivot-grand-total.xlsx", {"totals": "keep"}, 3, 12, "Grand Total", "2021-01-01", 24, "2022-12-01", 446, "Pivot"),
        ("pivot-subtotals.xlsx", {}, 4, 12, "North/Jam", "2021-01-01", 24, "2021-01-01", 200, "'North Total'"),
        ("quarter-subtotal-columns.csv", {}, 2, 12, "Jam", "2023-01-01", 12, "2023-01-01", 200, "years and quarters"),
        ("last-update-column.csv", {}, 2, 12, "BB", "2021-01-01", 24, "2022-12-01", 273, "in 'TIME_PERIOD'"),
        ("flagged-values.tsv", {}, 3, 12, "M,PC,AA", "2021-01-01", 24, "2022-11-01", 16.7, "Flags"),
        ("less-than-one.csv", {}, 2, 52, "sleds: (Worldwide)", "2023-01-01", 24, "2023-01-22", 0.5, "0.5"),
        ("metadata-and-three-frequencies.csv", {}, 1, 12, "Widget index", "2021-01-01", 24, "2021-01-01", 100.1, "years and quarters"),
        ("province-and-country.csv", {}, 4, 7, "South/Borvia", "2023-01-22", 24, "2023-01-22", 300, "'Lat', 'Long'"),
        ("years-over-months.xlsx", {}, 2, 12, "Tea", "2021-01-01", 24, "2022-01-01", 140, "2 rows"),
        ("price-ticker-date.csv", {}, 5, 5, "Close", "2023-01-02", 29, "2023-01-02", 104.1, "3 rows"),
        ("months-down-years-across.csv", {}, 1, 12, "y", "2020-01-01", 48, "2021-04-01", 146, "2020 Jan"),
        ("fiscal-quarters.csv", {}, 2, 4, "Tea", "2020-01-01", 16, "2020-04-01", 104, "as if in January"),
        ("split-years.csv", {}, 2, 1, "Tea", "2008", 16, "2012", 114, "span two years"),
        ("year-dash-week.csv", {}, 2, 52, "Tea", "2022-08-15", 40, "2022-08-22", 104, "ISO 8601"),
        ("year-then-month-name.csv", {}, 1, 12, "Sales", "2021-01-01", 24, "2022-01-01", 140, "Two-digit"),
        ("chinese-gbk.csv", {"encoding": "gbk"}, 2, 12, "绿茶", "2021-01-01", 24, "2021-01-01", 100, "GBK"),
        ("thousands-and-millions.csv", {}, 1, 12, "Amount", "2021-01-01", 24, "2022-01-01", 1120000, "a million"),
        ("store-and-department.csv", {}, 4, 52, "1/2", "2023-01-06", 12, "2023-01-06", 500.5, "'Store', 'Dept'"),
    ],
)  # fmt: skip
def test_spreadsheets_and_exports(name, options, count, season, series, first, length, date, value, note):
    panel = read_series(FILES / name, ReadOptions(**options))
    one = next(one for one in panel.series if one.id == series)
    dates = panel.calendar.text(one.ds)
    assert (len(panel.series), panel.season_length, dates[0], len(dates)) == (count, season, first, length)
    assert one.y[dates.index(date)] == value
    assert note in " ".join(panel.notes)


TEA_AND_JAM = {"Tea": ("2021-01-01", [1, 2, 3]), "Jam": ("2021-01-01", [4, 5, 9])}
BY_REGION = {"N/Tea": ("2021", [1, 2, 3]), "N/Jam": ("2021", [4, 5, 9]), "S/Tea": ("2021", [1, 1, 4]), "S/Jam": ("2021", [2, 2, 2])}  # fmt: skip
YEARS, NORTH, SOUTH = "Product,2021,2022,2023\n", "Tea,1,2,3\nJam,4,5,9\n", "Tea,1,1,4\nJam,2,2,2\n"
FROM_APRIL = ("2020-04-01", list(range(24)))

SHAPES = {
    "series above their months": ("Row Labels,Units\nTea,6\nJan-21,1\nFeb-21,2\nMar-21,3\nJam,18\nJan-21,4\nFeb-21,5\nMar-21,9\nGrand Total,24\n", TEA_AND_JAM),
    "months above their series": ("Row Labels,Units\nJan-21,5\nTea,1\nJam,4\nFeb-21,7\nTea,2\nJam,5\nMar-21,12\nTea,3\nJam,9\nGrand Total,24\n", TEA_AND_JAM),
    "months written once": ("Month,Product,Units\n2021-01,Tea,1\n,Jam,4\n2021-02,Tea,2\n,Jam,5\n2021-03,Tea,3\n,Jam,9\n", TEA_AND_JAM),
    "ids written once": ("Product,Month,Units\nTea,2021-01,1\n,2021-02,2\n,2021-03,3\nJam,2021-01,4\n,2021-02,5\n,2021-03,9\n", TEA_AND_JAM),
    "a total by another name": ("Date,Tea,Jam,All products\n2021-01,1,4,5\n2021-02,2,5,7\n2021-03,3,9,12\n", TEA_AND_JAM),
    "a total with no label": ("Product,Jan-21,Feb-21,Mar-21\n" + NORTH + ",5,7,12\n", TEA_AND_JAM),
    "words in the headings": ("Product,sales_2021-01,sales_2021-02,sales_2021-03\n" + NORTH, TEA_AND_JAM),
    "a date of opening": ("Product,Opened,2021-01,2021-02,2021-03\nTea,2019-03-04,1,2,3\nJam,2018-07-21,4,5,9\n", TEA_AND_JAM),
    "groups that their totals name": (f"{YEARS}{NORTH}N Total,5,7,12\n{SOUTH}S Total,3,3,6\nGrand Total,8,10,18\n", BY_REGION),
    "groups with their averages": (f"{YEARS}N,2.5,3.5,6\n{NORTH}S,1.5,1.5,3\n{SOUTH}", BY_REGION),
    "a table a group": (f"N\n{YEARS}{NORTH}\nS\n{YEARS}{SOUTH}", BY_REGION),
    "a second level in the header": ("Region,Tea,,,Jam,,\n,2021,2022,2023,2021,2022,2023\nN,1,2,3,4,5,9\nS,1,1,4,2,2,2\n", BY_REGION),
    "a second level below the years": ("Region,2021,,2022,,2023,\n,Tea,Jam,Tea,Jam,Tea,Jam\nN,1,4,2,5,3,9\nS,1,2,1,2,4,2\n", BY_REGION),
    "a company named Total": ("Year,Total,Shell\n2021,5,7\n2022,6,8\n", {"Total": ("2021", [5, 6]), "Shell": ("2021", [7, 8])}),
    "a revenue that is cost and profit": ("Year,Cost,Profit,Revenue\n2021,5,1,6\n2022,6,2,8\n2023,4,3,7\n", {"Cost": ("2021", [5, 6, 4]), "Profit": ("2021", [1, 2, 3]), "Revenue": ("2021", [6, 8, 7])}),
    "a total by its sums alone": (f"{YEARS}{NORTH}Oil,7,1,2\nCompany,12,8,14\n", {"Tea": ("2021", [1, 2, 3]), "Jam": ("2021", [4, 5, 9]), "Oil": ("2021", [7, 1, 2])}),
    "an empty key below a filled one": ("Area,Nation,2021,2022\nN,B,1,2\nS,B,4,5\n,A,9,8\n", {"N/B": ("2021", [1, 2]), "S/B": ("2021", [4, 5]), "A": ("2021", [9, 8])}),
    "keys that are numbers, across": ("Store,Dept,2021,2022\n1,1,5,6\n1,2,8,9\n2,1,4,3\n", {"1/1": ("2021", [5, 6]), "1/2": ("2021", [8, 9]), "2/1": ("2021", [4, 3])}),
    "labels right of the periods": ("Total,2021-01,2021-02,2021-03,Product\n6,1,2,3,Tea\n18,4,5,9,Jam\n", TEA_AND_JAM),
    "numbers written once": ("Store,Dept,2021,2022\n1,1,5,6\n,2,8,9\n1 Total,,13,15\n2,1,4,3\n2 Total,,4,3\n", {"1/1": ("2021", [5, 6]), "1/2": ("2021", [8, 9]), "2/1": ("2021", [4, 3])}),
    "a ticker that is a number": ("Price,Close,Low\nTicker,7203,7203\nDate,,\n2021-01-04,3,2\n2021-01-05,6,5\n", {"Close": ("2021-01-04", [3, 6]), "Low": ("2021-01-04", [2, 5])}),
    "a series that is always below a bound": ("Year,a,b\n2021,40,<1\n2022,41,<1\n", {"a": ("2021", [40, 41]), "b": ("2021", [0.5, 0.5])}),
    "the manual's example": ("Units sold\n,,2021,,,2022,,Total\nRegion,Item,Nov,Dec,Q4,Jan,Feb,\nNorth,Tea,5,6,11,9,7,27\n,Jam,1,2,3,3,1,7\nNorth Total,,6,8,14,12,8,34\n", {"North/Tea": ("2021-11-01", [5, 6, 9, 7]), "North/Jam": ("2021-11-01", [1, 2, 3, 1])}),
    "kinds of money": ("Year,M1,M2\n2021,1,2\n2022,3,5\n", {"M1": ("2021", [1, 3]), "M2": ("2021", [2, 5])}),
    "tenors": ("Year,Tenor,Rate\n2021,1M,1\n2021,3M,2\n2022,1M,3\n2022,3M,5\n", {"1M": ("2021", [1, 3]), "3M": ("2021", [2, 5])}),
    "fiscal years beside months": ("Year,Month,y\n" + "".join(f"{2020 + t // 12},{FISCAL[t % 12]},{t}\n" for t in range(24)), {"y": FROM_APRIL}),
    "split years across": ("Month,2020/21,2021/22\n" + "".join(f"{FISCAL[t]},{t},{t + 12}\n" for t in range(12)), {"y": FROM_APRIL}),
    "fiscal years over months": (f"Product,2020{',' * 12}2021{',' * 11}\n,{joined(FISCAL * 2)}\nTea,{joined(range(24))}\n", {"Tea": FROM_APRIL}),
    "a fiscal year with no name": (f"Product,Price,{joined(FISCAL)},FY\nTea,2.5,{joined(range(12))},66\n", {"Tea": ("1", list(range(12)))}),
    "weeks down": ("Week,2021,2022\n" + "".join(f"{w + 1},{w},{w + 52}\n" for w in range(52)) + "53,,\n", {"y": ("2021-01-04", list(range(104)))}),
    "days across": (f"Year,Month,{joined(range(1, 32))}\n2021,1,{joined(range(31))}\n2021,2,{joined(range(31, 59))},,,\n", {"y": ("2021-01-01", list(range(59)))}),
}  # fmt: skip


@pytest.mark.parametrize("shape", SHAPES)
def test_other_shapes(tmp_path, shape):
    content, expected = SHAPES[shape]
    assert contents(read(tmp_path, content)) == expected


@pytest.mark.parametrize(
    ("name", "labels", "first", "frequency"),
    [
        ("Year", ["98", "99", "00"], "1998", "yearly"),
        ("Year", ["2019 [note 1]", "2020*", "2021p"], "2019", "yearly"),
        ("When", ["1999-00", "2000-01", "2001-02"], "1999", "yearly"),
        ("When", ["2H20", "1H21", "2H21"], "2020-07-01", "half-yearly"),
        ("When", ["3. Quartal 2020", "4. Quartal 2020", "1. Quartal 2021"], "2020-07-01", "quarterly"),
        ("When", ["Jul-Sep 2020", "Oct-Dec 2020", "Jan-Mar 2021"], "2020-07-01", "quarterly"),
        ("When", ["2020 III", "2020 IV", "2021 I"], "2020-07-01", "quarterly"),
        ("When", ["2020 Nov", "Dec", "2021 Jan"], "2020-11-01", "monthly"),
        ("When", ["paź 2020", "lis 2020", "gru 2020"], "2020-10-01", "monthly"),
        ("When", ["май 2020", "июнь 2020", "июль 2020"], "2020-05-01", "monthly"),
        ("When", ["10/2012", "11/2012", "12/2012"], "2012-10-01", "monthly"),
        ("KW", ["51/2021", "52/2021", "01/2022"], "2021-12-20", "weekly"),
        ("When", ["Week 52, 2020", "Week 53, 2020", "Week 1, 2021"], "2020-12-21", "weekly"),
        ("When", ["w/e 07/01/2023", "w/e 14/01/2023", "w/e 21/01/2023"], "2023-01-07", "weekly"),
        ("Week", ["2023-01-01 - 2023-01-07", "2023-01-08 - 2023-01-14", "2023-01-15 - 2023-01-21"], "2023-01-01", "weekly"),
    ],
)  # fmt: skip
def test_periods_as_people_write_them(tmp_path, name, labels, first, frequency):
    panel = read(tmp_path, f"{name};y\n" + "".join(f"{label};{y}\n" for y, label in enumerate(labels, 5)))
    assert (contents(panel), panel.frequency) == ({"y": (first, [5, 6, 7])}, frequency)


@pytest.mark.parametrize(
    ("cells", "expected", "note"),
    [
        (["$ 1,200.00", "$ (300.50)", "$ -", "45 CR"], [1200, -300.5, 0, -45], "accounting"),
        (["(1.2K)", "£1.5m", "$2B", "-"], [-1200, 1.5e6, 2e9, 0], "billion"),
        (["5.5 b", ": c", "6*", "7 (p)", "[x]", "8"], [5.5, None, 6, 7, None, 8], "Flags"),
        (["3.5 e", "5 bp", "4 d"], [3.5, 5, 4], "Flags"),
        (["<10", ">100", "7"], [5, 100, 7], "bound"),
        (["0:01:30", "1:00:00", "1 day, 0:00:05"], [90, 3600, 86405], "seconds"),
        (["5 min", "12 mins", "30 min"], [5, 12, 30], "'min'"),
        (["5m", "12m", "30m"], [5, 12, 30], "'m'"),
    ],
)
def test_marked_numbers(tmp_path, cells, expected, note):
    panel = read(tmp_path, "t,y\n" + "".join(f'{t},"{cell}"\n' for t, cell in enumerate(cells, 1)))
    assert contents(panel) == {"y": ("1", expected)}
    assert note in " ".join(panel.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("t,y\n1,5 min\n2,2 h\n3,30 s\n", "line 3.*unit"),
        ("t,y\n1,1:30\n2,2:15\n", "line 2.*duration"),
        ("t,y\n1,950\n2,1.2m\n3,900\n", "line 3.*unit"),
        ("id,2021,2022\na,5 min,2 h\nb,7 min,3 h\n", "line 2.*unit"),
        ("id,Jan-21,Feb-21,Mar-21,Arp-21\na,1,2,3,4\n", "'Arp-21' is not a date"),
        ("Day,y\n" + "".join(f"{day}-Jan,{day}\n" for day in range(1, 20)), "day without its year"),
        ("Term,y\nFall 2021,4\nSpring 2021,3\nFall 2020,2\n", "newest seem to come first"),
        ("Week,y\n2021-51,1\n2021-52,2\n2021-53,3\n", "line 4.*2021 has 52"),
        ("Year,Month,y\n" + "".join(f"2021,{month},1\n" for month in range(1, 14)), "line 14.*not a date"),
        ("id,2020-01,2020-02\na,1,2\nb,4,5\n\nid,2021-01,2021-02\na,1,1\nb,2,2\n", "line 5.*second table"),
    ],
)
def test_what_the_file_cannot_settle_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_a_code_fence_is_no_series_and_an_empty_row_hides_no_title(tmp_path):
    for name, change in [
        ("months-and-total.csv", lambda text: f"```csv\n{text}```\n"),
        ("metadata-and-three-frequencies.csv", lambda text: text.replace("\n", "\n\n", 2)),
    ]:
        text = (FILES / name).read_text()
        assert contents(read(tmp_path, change(text))) == contents(read(tmp_path, text))


def test_an_event_with_no_value_leaves_a_gap(tmp_path):
    events = "id,date,y\na,2021-01-03,1\na,2021-01-04,2\na,2021-03-09,\nb,2021-02-20,4\nb,2021-04-11,5\nb,2021-05-02,\n"
    assert contents(read(tmp_path, events, **ORDERS)) == {
        "a": ("2021-01-01", [3, 0, None, 0]),
        "b": ("2021-02-01", [4, 0, 5]),
    }


def test_regular_rows_that_are_absent_stay_gaps_when_summed(tmp_path):
    days = [day for day in np.arange("2021-01-01", "2021-04-01", dtype="M8[D]") if "2021-02" not in str(day)]
    panel = read(tmp_path, "date,y\n" + "".join(f"{day},1\n" for day in days), **ORDERS)
    assert contents(panel) == {"y": ("2021-01-01", [31, None, 31])}


@pytest.mark.parametrize("kind", ["total", "written once"])
def test_a_large_file_is_read_whole_where_rows_depend_on_others(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(pieces, "PIECE_CELLS", 300)
    rows = [
        f"{f's{one}' if kind == 'total' or not t else ''},{t + 1},{one + t}\n" for one in range(40) for t in range(9)
    ]
    rows += [f"Total,{t + 1},{sum(range(40)) + 40 * t}\n" for t in range(9)] if kind == "total" else []
    (panel,) = pieces.read_in_pieces(write(tmp_path, "id,t,y\n" + "".join(rows)), ReadOptions())
    assert contents(panel) == {f"s{one}": ("1", list(range(one, one + 9))) for one in range(40)}


def test_random_mixes_of_shapes_read_back_or_are_refused(tmp_path):
    seeds, refused = range(120), []
    for seed in seeds:
        rng = random.Random(seed)
        rows, expected = random_shape(rng)
        try:
            assert contents(read(tmp_path, as_text(rows, rng.choice(",;\t")), decimal="point")) == expected, seed
        except InputError:
            refused.append(seed)
    assert len(refused) < 0.03 * len(seeds)


def test_damaged_files_give_a_reading_or_an_input_error(tmp_path):
    rng, readings = random.Random(0), 0
    for file in sorted(FILES.iterdir()) * 6:
        with suppress(InputError):
            panel = read(tmp_path, damaged(file.read_bytes(), rng))
            assert all(len(one.ds) == len(one.y) and not np.isinf(one.y).any() for one in panel.series)
            readings += 1
    assert readings
