"""Public holidays and the user's own events, as columns that mark their periods and those around them."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from forepool._errors import InputError, suggestion
from forepool._types import Floats, Ints

Events = Mapping[str, Sequence[int]]  # by name, the days since 1970
_NEAR, _RUN_UP = 3, 7  # days: each near one has an effect of its own, and the rest of the run-up has one


def check_country(code: str) -> str:
    """The code as the `holidays` package spells it."""
    import holidays  # it takes a while to import

    known = holidays.list_supported_countries()
    country, _, region = code.strip().upper().partition("-")
    if country not in known:
        raise InputError(f"setting calendar.country: {code!r} is no known country. Codes look like US, GB or DE-BY.")
    regions = {name.upper(): name for name in known[country]}
    if region and region not in regions:
        raise InputError(f"setting calendar.country: {country} has no region {region!r}. {suggestion(region, regions)}")
    return f"{country}-{regions[region]}" if region else country


@cache
def public_holidays(code: str, first_year: int, last_year: int) -> Events:
    """With the days that are kept without being days off, such as Easter in the US, where the package has them."""
    import holidays

    country, _, region = check_country(code).partition("-")
    usual: Any = holidays.country_holidays(country)
    categories = [usual.default_category, *({"unofficial"} & set(usual.supported_categories))]
    language = "en_US" if "en_US" in usual.supported_languages else usual.default_language  # not the machine's
    years = range(first_year, last_year + 1)
    days = holidays.country_holidays(country, region or None, years, language=language, categories=tuple(categories))
    events: dict[str, list[int]] = {}
    for day in sorted(days):
        for name in days.get_list(day):
            events.setdefault(name, []).append(int(np.datetime64(day, "D").astype(np.int64)))
    if "Easter Monday" in events and not any(name in events for name in ("Easter Sunday", "Easter")):
        events["Easter Sunday"] = [day - 1 for day in events["Easter Monday"]]  # no day off, but the run-up is to it
    return events


def event_columns(events: Events, firsts: Ints, lasts: Ints) -> dict[str, Floats]:
    """By name, for periods that run from their `firsts` to their `lasts` day. Twins and empty ones are left out."""
    length = float(np.median(lasts - firsts)) + 1
    columns = _by_day(events, firsts) if length == 1 else _by_period(events, firsts, lasts, length)
    distinct: dict[bytes, str] = {}
    for name, column in columns.items():
        if column.any():
            distinct.setdefault(column.tobytes(), name)
    return {name: columns[name] for name in distinct.values()}


def _by_day(events: Events, days: Ints) -> dict[str, Floats]:
    """A day around several events belongs to the nearest."""
    columns = {name: np.isin(days, own) for name, own in sorted(events.items())}
    taken = np.any([np.zeros(len(days), bool), *columns.values()], axis=0)
    for distance in range(1, _RUN_UP + 1):
        for side, word in [(-1, "before"), (1, "after")][: 1 + (distance <= _NEAR)]:
            span = f"{_NEAR + 1} to {_RUN_UP} days" if distance > _NEAR else f"{distance} day{'s' * (distance > 1)}"
            for name, own in sorted(events.items()):
                if "observed" not in name:  # a day off in lieu has no run-up
                    around, label = np.isin(days - side * distance, own) & ~taken, f"{span} {word} {name}"
                    columns[label] = columns.get(label, False) | around
                    taken |= around
    return {name: column.astype(float) for name, column in columns.items()}


def _by_period(events: Events, firsts: Ints, lasts: Ints, length: float) -> dict[str, Floats]:
    def held(days: Ints) -> Floats:
        return (np.searchsorted(days, lasts, "right") - np.searchsorted(days, firsts)).astype(float)

    own, around = {}, {}
    for name in sorted(name for name in events if "observed" not in name):
        days = np.unique(events[name])
        # An event of several days counts by the share of them that the period holds.
        usual = min(len(days) / (1 + np.count_nonzero(np.diff(days) > 1)), length)
        own[name] = held(days) / usual
        if length < 28:
            around[f"the week before {name}"] = held(days - 7) / usual * (own[name] == 0)
            around[f"the week after {name}"] = held(days + 7) / usual * (own[name] == 0)
        else:
            run_up = np.setdiff1d(days[:, None] - np.arange(1, _RUN_UP + 1), days)
            around[f"the week before {name}"] = held(run_up) / _RUN_UP
    return own | around
