"""The periods that a chart marks: events, holidays, and closed periods with their cause."""

from collections.abc import Iterator

import numpy as np

from forepool._effects.calendar_terms import WEEKDAYS
from forepool._effects.closed import runs_of
from forepool._effects.effects import Explanation, Mark
from forepool._effects.events import day_shares, event_shares
from forepool._effects.known import Known
from forepool._effects.outline import Outline
from forepool._effects.periods import Periods, weekdays
from forepool._types import Bools, Ints

CLOSED, EVENT, HOLIDAY = "closed", "event", "holiday"


def marks_of(known: Known, periods: Periods, drawn: Outline, explanation: Explanation) -> tuple[Mark, ...]:
    """`periods` are dated as the regression took them."""
    with_effect = {size.component for size in explanation.sizes if size.effect}
    events: dict[str, Bools] = {}
    for of_part in known.events:
        for name, shares in event_shares(of_part, periods).items():
            events[name] = events.get(name, False) | (shares > 0)
    holidays = {
        name: day_shares(days, periods)[periods.day_numbers] > 0
        for name, days in (known.holidays.by_name if known.holidays else {}).items()
        if periods.length < 28 or name in with_effect  # nearly every month has one
    }
    # A flag that is mostly off is an event by another name.
    flags = {name: values == 1 for name, values in known.flags.items() if name in with_effect}
    marked = {
        CLOSED: _closed_by_cause(known, drawn, holidays, events),
        EVENT: events | {name: is_on for name, is_on in flags.items() if is_on.mean() < 0.5},
        HOLIDAY: holidays,
    }
    return tuple(
        Mark(kind, name, np.column_stack(runs_of(is_marked)))
        for kind, by_name in marked.items()
        for name, is_marked in by_name.items()
        if is_marked.any()
    )


def _closed_by_cause(
    known: Known, drawn: Outline, holidays: dict[str, Bools], events: dict[str, Bools]
) -> dict[str, Bools]:
    """Each closed period has the first cause that fits it."""
    if not drawn.closed.any():
        return {}
    by_cause, unexplained = {}, drawn.closed
    for cause, periods in _causes(known, drawn, holidays, events):
        by_cause[f"closed {cause}"], unexplained = unexplained & periods, unexplained & ~periods
    return by_cause | {"closed": unexplained}


def _causes(
    known: Known, drawn: Outline, holidays: dict[str, Bools], events: dict[str, Bools]
) -> Iterator[tuple[str, Bools]]:
    periods, closed = known.periods, drawn.closed
    regular = drawn.closures.regular if drawn.closures else np.zeros(len(closed), bool)
    if periods.is_daily_or_finer:
        for weekday, name in enumerate(WEEKDAYS):
            if regular[is_that_day := weekdays(periods.days) == weekday].all():
                yield f"on {name}s", is_that_day
    cycle = "day" if periods.is_within_days else "the year" if periods.length >= 7 else "each cycle"
    yield f"at this time of {cycle}", regular
    if periods.is_daily_or_finer:
        yield from ((f"for {name}", days) for name, days in holidays.items())
    yield from ((f"for {name}", marked) for name, marked in events.items() if closed[marked].all())
    for name, values in known.flags.items():
        yield from ((f"as {name} is {value}", values == value) for value in (1, 0) if closed[values == value].all())
    if periods.is_daily_or_finer:
        yield "on this date each year", _closed_every_time(periods.dates[:, 0], periods.day_starts, closed)


def _closed_every_time(dates: Ints, day_starts: Ints, closed: Bools) -> Bools:
    return ((np.bincount(dates, ~closed) == 0) & (np.bincount(dates[day_starts], minlength=dates.max() + 1) > 1))[dates]
