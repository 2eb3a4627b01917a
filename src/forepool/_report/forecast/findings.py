"""Why a series needs a person. A check gives one finding or none, and `surprises` has the tests against chance."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forepool._effects.ends import is_new, launch
from forepool._ensemble.weights import NO_MEMBER, SHORT
from forepool._evaluate.earlier_forecasts import EarlierForecasts
from forepool._notes import has_kind
from forepool._report.forecast import surprises
from forepool._report.forecast.delivered import SeriesForecast
from forepool._report.forecast.measures import against_naive, average, size, typical_miss
from forepool._report.forecast.notes import BORROWS
from forepool._report.forecast.track_record import LARGE_REVISION
from forepool._report.forecast.wording import Wording, amount, amounts

_RECENT = 3  # periods
_LEAST_LEVEL, _CLEARLY_WORSE = 90, 1.1
_IMMATERIAL = 0.02  # of the series' level
_FALLBACKS = {  # by the kind of note. Intermittent demand is routine, and has models of its own.
    "constant": "It has never changed, so the same value is continued",
    "line": "It is an exact straight line, which is continued",
    NO_MEMBER: "No model gave a usable forecast, so the last value is continued",
    SHORT: "It is too short to test the models on, so simple ones are averaged",
    BORROWS: "It is too short to test the models on, so the other series chose them",
    "failed": "A model could not be fitted and was left out",
    "exploded": "A model's forecast ran far out of range and was left out",
    "out of range": "One of your own forecasts is far from any value so far, and was left out there",
}


class Cause(NamedTuple):
    at_stake: float  # in the series' units, for one period
    reason: str
    detail: str


@dataclass(frozen=True)
class Checks:
    one: SeriesForecast
    words: Wording
    earlier: EarlierForecasts | None
    earlier_levels: list[float]
    ends_together: bool  # whether the file's last date is where its series commonly end
    commonplace: Collection[str]  # the kinds of note that single no series out

    def causes(self) -> list[Cause]:
        """The weightiest first. An item's end or start explains all else."""
        if at_an_end := next(self._stopped(), None) or next(self._new(), None):
            return [at_an_end]
        found = [*self._shock(), *self._bias(), *self._revision(), *self._fallback(), *self._no_better()]
        return sorted([*found, *self._far_out(), *sorted(self._outside())[-1:]], reverse=True)

    def _stopped(self) -> Iterator[Cause]:
        history, words = self.one.history, self.words
        if self._noted("stopped", "ended"):
            end = int(np.flatnonzero(np.nan_to_num(history)).max(initial=-1)) + 1
            usual = np.nan_to_num(average(history[:end][-max(words.season, _RECENT) :]))
            detail = f"It has been zero since {self._date(end)}, after about {amount(usual)} per {words.period}"
            seasons_ago = max((len(history) - end) / max(words.season, _RECENT), 1)
            yield Cause(
                abs(usual) / seasons_ago,
                "stopped",
                f"{detail if end else 'It has long been zero'}, and is forecast as zero.",
            )
        elif self._noted("ends early") and self.ends_together:
            detail = f"Its values end in {self._date(self._last)}, before the others', yet it is forecast at about"
            yield Cause(size(self.one), "stopped", f"{detail} {amount(size(self.one))} per {words.period}.")

    def _new(self) -> Iterator[Cause]:
        values = self.one.history[launch(self.one.history) :]
        if is_new(values):
            known = self.words.periods(int(np.isfinite(values).sum()))
            detail = f"Its forecast of about {amount(size(self.one))} per {self.words.period} rests on only {known}."
            yield Cause(size(self.one), "new", detail)

    def _shock(self) -> Iterator[Cause]:
        """The longer ago, the less likely that it was the start of a change."""
        history, usual = self.one.history, np.delete(self.one.history, self.one.unfit)
        level = average(usual[-max(self.words.season, _RECENT) :])
        stakes = {time: abs(history[time] - level) / (self._last - time + 1) for time in self._recent_shocks}
        if stakes and np.isfinite(level):
            time = max(stakes, key=stakes.__getitem__)
            detail = f"The value of {amount(history[time])} in {self._date(time)} was taken for a one-off"
            yield Cause(stakes[time], "shock", f"{detail}, so the forecast does not follow it.")

    def _far_out(self) -> Iterator[Cause]:
        """At stake is that period's whole forecast, as the past says little about it."""
        if notes := [note for note in self.one.notes if note.kind == "far out"]:
            at_stake = max(abs(self.one.values[0, int(note.amount), 0]) for note in notes)
            detail = "; ".join(note.sentence.partition(": ")[2] for note in notes)
            yield Cause(at_stake, "unusual regressor", f"The regressor {detail}.")

    def _outside(self) -> Iterator[Cause]:
        """The last value, and the latest ones together, which show a shift that no one of them does."""
        series, words = self.one, self.words
        if not len(ordinary := np.flatnonzero(np.isfinite(series.ordinary))):
            return
        last, length = int(ordinary[-1]), max(words.season * series.periods.is_daily_or_finer, _RECENT)
        by_subject = {
            f"The value of {{}} in {self._date(last)} was": self._expected_by_the_last_run(last)
            or surprises.expected_of_latest(series, last, 1, words.season),
            f"The mean of its last {words.periods(length)}, {{}}, was": surprises.expected_of_latest(
                series, last, length, words.season
            ),
        }
        for (subject, expected), is_single in zip(by_subject.items(), (True, False), strict=True):
            if expected and (expected := self._possible(expected, is_single)).is_missed:
                value, low, high = amounts(expected.actual, expected.low, expected.high)
                side = "above" if expected.actual > expected.high else "below"
                detail = f"{subject.format(value)} {side} its expected range of {low} to {high}."
                yield Cause(abs(expected.actual - expected.forecast), "outside interval", detail)

    def _expected_by_the_last_run(self, last: int) -> surprises.Expected | None:
        """By the widest interval of the last run that forecast it. A narrow one says too little of the tails."""
        if self.earlier and (rows := np.flatnonzero(self.earlier.ahead == last - len(self.one.history))).size:
            forecast, *bounds = self.earlier.values[rows[-1]]
            for level, low, high in list(zip(self.earlier_levels, bounds[::2], bounds[1::2], strict=True))[::-1]:
                if level >= _LEAST_LEVEL and np.isfinite(low):
                    return surprises.widened(self.one.history[last], forecast, low, high, level)
        return None

    def _possible(self, expected: surprises.Expected, is_single: bool) -> surprises.Expected:
        """With a range that is wide enough to matter, of values that the series can take."""
        margin, history = _IMMATERIAL * abs(expected.forecast), self.one.history
        low, high = min(expected.low, expected.forecast - margin), max(expected.high, expected.forecast + margin)
        if self._is_mostly_zero and is_single:  # a rare demand of a known size is no surprise
            high = max(high, np.nan_to_num(self.one.ordinary[: self._last]).max(initial=0))
        low = max(low, 0) if np.nanmin(history) >= 0 else low
        low, high = (np.floor(low), np.ceil(high)) if self.one.is_count and is_single else (low, high)
        return expected._replace(low=low, high=high)

    def _bias(self) -> Iterator[Cause]:
        if len(run := surprises.biased_run(self.one)) and abs(mean := float(run.mean())) > self._immaterial:
            detail = f"Its last {len(run)} backtest forecasts were all too {'high' if mean > 0 else 'low'}"
            yield Cause(abs(mean), "bias", f"{detail}, by {amount(abs(mean))} per {self.words.period} on average.")

    def _revision(self) -> Iterator[Cause]:
        """Large against the forecast itself, and against what the new values could have moved it by chance."""
        if not self.earlier or not (overlap := self.earlier.overlap(self.one.values[0, :, 0]))[0].any():
            return
        old, new = average(self.earlier.values[overlap[0], 0]), average(overlap[1])
        passed = int((self.earlier.steps - self.earlier.ahead)[overlap[0]][0]) - 1
        by_chance = np.nan_to_num(surprises.revision_by_chance(self.one, max(passed, 1)))
        if abs(new - old) > max(LARGE_REVISION * abs(old), by_chance):
            detail = f"Since the last run its forecast has {'risen' if new > old else 'fallen'} from {amount(old)}"
            yield Cause(abs(new - old), "revision", f"{detail} to {amount(new)} per {self.words.period}.")

    def _fallback(self) -> Iterator[Cause]:
        """At stake is half the width of its narrowest interval."""
        kinds = (kind for kind in _FALLBACKS if self._noted(kind) and kind not in self.commonplace)
        if detail := _FALLBACKS.get(next(kinds, "")):
            half = average(self.one.values[0, :, 2] - self.one.values[0, :, 1]) / 2
            yield Cause(float(np.nan_to_num(half)), "fallback", f"{detail}.")

    def _no_better(self) -> Iterator[Cause]:
        """Not where most values are zero: the absolute error then favours any forecast of zero."""
        if not (ratio := against_naive(self.one)) >= _CLEARLY_WORSE or self._is_mostly_zero:
            return
        if (excess := self._miss[0] * (1 - 1 / ratio)) > self._immaterial / 4 and surprises.loses_to_naive(self.one):
            detail = f"In the backtest its error was {ratio - 1:.0%} above that of {self.words.naive}."
            yield Cause(excess, "no better than naive", detail)

    @cached_property
    def _miss(self) -> tuple[float, float]:
        return typical_miss(self.one)

    @property
    def _immaterial(self) -> float:
        return _IMMATERIAL * self._miss[1]

    @property
    def _last(self) -> int:
        return self.one.last

    @cached_property
    def _is_mostly_zero(self) -> bool:
        """Since its launch, and where it is open."""
        values = self.one.ordinary[launch(self.one.history) :]
        return bool(2 * (values == 0).sum() > np.isfinite(values).sum())

    @cached_property
    def _recent_shocks(self) -> list[int]:
        series, count = self.one, max(self.one.horizon, _RECENT)
        unfit = series.unfit.tolist() if self._noted("shocks") else []
        recent = [time for time in unfit if time > self._last - count and np.isfinite(series.history[time])]
        return [time for time in recent if not surprises.is_a_likely_count(series, time, count)]

    def _noted(self, *kinds: str) -> bool:
        return has_kind(self.one.notes, *kinds)

    def _date(self, place: int) -> str:
        return self.words.spelt_date(self.one.label(place))
