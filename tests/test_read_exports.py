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
    "a text file with metadata, wrapped notes and aligned columns": (
        "Title:               Retail Sales: Tea\nSeries ID:           TEA01\nFrequency:           Monthly\nDate Range:          2020-01-01 to 2021-12-01\n"
        "Notes:               The figures are estimates, which the office\n                     revises each spring.\n\nDATE         VALUE\n"
        + lines(f"{2020 + t // 12}-{t % 12 + 1:02}-01   {A[t]}" for t in range(24)),
        {"VALUE": ("2020-01-01", A)},
    ),
    "a year, a month and a decimal date, below comments with commas": (
        "# Monthly means, from daily ones.\n# Use them freely, but cite the source.\n#\nyear,month,decimal date,average,deseasonalized\n"
        + lines(f"{2020 + t // 12},{t % 12 + 1},{2020 + (t + 0.5) / 12:.4f},{A[t]},{B[t]}" for t in range(24)),
        {"average": ("2020-01-01", A), "deseasonalized": ("2020-01-01", B)},
    ),
    "monthly returns, then yearly ones under the same header": (
        "This file was created using the 202112 database.\nThe bill's return is from another source, Inc.\n\n,Mkt-RF,SMB\n"
        + lines(f"{2020 + t // 12}{t % 12 + 1:02},   {A[t]},   {B[t]}" for t in range(24))
        + "\n Annual Factors: January-December \n,Mkt-RF,SMB\n  2020,   41,   9\n  2021,   44,   10\n\nCopyright 2022 The Library\n",
        {"Mkt-RF": ("2020-01-01", A), "SMB": ("2020-01-01", B)},
    ),
    "six rows of header, and ND on a holiday": (
        '"Series Description","Yield at 1 year","Yield at 5 years"\n"Unit:","Percent:_Per_Year","Percent:_Per_Year"\n"Multiplier:","1","1"\n"Currency:","NA","NA"\n'
        '"Unique Identifier: ","H15/Y01","H15/Y05"\n"Time Period","Y01","Y05"\n'
        + lines(f"2021-03-{day:02},{'ND' if day == 8 else A[t]},{'ND' if day == 8 else B[t]}" for t, day in enumerate([1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 15, 16])),
        {"Y01": ("2021-03-01", [*A[:5], None, *A[6:12]]), "Y05": ("2021-03-01", [*B[:5], None, *B[6:12]])},
    ),
    "a central bank's series beside its flags, with a comment below": (
        '"",BB.M.TEA,BB.M.TEA_FLAGS\n"",Turnover of tea,\nunit,EURO,\nunit multiplier,Millions,\nlast update,2022-02-01 10:15:09,\n'
        + lines(f"2020-{t + 1:02},{A[t]},{'Provisional value' * (t > 9)}" for t in range(12)) + '"","Break in the method, from 2019.",\n',
        {"BB.M.TEA": ("2020-01-01", A[:12])},
    ),
    "French, with a bank's number, codes and the newest first": (
        '"Libellé";"Indice du thé";"Codes"\n"idBank";"001759970";""\n"Dernière mise à jour";"15/03/2022 08:45";""\n"Période";"";""\n'
        + lines(f'"2020-{t + 1:02}";"{A[t]}.5";"{"P" if t > 9 else "A"}"' for t in range(11, -1, -1)),
        {"Indice du thé": ("2020-01-01", [y + 0.5 for y in A[:12]])},
    ),
    "Portuguese months under a merged word": (
        '"Tabela 1737 - Vendas"\n"Variável - Número-índice"\n"Região";"Mês"\n'
        f'"Região";{joined((f"{m} 2020" for m in ["janeiro", "fevereiro", "março", "abril", "maio", "junho"]), ";")}\n"Norte";{joined(A[:6], ";")}\n"Sul";{joined(B[:6], ";")}\n"Fonte: Instituto - Pesquisa Mensal"\n',
        {"Norte": ("2020-01-01", A[:6]), "Sul": ("2020-01-01", B[:6])},
    ),
    "a measure and a Nordic quarter in each heading": (
        f'"region",{joined(f"{what} {2020 + t // 4}K{t % 4 + 1}" for what in ("Births", "Deaths") for t in range(6))}\n"01 Aland",{joined(A[:12])}\n"03 Borvia",{joined(B[:12])}\n',
        {"01 Aland/Births": ("2020-01-01", A[:6]), "01 Aland/Deaths": ("2020-01-01", A[6:12]), "03 Borvia/Births": ("2020-01-01", B[:6]), "03 Borvia/Deaths": ("2020-01-01", B[6:12])},
    ),
    "regions with a number and a rank, and month ends across": (
        f"RegionID,SizeRank,RegionName,RegionType,StateName,2020-01-31,2020-02-29,2020-03-31,2020-04-30\n102001,0,Aland,country,,{joined(A[:4])}\n"
        f'394913,1,"Port Elm, NY",msa,NY,{joined(B[:4])}\n753899,2,"Oak Bay, CA",msa,CA,,{joined(B[5:8])}\n',
        {"102001": ("2020-01-31", A[:4]), "394913": ("2020-01-31", B[:4]), "753899": ("2020-02-29", B[5:8])},
    ),
    "entities whose code is sometimes empty": (
        "Entity,Code,Year,Tea per head (kg)\n" + lines(f"{name},{2015 + t},{y[t]}" for name, y in [("Aland,ALA", A), ("Low-income countries,", B)] for t in range(6)),
        {"Aland": ("2015", A[:6]), "Low-income countries": ("2015", B[:6])},
    ),
    "each hour as a range": (
        '"Time (UTC)","Day-ahead Load [MW]","Actual Load [MW]"\n'
        + lines(f'"13.03.2021 {t:02}:00 - {13 + (t + 1) // 24}.03.2021 {(t + 1) % 24:02}:00","{A[t]}","{B[t]}"' for t in range(24)),
        {"Day-ahead Load [MW]": ("2021-03-13T00:00:00", A), "Actual Load [MW]": ("2021-03-13T00:00:00", B)},
    ),
    "German days from and to, with thousands": (
        "Datum von;Datum bis;Netzlast [MWh];Pumpspeicher [MWh]\n" + lines(f"{t + 1:02}.03.2021;{t + 2:02}.03.2021;1.{A[t]},25;{B[t]},50" for t in range(14)),
        {"Netzlast [MWh]": ("2021-03-01", [y + 1000.25 for y in A[:14]]), "Pumpspeicher [MWh]": ("2021-03-01", [y + 0.5 for y in B[:14]])},
    ),
    "months as decimals, so that October is .1": (
        [["Stock market data"], ["Date", "Price", "Dividend"], *([round(2020 + t // 12 + (t % 12 + 1) / 100, 2), A[t], B[t]] for t in range(24))],
        {"Price": ("2020-01-01", A), "Dividend": ("2020-01-01", B)},
    ),
    "a year and the day of the year, below a marked header": (
        "-BEGIN HEADER-\nDaily data at native resolution\nDates (month/day/year): 12/20/2020 through 01/12/2021\nT2M     Temperature at 2 Meters (C)\n-END HEADER-\nYEAR,DOY,T2M,RH2M\n"
        + lines(f"{2020 + (t > 11)},{t - 11 if t > 11 else 355 + t},{A[t]},{B[t]}" for t in range(24)),
        {"T2M": ("2020-12-20", A), "RH2M": ("2020-12-20", B)},
    ),
    "months marked as preliminary or revised, the newest first": (
        [["Value of work put in place"], ["(Millions of dollars. Details may not add to totals due to rounding.)"], [], ["Date", "Lodging", "Office"],
         *([f"{MONTHS[t]}-20{'p' if t == 11 else 'r' * (t > 8)}", A[t], B[t]] for t in range(11, -1, -1)), [], ["p Preliminary"], ["r Revised"]],
        {"Lodging": ("2020-01-01", A[:12]), "Office": ("2020-01-01", B[:12])},
    ),
    "a year and a week through week 53, with X for no value": (
        "VISITS REPORTED BY SENTINEL PROVIDERS\nREGION TYPE,REGION,YEAR,WEEK,AGE 25-49,ILITOTAL\n"
        + lines(f"States,{name},{2020 + (t > 5)},{t - 5 if t > 5 else 48 + t},X,{y[t]}" for t in range(12) for name, y in [("Aland", A), ("Borvia", B)]),
        {"Aland": ("2020-11-23", A[:12]), "Borvia": ("2020-11-23", B[:12])},
    ),
    "years across, and then the year in which estimates start": (
        "Country\tSubject Descriptor\tUnits\tScale\t2019\t2020\t2021\t2022\tEstimates Start After\nAland\tOutput\tDollars\tBillions\t1,312.5\t1,298.1\t1,341.0\t1,355.2\t2021\n"
        "Borvia\tOutput\tDollars\tBillions\tn/a\t64.5\t88.25\t--\t2020\n\nMonetary Fund, Outlook Database, April 2022\n",
        {"Aland": ("2019", [1312.5, 1298.1, 1341, 1355.2]), "Borvia": ("2020", [64.5, 88.25])},
    ),
    "hours named by their end, up to 24:00": (
        "Hour Ending,COAST,EAST\n" + lines(f"03/{13 + t // 24}/2021 {t % 24 + 1:02}:00,{(A + B)[t]},{(B + A)[t]}" for t in range(48)),
        {"COAST": ("2021-03-13T01:00:00", A + B), "EAST": ("2021-03-13T01:00:00", B + A)},
    ),
    "years across, then growth rates and a share under years again": (
        [["Tea: Consumption*"], [None, None, None, None, None, None, "Growth rate per annum", None, "Share"], ["Tonnes", 2017, 2018, 2019, 2020, 2021, 2021, "2011-21", 2021], [],
         ["Aland", *A[:5], -0.079, 0.012, 0.813], ["Borvia", *B[:5], -0.194, 0.014, 0.187], ["Total World", *(a + b for a, b in zip(A[:5], B, strict=False)), -0.103, 0.012, 1], [], [" * Excludes herbs."]],
        {"Aland": ("2017", A[:5]), "Borvia": ("2017", B[:5])},
    ),
    "a station's hours as ten digits, with a mark at each line's end": (
        "STATIONS_ID;MESS_DATUM;TT_TU;RF_TU;eor\n" + lines(f"       433;20210301{t:02};  {A[t]}.5;  {B[t]}.0;eor" for t in range(24)),
        {"TT_TU": ("2021-03-01T00:00:00", [y + 0.5 for y in A]), "RF_TU": ("2021-03-01T00:00:00", B)},
    ),
}  # fmt: skip


@pytest.mark.parametrize("shape", EXPORTS)
def test_exports_need_no_options(tmp_path, shape):
    content, expected = EXPORTS[shape]
    assert contents(read(tmp_path, content)) == expected
