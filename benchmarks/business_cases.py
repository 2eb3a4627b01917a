"""Invents series of each kind that businesses have, and counts the forecasts that lie near the noise-free values.

    python benchmarks/business_cases.py [--seeds N] [--first N] [KIND ...]

Unlike the tests, it uses the default models and weights.
"""

import argparse
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import forepool

PERIODS = {"MS": 12, "ME": 12, "QS": 4, "W-MON": 52, "W-SUN": 52, "D": 7, "h": 24, "30min": 48}


class Shop:
    """A level with a smooth season and some noise. A kind changes the `truth`, or what is `seen` of it."""

    def __init__(self, random: np.random.Generator, *choices: tuple[str, int, int, int], swing: float = 0.25) -> None:
        """A choice is a frequency, the least and the greatest length, and the horizon."""
        self.freq, least, most, self.horizon = choices[random.integers(len(choices))]
        self.length, self.period = int(random.integers(least, most + 1)), PERIODS[self.freq]
        start = pd.Timestamp("2011-01-01") + pd.Timedelta(days=int(random.integers(2500)))
        self.ds = pd.date_range(start, periods=self.length + self.horizon, freq=self.freq)
        self.time = np.arange(len(self.ds))
        wave = np.sin(2 * np.pi * (self.time / self.period + random.random()))
        self.truth = random.uniform(80, 1500) * (1 + swing * wave)
        self.seen = random.lognormal(0, random.uniform(0.025, 0.045), len(self.ds))
        self.rows, self.band = np.ones(len(self.ds), bool), 0.12
        self.columns, self.settings, self.others = dict[str, Any](), dict[str, Any](), list[pd.DataFrame]()

    def fault(self) -> str:
        is_past = self.time < self.length
        y = np.where(is_past, self.truth * self.seen, np.nan).round(1)
        table = pd.DataFrame({"unique_id": "a", "ds": self.ds, "y": y, **self.columns})
        table = pd.concat([table[self.rows & (is_past | bool(self.columns))], *self.others])
        ahead = self.rows & ~is_past
        settings = self.settings | ({"data.regressors": list(self.columns)} if self.columns else {})
        result = forepool.forecast(table, horizon=int(ahead.sum()), settings=settings)
        made = result.forecasts.query("unique_id == 'a'").set_index("ds")["forecast"].reindex(self.ds[ahead])
        misses = (made / np.maximum(self.truth[ahead], 1e-9) - (self.truth[ahead] > 0)).abs().fillna(np.inf)
        if misses.max() <= self.band:
            return ""
        told = result.series.query("unique_id == 'a'")["note"].iloc[0]
        return f"{self.length} x {self.freq}, {misses.idxmax()} is off by {min(misses.max(), 9.99):.0%} ({told})"


Random = np.random.Generator
KINDS: dict[str, Callable[[Random], Shop]] = {}
MONTHS, DAYS, WEEKS = ("MS", 36, 72, 12), ("D", 90, 300, 14), ("W-MON", 110, 200, 8)


def kind(function: Callable[[Random], Shop]) -> Callable[[Random], Shop]:
    return KINDS.setdefault(function.__name__, function)


@kind
def closed_nights(random: Random) -> Shop:
    shop = Shop(random, ("h", 500, 900, 168), ("h", 672, 672, 168), ("30min", 1050, 1400, 96))
    shop.truth *= (shop.ds.hour >= random.integers(6, 11)) & (shop.ds.hour < random.integers(17, 23))
    shop.truth *= np.where(shop.ds.day_of_week > 4, random.choice([1, 1.6, 0.6]), 1)
    shop.truth *= (shop.ds.day_of_week < 6) | (random.random() < 0.6)
    shop.band = 0.18
    return shop


@kind
def closed_weekdays(random: Random) -> Shop:
    shop = Shop(random, ("D", 60, 300, 28))
    shop.truth *= ~shop.ds.day_of_week.isin([6, random.choice([0, 2, 5, 6])]) * (
        1 + shop.time / random.choice([250, 1e9])
    )
    shop.band = 0.18
    return shop


