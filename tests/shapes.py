"""Writes a random panel in a random mix of the shapes that analysts' files have."""

import calendar
import csv
import io
from itertools import groupby
from typing import NamedTuple

import pandas as pd

REGIONS = ["North", "South", "Île", "West End", "007", "Zone 5"]
PRODUCTS = ["Tea", "Jam", "Oil", "Rye", "Allspice", "Nuts, salted", "B12"]
TOTALS = ["Total", "Grand Total", "TOTAL", "Gesamt", "Sum"]
MONTHS = [
    list(calendar.month_abbr)[1:],
    list(calendar.month_name)[1:],
    ["Jan", "Feb", "Mrz", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"],
    ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."],
    ["ENE", "FEB", "MAR", "ABR", "MAY", "JUN", "JUL", "AGO", "SEP", "OCT", "NOV", "DIC"],
]
SPELLINGS = {
    12: [
        "{y}-{n:02}",
        "{p} {y}",
        "{p}-{yy}",
        "{yy}-{p}",
        "{y}M{n:02}",
        "{y} {p}",
        "{y}-{n:02}-01",
        "{n}/{y}",
        "{p} {y}*",
    ],
    4: ["{y}Q{n}", "Q{n} {y}", "{n}Q{yy}", "FY{yy} Q{n}", "{y}-T{n}", "Q{n} '{yy}", "{y} Q{n} (p)"],
    1: ["{y}", "FY{y}", "{y}/{next}", "{y} [YR{y}]", "{y}-{next}", "Y{y}"],
}
NUMBERS = [
    str,
    lambda y: f"{y:,}",
    lambda y: f"{y} p" if y % 5 == 0 else str(y),
    lambda y: f"{y / 1000:g}K" if abs(y) < 10**6 else str(y),
    lambda y: f"$ {y:,}" if y >= 0 else f"$ ({-y:,})",
]


class Shape(NamedTuple):
    rows: list[list[str]]
    expected: dict[str, tuple[str, list[int]]]  # each series' first date and values


def random_shape(rng):
    per_year, first_year = rng.choice([12, 12, 4, 1]), rng.randint(1985, 2020)
    start = rng.choice([0, 0, rng.randrange(per_year)])
    ticks = range(start, start + rng.randint(2, 4) * max(per_year, 3) - rng.choice([0, 0, 1]))
    periods = [(first_year + tick // per_year, tick % per_year + 1) for tick in ticks]
    products = rng.sample(PRODUCTS, rng.randint(2, 4))
    regions = rng.sample(REGIONS, rng.randint(2, 3)) if rng.random() < 0.5 else []
    keys = [(region, product) for region in regions for product in products] or [(one,) for one in products]
    low = rng.choice([100, -500])
    panel = {key: {period: rng.randint(low, 9000) for period in periods} for key in keys}
    first = pd.Timestamp(first_year, 1 + start * 12 // per_year, 1)
    expected = {
        "/".join(key): (str(first.date()) if per_year > 1 else str(first_year), list(panel[key].values()))
        for key in keys
    }
    layouts = [_across, _down, _long] + [_year_a_row, _year_a_column] * (per_year > 1)
    rows = rng.choice(layouts)(_Writer(rng, per_year, periods, panel))
    above = rng.choice([[], [["Sales report"], []], [["Source:", "Ledger"], ["Unit:", "pieces"], []]])
    below = rng.choice([[], [[], ["Source: invented"]], [["* provisional"], ["Last updated: 06/28/2024"]]])
    return Shape(above + rows + below, expected)


def as_text(rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def damaged(content, rng):
    """With some bytes changed, cut or repeated."""
    data = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 5, 20])):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([1, 1, 3, 20, 200, len(data)])
        changed = bytes([rng.choice([rng.randrange(256), *b',;"\n\t0199-/.:QFY '])])
        data[start:end] = rng.choice([changed + data[start + 1 : end], b"", data[start:end] * rng.choice([2, 3, 30])])
        del data[100_000:]
    return bytes(data)


class _Writer:
    def __init__(self, rng, per_year, periods, panel):
        self.rng, self.per_year, self.periods, self.panel = rng, per_year, periods, panel
        self.parts = rng.choice(MONTHS) if per_year == 12 else ["Q1", "Q2", "Q3", "Q4"]
        self.spelling, self.number, self.total = (rng.choice(one) for one in (SPELLINGS[per_year], NUMBERS, TOTALS))
        self.key_names = ["Region", "Product"][-len(next(iter(panel))) :]
        self.newest_first, self.once = self.maybe(0.25), self.maybe()

    def maybe(self, chance=0.5):
        return self.rng.random() < chance

    def series(self):
        """Labels and the keys that they sum, with or without totals."""
        entries, subtotals = [], len(self.key_names) > 1 and self.maybe()
        for region, keys in groupby(self.panel, lambda key: key[0]):
            keys = list(keys)
            entries += [(key, [key]) for key in keys] + [((f"{region} Total", ""), keys)] * subtotals
        return entries + [((self.total, "")[: len(self.key_names)], list(self.panel))] * self.maybe()

    def times(self):
        """A label, the same as a year and a part, and the periods that it sums."""
        entries, yearly = [], self.per_year > 1 and self.maybe(0.4) and self.rng.choice(["{} Total", "{}", "FY{}"])
        for year, periods in groupby(self.periods[:: -1 if self.newest_first else 1], lambda period: period[0]):
            periods = list(periods)
            for _, n in periods:
                fields = {"y": year, "yy": f"{year % 100:02}", "next": f"{(year + 1) % 100:02}", "n": n}
                entries.append(
                    (self.spelling.format(p=self.parts[n - 1], **fields), (str(year), self.parts[n - 1]), [(year, n)])
                )
            entries += [(yearly.format(year), (str(year), "Total"), periods)] if yearly else []
        return entries + [(self.total, (self.total, ""), self.periods)] * self.maybe(0.4)

    def cell(self, keys, periods):
        values = [self.panel[key][period] for key in keys for period in periods if period in self.panel[key]]
        return self.number(sum(values)) if values else ""

    def written(self, labels):
        """Perhaps with each outer label only once."""
        outer = ["" if self.once and at and labels[at - 1][0] == one[0] else one[0] for at, one in enumerate(labels)]
        return [[first, *one[1:]] if len(one) > 1 else list(one) for first, one in zip(outer, labels, strict=True)]


def _header(names, levels):
    """The names of the label columns stand in the last row."""
    rows = [list(row) for row in zip(*levels, strict=True)]
    return [[""] * len(names) + row for row in rows[:-1]] + [names + rows[-1]]


def _across(w):
    series, times = w.series(), w.times()
    levels = (
        w.written([time[1] for time in times]) if w.per_year > 1 and w.maybe(0.4) else [[time[0]] for time in times]
    )
    names, labels = w.key_names, w.written([labels for labels, _ in series])
    if len(names) > 1 and w.maybe(0.3):  # both levels in one column
        groups = [list(keys) for _, keys in groupby(w.panel, lambda key: key[0])]
        bare = w.maybe()
        series = [
            one for keys in groups for one in [(keys[0][:1], [] if bare else keys), *((key[1:], [key]) for key in keys)]
        ]
        names, labels = ["Row Labels"], [list(labels) for labels, _ in series]
    elif w.maybe(0.3):
        names, labels = [*names, "Weight"], [[*one, f"{w.rng.uniform(1, 9):.2f}"] for one in labels]
    body = [own + [w.cell(keys, time[2]) for time in times] for own, (_, keys) in zip(labels, series, strict=True)]
    return _header(names, levels) + body


def _period_columns(w, times):
    if w.per_year > 1 and w.maybe(0.4):
        return ["Year", "Month" if w.per_year == 12 else "Quarter"], w.written([time[1] for time in times])
    return [w.rng.choice(["Period", "Date", "When"])], [[time[0]] for time in times]


def _down(w):
    series, times = w.series(), w.times()
    names, labels = _period_columns(w, times)
    body = [own + [w.cell(keys, time[2]) for _, keys in series] for own, time in zip(labels, times, strict=True)]
    return _header(names, w.written([labels for labels, _ in series])) + body


def _long(w):
    times, w.once = w.times(), False
    names, labels = _period_columns(w, times)
    body = [
        [*key, *own, w.cell(keys, time[2])] for key, keys in w.series() for own, time in zip(labels, times, strict=True)
    ]
    if w.maybe(0.3):
        w.rng.shuffle(body)
    return [[*w.key_names, *names, "Amount"], *body]


def _year_a_row(w):
    years = sorted({year for year, _ in w.periods}, reverse=w.newest_first)
    columns = [(w.parts[n], [n + 1]) for n in range(w.per_year)] + [(w.total, range(1, 13))] * w.maybe()
    rows = [(key, keys, year) for key, keys in w.series() for year in years]
    labels = w.written([(*key, str(year)) for key, _, year in rows])
    cells = [[w.cell(keys, [(year, n) for n in parts]) for _, parts in columns] for _, keys, year in rows]
    return [[*w.key_names, "Year", *(name for name, _ in columns)], *map(list.__add__, labels, cells)]


def _year_a_column(w):
    years = sorted({year for year, _ in w.periods}, reverse=w.newest_first)
    parts = [(w.parts[n], [n + 1]) for n in range(w.per_year)] + [(w.total, range(1, 13))] * w.maybe()
    rows = [(key, keys, part) for key, keys in w.series() for part in parts]
    labels = w.written([(*key, part[0]) for key, _, part in rows])
    cells = [[w.cell(keys, [(year, n) for n in part[1]]) for year in years] for _, keys, part in rows]
    return [[*w.key_names, "Period", *map(str, years)], *map(list.__add__, labels, cells)]
