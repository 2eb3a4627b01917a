"""Invented numbers in the shapes of public exports."""

# A case is a line, however long.
# ruff: noqa: E501

import pytest
from reading import contents, read

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
A = [
    312,
    298,
    341,
    355,
    327,
    389,
    402,
    377,
    364,
    351,
    408,
    463,
    335,
    318,
    366,
    371,
    352,
    410,
    431,
    398,
    385,
    379,
    436,
    490,
]
B = [71, 64, 88, 93, 75, 69, 82, 97, 91, 78, 66, 85, 74, 68, 92, 99, 81, 72, 87, 103, 95, 84, 70, 90]


def joined(values, mark=","):
    return mark.join(map(str, values))


def lines(rows):
    return "".join(f"{row}\n" for row in rows)


EXPORTS = {
    "months, a year's average as M13, and padded cells": (
        "series_id   \tyear\tperiod\t   value\tfootnote_codes\n"
        + lines(f"XU001   \t{2020 + y}\tM{m + 1:02}\t  {([*A[12 * y:12 * y + 12], 360])[m]}\t" for y in (0, 1) for m in range(13)),
        {"XU001": ("2020-01-01", A)},
    ),
    "a row a year with its average and halves, below metadata": (
        [["Price index"], ["Series Id:", "XU001"], ["Area:", "Cities"], ["Years:", "2020 to 2021"], [], ["Year", *MONTHS, "Annual", "HALF1", "HALF2"],
         [2020, *A[:12], 365.6, 337, 394.2], [2021, *A[12:], 389.2, 358.7, 419.8]],
        {"y": ("2020-01-01", A)},
    ),
    "years with a trailing comma, below two lines of metadata": (
        '"Data Source","Indicators",\n\n"Last Updated Date","2024-06-28",\n\n"Country Name","Country Code","Indicator Name","2018","2019","2020","2021",\n'
        '"Aland","ALA","Output","","5.5","6.5","7",\n"Borvia","BOR","Output","1","2","4","",\n',
        {"Aland": ("2019", [5.5, 6.5, 7]), "Borvia": ("2018", [1, 2, 4])},
    ),
    "years with a prefix, each beside its flag": (
        "Area Code,Area,Item,Unit,Y2018,Y2018F,Y2019,Y2019F,Y2020,Y2020F\n2,Aland,Rye,t,5,A,6,E,8,A\n2,Aland,Oats,t,15,A,19,A,17,X\n3,Borvia,Rye,t,25,A,21,A,29,A\n",
        {"2/Aland/Rye/t": ("2018", [5, 6, 8]), "2/Aland/Oats/t": ("2018", [15, 19, 17]), "3/Borvia/Rye/t": ("2018", [25, 21, 29])},
    ),
    "German, with a year and a month in unnamed columns, and a footer": (
        "Tabelle: 61111-0002\nPreisindex: Monate;;;\n;;Index;Umsatz\n;;2020=100;in EUR\n"
        + lines(f"2020;{month};{A[m]},5;{B[m]},0" for m, month in enumerate(["Januar", "Februar", "März", "April", "Mai", "Juni"]))
        + "__________\n© Statistisches Amt, 2024\nStand: 01.02.2024 / 10:00:00\n",
        {"Index": ("2020-01-01", [y + 0.5 for y in A[:6]]), "Umsatz": ("2020-01-01", B[:6])},
    ),
    "nine rows of metadata, some of them dates and counts": (
        ",Sales ; Tea ;,Sales ; Jam ;\nUnit,$ Millions,$ Millions\nSeries Type,Original,Original\nFrequency,Month,Month\nCollection Month,1,1\n"
        "Series Start,Jan-2020,Jan-2020\nSeries End,Dec-2021,Dec-2021\nNo. Obs,24,24\nSeries ID,A1X,A2X\n"
        + lines(f"{MONTHS[t % 12]}-{2020 + t // 12},{A[t]},{B[t]}" for t in range(24)),
        {"Sales ; Tea ;": ("2020-01-01", A), "Sales ; Jam ;": ("2020-01-01", B)},
    ),
    "Dutch codes for months, quarters and years in one column": (
        "ID;Perioden;Omzet_1\n"
        + lines(f"{n};{code};{y}" for n, (code, y) in enumerate([*((f"2020MM{m + 1:02}", A[m]) for m in range(6)), ("2020KW01", 951), ("2020KW02", 1071), ("2020JJ00", 2022)])),
        {"Omzet_1": ("2020-01-01", A[:6])},
    ),
    "a long table with many columns of codes": (
        "REF_DATE,GEO,DGUID,Products,UOM,UOM_ID,SCALAR_ID,VECTOR,COORDINATE,VALUE,STATUS,DECIMALS\n"
        + lines(f"2020-{t + 1:02},Aland,2016A01,{name},Units,300,0,v4{k},1.{k},{y[t]},,0" for t in range(8) for k, (name, y) in enumerate([("Tea", A), ("Jam", B)])),
        {"Tea": ("2020-01-01", A[:8]), "Jam": ("2020-01-01", B[:8])},
    ),
    "years written once over quarters, with line numbers and notes": (
        'Table 1.1 Output\n[Billions]\nLast Revised on: May 30 2024\nLine,,2020,,,,2021,,,\n,,Q1,Q2,Q3,Q4,Q1,Q2,Q3,Q4\n'
        f"1,    Goods,{joined(A[:8])}\n2,    Services,{joined(B[:8])}\nLegend / Footnotes:\n1. Includes repairs.\n",
        {"Goods": ("2020-01-01", A[:8]), "Services": ("2020-01-01", B[:8])},
    ),
    "years beside columns of flags, and a legend": (
        [["Dataset:", "Output [xx_10]"], ["Last updated:", "14/03/2023 23:00"], [], ["TIME", "2019", None, "2020", None, "2021", None], ["GEO (Labels)"],
         ["Aland", 5.5, None, 6.5, "p", 7.5, "e"], ["Borvia", ":", None, 3, None, 4, "p"], [], ["Special value"], [":", "not available"], ["p", "provisional"]],
        {"Aland": ("2019", [5.5, 6.5, 7.5]), "Borvia": ("2020", [3, 4])},
    ),
    "temperatures by year and month, with seasons and stars": (
        f"Land and ocean means\nYear,{joined(MONTHS)},J-D,D-N,DJF,MAM\n2020,{joined(A[:12])},365,***,***,341\n2021,{joined(A[12:20])},***,***,***,***,***,***,372,363\n",
        {"y": ("2020-01-01", A[:20])},
    ),
    "a station's months in fixed columns, with estimates starred": (
        "yyyy mm tmax rain\n" + lines(f"2020 {m + 1} {A[m]}.5{'*' * (m == 3)} {B[m]}" for m in range(12)),
        {"tmax": ("2020-01-01", [y + 0.5 for y in A[:12]]), "rain": ("2020-01-01", B[:12])},
    ),
    "a day a row and an hour a column": (
        f"Date,{joined(f'{hour:02}:00' for hour in range(24))},Total\n2021-03-01,{joined(A)},{sum(A)}\n2021-03-02,{joined(B)},{sum(B)}\n",
        {"y": ("2021-03-01T00:00:00", A + B)},
    ),
    "statements with the newest year first, after the last twelve months": (
        'Breakdown,TTM,12/31/2023,12/31/2022,12/31/2021\nRevenue,"1,410","1,350","1,200","1,050"\nOther income,(12),(30),-,45\n',
        {"Revenue": ("2021-12-31", [1050, 1200, 1350]), "Other income": ("2021-12-31", [45, 0, -30])},
    ),
    "a ledger's sections, each with its total": (
        f"Tea Shop Ltd\nProfit and Loss\n\n,{joined(m + ' 2021' for m in MONTHS[:4])},Total\nIncome,,,,,\n   Tea,{joined(A[:4])},{sum(A[:4])}\n   Jam,{joined(B[:4])},{sum(B[:4])}\n"
        f"Total Income,{joined(a + b for a, b in zip(A[:4], B, strict=False))},{sum(A[:4] + B[:4])}\nExpenses,,,,,\n   Rent,50,50,50,55,205\n   Wages,90,95,92,97,374\nTotal Expenses,140,145,142,152,579\n\n"
        '"Monday, May 03, 2021 10:15 AM - Accrual Basis"\n',
        {"Income/Tea": ("2021-01-01", A[:4]), "Income/Jam": ("2021-01-01", B[:4]), "Expenses/Rent": ("2021-01-01", [50, 50, 50, 55]), "Expenses/Wages": ("2021-01-01", [90, 95, 92, 97])},
    ),
    "a pivot table that nests years, quarters and months": (
        [["Row Labels", "Sum of Units"],
         *(row for y in (0, 1) for row in [[2020 + y, sum(A[12 * y : 12 * y + 12])], *(row for q in range(4) for row in [[f"Qtr{q + 1}", sum(A[12 * y + 3 * q :][:3])], *([MONTHS[m], A[12 * y + m]] for m in range(3 * q, 3 * q + 3))])]),
         ["Grand Total", sum(A)]],
        {"Sum of Units": ("2020-01-01", A)},
    ),
    "web analytics with comments above and a total below": (
        "# ------------\n# All Web Site Data\n# 20210301-20210310\n# ------------\n\nDay Index,Users\n"
        + lines(f'3/{day + 13}/21,"{A[day] * 10:,}"' for day in range(10)) + f',"{sum(A[:10]) * 10:,}"\n',
        {"Users": ("2021-03-13", [10 * y for y in A[:10]])},
    ),
    "quotes with the newest first, and volumes in K and M": (
        '"Date","Price","Vol.","Change %"\n"03/19/2021","1,741.7","1.2M","0.53%"\n"03/18/2021","1,732.5","987.5K","0.31%"\n"03/17/2021","1,727.1","1.05M","-0.22%"\n',
        {"Price": ("2021-03-17", [1727.1, 1732.5, 1741.7]), "Vol.": ("2021-03-17", [1050000, 987500, 1200000]), "Change %": ("2021-03-17", [-0.22, 0.31, 0.53])},
    ),
    "Chinese months across, the newest first": (
        f"数据库：月度数据\n时间：最近6个月\n指标,{joined(f'2021年{m}月' for m in range(6, 0, -1))}\n绿茶,{joined(A[5::-1])}\n果酱,{joined(B[5::-1])}\n数据来源：统计局\n",  # noqa: RUF001
        {"绿茶": ("2021-01-01", A[:6]), "果酱": ("2021-01-01", B[:6])},
    ),
    "split years written once beside their months": (
        "Year,Month,Attendances,Admissions\n" + lines(f"{'' if t % 12 else f'{2019 + t // 12}-{20 + t // 12}'},{MONTHS[(t + 3) % 12]},{A[t]},{B[t]}" for t in range(24)),
        {"Attendances": ("2019-04-01", A), "Admissions": ("2019-04-01", B)},
    ),
}  # fmt: skip


@pytest.mark.parametrize("shape", EXPORTS)
def test_exports_need_no_options(tmp_path, shape):
    content, expected = EXPORTS[shape]
    assert contents(read(tmp_path, content)) == expected
