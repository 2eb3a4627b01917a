"""The data of Petropoulos, Spiliotis and Panagiotelis (2023): competitions, simulated ARMA series, and FRED-MD."""

import csv
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from forepool._data.competitions import SEASON_LENGTHS, load_competition
from forepool._data.options import ReadOptions
from forepool._data.series import Panel, Series
from forepool._errors import InputError
from forepool._types import Floats

M4_INFO, UNKNOWN_DOMAIN = "M4-info.csv", "Unknown"
_BURN_IN = 240
_M4_FREQUENCIES = {"Y": "yearly", "Q": "quarterly", "M": "monthly"}
_TRANSFORMS = {1: (False, 0), 2: (False, 1), 3: (False, 2), 4: (True, 0), 5: (True, 1), 6: (True, 2), 7: (False, 1)}


def competition_panels(competitions: list[str], frequencies: list[str], m4: list[Path]) -> list[Panel]:
    """A panel a frequency."""
    series = {
        name: [one for source in competitions for one in load_competition(source, name).series] for name in frequencies
    }
    for one in (one for train in m4 for one in _read_m4(train)):
        if _M4_FREQUENCIES.get(one.id[:1]) not in series:
            raise InputError(f"base_rates.m4: the series {one.id!r} has none of the frequencies {', '.join(series)}")
        series[_M4_FREQUENCIES[one.id[0]]].append(replace(one, id=f"M4-{one.id}"))
    return [Panel(group, SEASON_LENGTHS[name], frequency=name) for name, group in series.items() if group]


def _read_m4(train: Path) -> list[Series]:
    from forepool._data.read import read_series  # pandas takes a while to import

    test, options = m4_test_file(train), ReadOptions(layout="rows")
    later = {one.id: one.y for one in read_series(test, options).series}
    series = read_series(train, options).series
    if absent := [one.id for one in series if one.id not in later]:
        raise InputError(f"{test.name} has no row for {absent[0]!r}")
    whole = {one.id: np.append(one.y, later[one.id]) for one in series}
    domains = _m4_domains(info) if (info := m4_info_file(train)) else dict.fromkeys(whole, UNKNOWN_DOMAIN)
    if absent := [name for name in whole if not domains.get(name)]:
        raise InputError(f"{M4_INFO} has no category for {absent[0]!r}")
    return [Series(name, np.arange(1, len(y) + 1), y, domains[name]) for name, y in whole.items()]


def _m4_domains(info: Path) -> dict[str, str]:
    with info.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        rows = csv.DictReader(file)
        if not {"M4id", "category"} <= set(rows.fieldnames or []):
            raise InputError(f"{info} should have the columns M4id and category")
        return {row["M4id"]: row["category"] for row in rows}


def m4_info_file(train: Path) -> Path | None:
    """The competition's list of domains, beside the series or one folder up."""
    return next((folder / M4_INFO for folder in train.parents[:2] if (folder / M4_INFO).is_file()), None)


def m4_test_file(train: Path) -> Path:
    test = train.with_name(train.name.replace("train", "test"))
    if test == train or not train.is_file() or not test.is_file():
        raise InputError(
            f"M4 files come in pairs like Monthly-train.csv and Monthly-test.csv, but {train} is not of one"
        )
    return test


class Simulation(NamedTuple):
    series: Series
    forecasts: Floats  # of each observation, one step ahead, by the true model with its true parameters
    deviation: float  # of their errors


def simulated_panel(count: int, length: int, seed: int) -> Panel:
    return Panel([simulate(f"S{i + 1:04}", length, seed).series for i in range(count)], 12, frequency="monthly")


def simulate(name: str, length: int, seed: int) -> Simulation:
    """Section 3.1: of S0001, S0002 and so on, two fifths are ARMA(1, 1) and the rest a seasonal AR(1) of period 12."""
    number = int(name.removeprefix("S")) - 1
    generator, seasonal = np.random.default_rng([seed, number]), number % 5 >= 2
    ar, ma = generator.uniform(0.5, 0.75, 2)
    deviation = np.sqrt(generator.uniform(0.8, 1.6))
    noise = generator.normal(0, deviation, _BURN_IN + length)
    y, lag = noise.copy(), 12 if seasonal else 1
    for t in range(lag, len(y)):
        y[t] += ar * y[t - lag] + (0 if seasonal else ma * noise[t - 1])
    series = Series(name, np.arange(1, length + 1), y[_BURN_IN:], "seasonal AR(1)" if seasonal else "ARMA(1,1)")
    return Simulation(series, (y - noise)[_BURN_IN:], deviation)


def transformed(series: Series, code: int) -> Series:
    """Apply a FRED-MD code (McCracken and Ng, 2016). The first values, which it uses up, become gaps."""
    if code not in _TRANSFORMS:
        raise InputError(f"the series {series.id!r} has the unknown transformation code {code}")
    logarithm, differences = _TRANSFORMS[code]
    with np.errstate(all="ignore"):
        y: Floats = np.log(series.y) if logarithm else series.y
        if code == 7:  # the change in the growth rate
            y = y / np.append(np.nan, y[:-1]) - 1
        for _ in range(differences):
            y = np.diff(y, prepend=np.nan)
    return replace(series, y=np.where(np.isfinite(y), y, np.nan))