@kind
def off_season(random: Random) -> Shop:
    shop = Shop(random, ("MS", 36, 60, 12), ("QS", 16, 30, 4), ("W-MON", 160, 260, 52), ("D", 1100, 1300, 200), swing=0)
    year = (shop.time / (365.25 if shop.freq == "D" else shop.period) + random.random()) % 1 / random.uniform(0.5, 0.75)
    shop.truth *= (year < 1) * (0.3 + np.sin(np.pi * year.clip(0, 1)))
    shop.band = 0.25
    if shop.freq == "D":  # the dates that open and close move by a day
        shop.band = 1.01
    return shop


@kind
def opening_hours(random: Random) -> Shop:
    shop = Shop(random, ("h", 400, 900, 72), ("30min", 800, 1400, 96))
    shop.rows = (shop.ds.hour >= random.integers(6, 11)) & (shop.ds.hour < random.integers(16, 22))
    shop.rows &= shop.ds.day_of_week < random.choice([6, 7])
    return shop


@kind
def market_days(random: Random) -> Shop:
    shop = Shop(random, DAYS, swing=0.35)
    shop.rows = shop.ds.day_of_week.isin(random.permutation(7)[: random.integers(2, 6)])
    shop.rows[: shop.length - 7] &= random.random(shop.length - 7) > random.choice([0, 0.04])
    return shop


