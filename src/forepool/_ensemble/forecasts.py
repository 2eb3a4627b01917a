"""The table of whatever is combined. A combination is such a table too, of one member."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from forepool._combine.base import member_errors
from forepool._notes import Notes
from forepool._types import Bools, Floats, Ints

COMBINATION, BENCHMARK = "combination", "seasonal naive"
NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Forecasts:
    """Of one series. Times are whole numbers that compare across series.

    A forecast was *made* where it has a mean. Where it has none, its member has `failed` or else is *absent*.
    """

    id: str
    domain: str
    origins: Ints  # rising
    targets: Ints  # origin, step: the time that is forecast
    outcomes: Floats  # origin, step; the latest version; NaN where missing or still to come
    known_from: Ints  # origin, step: the time from which the outcome was known, in its first version
    members: tuple[str, ...]
    means: Floats  # origin, step, member
    failed: Bools  # origin, member
    with_quantiles: tuple[str, ...] = ()  # the members that give any
    quantiles: Floats = field(
        default_factory=lambda: np.empty((0, 0, 0, 0))
    )  # origin, step, such a member, probability
    criteria: Floats = field(default_factory=lambda: np.empty((0, 0, 0)))  # origin, member, information criterion
    notes: Notes = ()
    # If outcomes get revised, all their versions by origin, step and version. They end in NaN, and NEVER.
    versions: Floats = field(default_factory=lambda: np.empty((0, 0, 0)))
    versions_from: Ints = field(default_factory=lambda: np.empty((0, 0, 0), np.int64))

    @property
    def horizon(self) -> int:
        return self.outcomes.shape[1]

    @cached_property
    def errors(self) -> Floats:
        """Like the means."""
        return member_errors(self.outcomes.ravel(), self.means.reshape(self.outcomes.size, -1)).reshape(
            self.means.shape
        )

    def known(self, window: int | None = None) -> Bools:
        """At each origin: the earlier origins, at most `window` back, and their steps whose outcome it knew."""
        age = np.subtract.outer(*[np.arange(len(self.origins))] * 2)
        is_recent = (age > 0) & (age <= (len(age) if window is None else window))
        return is_recent[:, :, None] & (self.known_from <= self.origins[:, None, None]) & np.isfinite(self.outcomes)

    @property
    def learnt_at(self) -> Ints:
        """By origin and step: the first origin that knew the outcome, or the number of origins if none did."""
        return self.origins.searchsorted(self.known_from)

    @property
    def all_versions(self) -> tuple[Floats, Ints]:
        """Of the outcomes, and their times, by origin, step and version."""
        if self.versions.size:
            return self.versions, self.versions_from
        return self.outcomes[:, :, None], np.where(np.isnan(self.outcomes), NEVER, self.known_from)[:, :, None]

    def outcomes_at(self, time: int) -> Floats:
        """As they were known then."""
        versions, times = self.all_versions
        count = (times <= time).sum(axis=2, keepdims=True)
        return np.where(count > 0, np.take_along_axis(versions, count - 1, axis=2), np.nan)[:, :, 0]

    def columns(self, members: Sequence[str]) -> list[int]:
        return [self.members.index(name) for name in members]

    def quantiles_of(self, member: str) -> Floats:
        return self.quantiles[:, :, self.with_quantiles.index(member)]

    def of_members(self, members: Sequence[str]) -> "Forecasts":
        """In this order. One that the table lacks is absent throughout."""
        if tuple(members) == self.members:
            return self
        if lacking := [name for name in members if name not in self.members]:
            return self.beside(
                self.with_means(lacking, np.full((*self.outcomes.shape, len(lacking)), np.nan))
            ).of_members(members)
        columns, with_quantiles = self.columns(members), [name for name in members if name in self.with_quantiles]
        return replace(
            self,
            members=tuple(members),
            means=self.means[:, :, columns],
            failed=self.failed[:, columns],
            with_quantiles=tuple(with_quantiles),
            quantiles=self.quantiles[:, :, list(map(self.with_quantiles.index, with_quantiles))],
            criteria=self.criteria[:, columns] if self.criteria.size else self.criteria,
        )

    def at(self, origins: slice) -> Self:
        values = [getattr(self, field.name) for field in fields(self)]
        kept: list[Any] = [value[origins] if isinstance(value, np.ndarray) else value for value in values]
        return type(self)(*kept)

    def with_means(self, members: Sequence[str], means: Floats) -> "Forecasts":
        """Other members' forecasts of the same outcomes."""
        shared = self.id, self.domain, self.origins, self.targets, self.outcomes, self.known_from
        failed = np.zeros((len(means), len(members)), bool)
        return Forecasts(
            *shared, tuple(members), means, failed, versions=self.versions, versions_from=self.versions_from
        )

    def with_quantiles_of_all(self, quantiles: Floats) -> Self:
        return replace(self, with_quantiles=self.members, quantiles=quantiles)

    def as_combination(self, means: Floats, quantiles: Floats | None = None) -> "Forecasts":
        """The table of one member that has these forecasts, by origin and step."""
        table = replace(self.with_means([COMBINATION], means[:, :, None]), notes=self.notes)
        return table if quantiles is None else table.with_quantiles_of_all(quantiles[:, :, None])

    def beside(self, others: "Forecasts") -> Self:
        """With further members, for the same outcomes. Only its own keep their criteria."""
        quantiles = [table.quantiles for table in (self, others) if table.with_quantiles] or [self.quantiles]
        more = [(0, 0), (0, len(others.members)), (0, 0)]
        return replace(
            self,
            members=self.members + others.members,
            means=np.concatenate([self.means, others.means], axis=2),
            failed=np.hstack([self.failed, others.failed]),
            with_quantiles=self.with_quantiles + others.with_quantiles,
            quantiles=np.concatenate(quantiles, axis=2),
            criteria=np.pad(self.criteria, more, constant_values=np.nan) if self.criteria.size else self.criteria,
        )
