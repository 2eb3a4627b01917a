"""From the rows of anyone's forecasts to a table for each series. What is amiss gets a notice that names its row."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from forepool._backtest.outcomes import OutcomeMatcher
from forepool._data.forecast_rows import POINT, ForecastRows
from forepool._data.names import spelled_alike
from forepool._data.series import NO_DOMAIN
from forepool._data.spreadsheet import printable
from forepool._data.table import listing
from forepool._ensemble.forecasts import NEVER, Forecasts
from forepool._ensemble.levels import completed
from forepool._errors import InputError
from forepool._limits import MAX_CELLS
from forepool._types import Bools, Floats, Ints

_CROSSING = "forecasts have quantiles that cross, and those are put in order"
_LATE = "forecasts were made when their outcome was known, so they are combined, but neither scored nor learnt from"
_COPIED = "rows repeat another, and count once"
_MOST_NAMED = 10


class ReadyMade:
    """`repeated` is the setting data.repeated."""

    def __init__(self, rows: ForecastRows, repeated: str) -> None:
        self._rows, self._repeated, self._outcomes = rows, repeated, OutcomeMatcher(rows)
        self._times = rows.times.astype(np.int64)
        # A combination of quantiles turns on its median, so that is always there.
        self.probabilities = np.union1d(rows.probabilities, [0.5][: len(rows.probabilities)])
        self._levels = np.append(self.probabilities.searchsorted(rows.probabilities), len(self.probabilities))
        self._faults: dict[str, dict[str, tuple[int, int]]] = {}  # by cause and member: a count, and the first row
        self._shared = self._forecast = 0  # targets with several members, and with any
        self._members: set[str] = set()

    @property
    def members(self) -> list[str]:
        """Those of the tables so far."""
        return sorted(self._members)

    def tables(self) -> Iterator[Forecasts]:
        """In the order of their ids. Each has its own members, by name, and all have quantiles or none."""
        rows = self._rows
        order = np.argsort(rows.series.astype(np.min_scalar_type(len(rows.ids))), kind="stable")
        bounds = np.append(0, np.bincount(rows.series, minlength=len(rows.ids)).cumsum())
        for series in sorted(np.flatnonzero(np.diff(bounds)).tolist(), key=rows.ids.__getitem__):
            yield self._table(rows.ids[series], order[bounds[series] : bounds[series + 1]])

    def notices(self) -> list[str]:
        """Once all tables are made."""
        notices = self._rows.notices + self._outcomes.notices()
        for cause, by_member in self._faults.items():
            firsts = [f"'{name}' ({self._rows.place(row)})" for name, (_, row) in sorted(by_member.items())]
            more = f" and {len(firsts) - _MOST_NAMED} more members" * (len(firsts) > _MOST_NAMED)
            total = sum(count for count, _ in by_member.values())
            notices.append(f"{total:,} {cause}. The first are those of {', '.join(firsts[:_MOST_NAMED])}{more}.")
        for kind, given in (("series", self._rows.ids), ("members", self.members)):
            if alike := spelled_alike(given):
                notices.append(f"The {kind} {listing(alike)} are kept apart. If they are one, spell them alike.")
        if len(self._members) > 1 and 2 * self._shared < self._forecast:
            notices.append(
                "Most forecasts are the only one for their cutoff and date, and so are combined with nothing. "
                "The members of one round should have the same cutoff."
            )
        return list(map(printable, notices))

    def _table(self, name: str, numbers: Ints) -> Forecasts:
        rows, count = self._rows, len(self._times)
        slot, slots = pd.factorize(rows.cutoff[numbers].astype(np.int64) * count + rows.ds[numbers])
        order = slots.argsort()
        cutoffs, targets = np.divmod(slots[order], count)
        origins, origin = np.unique(cutoffs, return_inverse=True)
        step = np.arange(len(slots)) - origin.searchsorted(origin)
        member, codes = pd.factorize(rows.member[numbers])
        members, column = np.unique(np.array(rows.members, object)[codes], return_inverse=True)
        shape = len(origins), int(step.max()) + 1, len(members), len(self.probabilities) + 1
        if np.prod(shape, dtype=float) > MAX_CELLS:
            raise InputError(printable(f"the cutoffs, steps and members of {name!r} come to over {MAX_CELLS:,} cells"))
        forecast = ((origin * shape[1] + step)[order.argsort()] * shape[2])[slot] + column[member]  # of each row
        values = self._gathered(numbers, forecast * shape[3] + self._levels[rows.level[numbers]], shape)

        def note(cause: str, is_faulty: Bools) -> None:
            if is_faulty.any():
                firsts = np.flatnonzero(np.broadcast_to(is_faulty, shape[:3]).ravel()[forecast])
                self._note(cause, numbers[firsts[np.unique(forecast[firsts], return_index=True)[1]]])

        times = np.full(shape[:2], NEVER)
        times[origin, step] = self._times[targets]
        means, quantiles = values[..., POINT], values[..., :POINT]
        table = Forecasts(
            name,
            rows.domains.get(name, NO_DOMAIN),
            self._times[origins],
            times,
            np.full(shape[:2], np.nan),
            np.full(shape[:2], NEVER),
            tuple(members.tolist()),
            np.ascontiguousarray(means),
            np.zeros((shape[0], shape[2]), bool),
        )
        if len(self.probabilities):
            means, quantiles, have_crossed = completed(means, quantiles, self.probabilities)
            table = replace(table, means=means).with_quantiles_of_all(quantiles)
            note(_CROSSING, have_crossed)
        table, is_late = self._outcomes.added_to(table)
        note(_LATE, is_late[:, :, None])
        counts = np.isfinite(table.means).sum(axis=2)
        self._shared, self._forecast = self._shared + int((counts > 1).sum()), self._forecast + len(slots)
        self._members.update(table.members)
        return table

    def _gathered(self, numbers: Ints, cells: Ints, shape: tuple[int, ...]) -> Floats:
        """The values of these rows, each in its cell."""
        gathered, values = np.full(shape, np.nan), self._rows.values[numbers]
        flat = gathered.reshape(-1)
        flat[cells] = values
        if np.count_nonzero(flat == flat) == len(cells):
            return gathered
        if self._repeated != "error":
            merged = pd.Series(values).groupby(cells).agg(self._repeated)
            flat[merged.index] = merged.to_numpy()
        elif (differs := flat[cells] != values).any():
            first, *_, last = numbers[cells == cells[differs.argmax()]].tolist()
            here, there = self._rows.place(last), self._rows.place(first)
            member, unused = self._rows.members[self._rows.member[last]], self._rows.unused
            cause = f"{here}: '{member}' has another value for the same forecast in {there}."
            if unused:
                advice = f"If {listing(unused)} tells them apart, add it to data.id."
            elif len(self._rows.members) == 1:
                advice = "If they are by different members, name those in a column 'model'."
            else:
                advice = "To take the later one, set data.repeated=last."
            raise InputError(printable(f"{cause} {advice}"))
        else:
            self._note(_COPIED, numbers[pd.Index(cells).duplicated()])
        return gathered

    def _note(self, cause: str, numbers: Ints) -> None:
        by_member, members = self._faults.setdefault(cause, {}), self._rows.member[numbers]
        for code in np.unique(members).tolist():
            own, name = numbers[members == code], self._rows.members[code]
            count, first = by_member.get(name, (0, int(own.min())))
            by_member[name] = count + len(own), min(first, int(own.min()))