@kind
def discontinued(random: Random) -> Shop:
    shop = Shop(random, MONTHS, DAYS, WEEKS, ("QS", 20, 40, 4))
    shop.truth[shop.length - random.integers(15, 40) // (1 if shop.freq == "D" else 4) :] = 0
    return shop


@kind
def ragged_ends(random: Random) -> Shop:
    shop = Shop(random, ("MS", 40, 60, 3), DAYS, WEEKS, swing=random.choice([0, 0.2]))
    shop.others = [
        pd.DataFrame({"unique_id": "b", "ds": shop.ds, "y": 2 * shop.truth * shop.seen[::-1]})[: shop.length]
    ]
    shop.rows[shop.length - random.integers(1, 9) : shop.length], shop.settings = False, {"forecast.align": True}
    return shop


@kind
def new_item(random: Random) -> Shop:
    shop = Shop(random, MONTHS, DAYS, WEEKS, swing=random.choice([0, 0.3]))
    for name in range(random.integers(4, 12)):
        y = shop.truth * random.uniform(0.7, 1.4) * random.lognormal(0, 0.12, len(shop.ds))
        shop.others.append(pd.DataFrame({"unique_id": f"{name}", "ds": shop.ds, "y": y})[: shop.length])
    shop.rows[: shop.length - 3], shop.band = False, 0.22
    shop.seen[shop.length - 3 : shop.length] = [0.82, 0.95, 1.14][:: random.choice([1, -1])]
    return shop


@kind
def rare_promotion(random: Random) -> Shop:
    shop = Shop(random, ("W-MON", 80, 150, 4), DAYS, ("MS", 48, 80, 4), swing=random.choice([0, 0.15]))
    offer = np.isin(shop.time, [*random.permutation(shop.length)[: random.integers(3, 7)], shop.length + 1])
    shop.truth *= np.where(offer, random.uniform(1.4, 2.5), 1)
    shop.columns = {"promotion": offer.astype(int)}
    return shop


@kind
def price(random: Random) -> Shop:
    shop = Shop(random, WEEKS, DAYS, MONTHS, swing=random.choice([0, 0.15]))
    prices = random.choice([1.99, 2.49, 2.79, 2.99], len(shop.ds) // 3 + 1).repeat(3)[: len(shop.ds)]
    shop.truth, shop.columns = shop.truth * (prices / 2.5) ** -random.uniform(0.8, 2), {"price": prices}
    return shop


@kind
def open_flag(random: Random) -> Shop:
    shop = Shop(random, DAYS, WEEKS, swing=0.1)
    is_open = ~np.isin(shop.time, [*random.permutation(shop.length)[: random.integers(2, 12)], shop.length + 3])
    shop.truth *= is_open
    shop.columns = {"open": is_open.astype(int)} if random.random() < 0.5 else {"closed": ~is_open}
    return shop


@kind
def text_regressor(random: Random) -> Shop:
    shop = Shop(random, ("W-MON", 90, 150, 4), DAYS, swing=0)
    offers = random.choice(3, len(shop.ds), p=[0.8, 0.1, 0.1])
    offers[shop.length : shop.length + 3] = [0, 1, 2]
    shop.truth *= np.array([1, 1.3, 1.8])[offers]
    shop.columns = {"offer": np.array([random.choice(["none", "regular"]), "leaflet", "tv"])[offers]}
    return shop


@kind
def one_spike(random: Random) -> Shop:
    shop = Shop(random, ("MS", 36, 36, 12), MONTHS, DAYS, ("W-SUN", 120, 200, 52), ("QS", 16, 30, 4), swing=0.15)
    shop.seen[shop.length - random.integers(1, shop.period + 1)] *= random.choice([3, 6, 10, 0.1])
    return shop


@kind
def lockdown(random: Random) -> Shop:
    shop = Shop(random, ("MS", 36, 40, 12), MONTHS, ("W-SUN", 160, 220, 52), ("D", 400, 900, 28), swing=0.2)
    month = {"MS": 1, "W-SUN": 4, "D": 30}[shop.freq]
    dip = np.repeat([[0.1, 0.2, 0.7], [0.5, 0.1, 0.1, 0.4], [0, 0, 0.5], [0.4, 0.4, 0.4]][random.integers(4)], month)
    start = shop.length - random.integers(6, 13) * month
    shop.seen[start : start + len(dip)] *= dip
    return shop


@kind
def closed_at_christmas(random: Random) -> Shop:
    shop = Shop(random, ("D", 1200, 1900, 0), swing=0.1)
    dates = [[1225], [1225, 1226, 101], [501], [704, 1225]][random.integers(4)]
    closed = (100 * shop.ds.month + shop.ds.day).isin(dates)
    shop.truth *= ~closed
    shop.length = int(np.flatnonzero(closed[:-10])[-1] - random.integers(7))
    shop.rows = shop.time < shop.length + 10
    return shop


@kind
def easter_peak(random: Random) -> Shop:
    shop = Shop(random, ("D", 1500, 2200, 0), swing=0.05)
    sundays = np.flatnonzero(shop.ds[:-14].isin(pd.date_range("2011", "2030", freq=pd.offsets.Easter())))
    days = [[-2, -1, 0, 1], [-3, -2, -1], [-2, 1], [0]][random.integers(4)]
    shop.truth[sundays[:, None] + days] *= random.uniform(1.3, 1.8)
    shop.length, shop.settings = sundays[-1] - 9, {"calendar.country": random.choice(["GB", "DE", "FR", "US", "AU"])}
    shop.rows = shop.time < shop.length + 14
    return shop


@kind
def year_of_53_weeks(random: Random) -> Shop:
    shop = Shop(random, ("W-MON", 220, 480, 54), ("W-SUN", 220, 480, 54), swing=0)
    mondays = shop.ds - pd.to_timedelta(shop.ds.day_of_week, "D")
    by_date = mondays.day_of_year.isin(range(353, 360)) & ~mondays.is_leap_year
    by_date |= mondays.day_of_year.isin(range(354, 361)) & mondays.is_leap_year
    by_number = mondays.isocalendar()["week"].to_numpy() == random.choice([47, 51, 52])
    shop.truth *= np.where(by_date if random.random() < 0.5 else by_number, 2.5, 1)
    shop.band = 0.2
    return shop


@kind
def yearly_peak(random: Random) -> Shop:
    shop = Shop(random, ("MS", 25, 40, 12), MONTHS, ("QS", 12, 30, 4), ("W-MON", 160, 200, 52), swing=0.15)
    shop.truth *= np.where(shop.time % shop.period == random.integers(shop.period), random.uniform(2, 6), 1)
    shop.band = 0.15
    return shop


@kind
def level_shift(random: Random) -> Shop:
    shop = Shop(random, ("MS", 36, 72, 6), DAYS, WEEKS, swing=random.choice([0, 0, 0.15]))
    shop.truth[shop.length - random.integers(4, 12) :] *= random.choice([0.5, 1.6, 2, 3])
    shop.band = 0.2
    return shop


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kinds", nargs="*", default=list(KINDS))
    parser.add_argument("--seeds", type=int, default=10, help="series of each kind")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    for name in arguments.kinds:
        seeds = range(arguments.first, arguments.first + arguments.seeds)
        faults = {seed: KINDS[name](np.random.default_rng([seed, len(name)])).fault() for seed in seeds}
        print(f"{name}: {sum(not fault for fault in faults.values())} of {len(faults)} right", flush=True)
        print("".join(f"  seed {seed}: {fault}\n" for seed, fault in faults.items() if fault), end="", flush=True)


if __name__ == "__main__":
    main()
