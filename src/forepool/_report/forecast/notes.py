"""What a user should know about a series' forecast, in a few words, and those notes summed up over the series."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from forepool._backtest.case import Case
from forepool._effects.effects import Effects
from forepool._ensemble.traits import Traits
from forepool._ensemble.weights import LEAST_ORIGINS, NO_MEMBER, SHORT, Weights
from forepool._notes import Note, Notes

BORROWS = "weights from other series"
_FALLBACKS = {  # by kind
    "constant": "constant: it is continued",
    "line": "an exact line: it is continued",
    "new": "a new item: too short for a backtest, so its level with the season of the other series",
    SHORT: "too short for a backtest: simple models with equal weights",
    "short and intermittent": "intermittent and too short for a backtest: models of the mean",
    NO_MEMBER: "no usable model: the last value is continued",
}
# Something that the user asked for is given up, or a choice is theirs to make.
_NOTICED = ("failed", "exploded", "no season", NO_MEMBER, "no zeros", "partial", "no record", "out of range", "no past")
_MOST_NAMED = 12


def series_notes(
    case: Case, prepared: Effects, traits: Traits, weights: Weights, on_members: Notes, named_seasons: Sequence[float]
) -> Notes:
    """`named_seasons` are those that the user gave."""
    notes, origins = [*_on_the_weights(traits, weights), *prepared.notes], len(case.cutoffs)
    if LEAST_ORIGINS < origins <= case.planned:
        notes.append(Note("short backtest", f"short: the backtest shrank to {origins - 1} origins", origins - 1))
    for season in named_seasons or [case.period]:
        is_taken = prepared.has_year[-1] and season <= len(case.y) / 1.9  # as the time of year
        if 1 < season >= len(case.y) / 2 and not is_taken and traits.fallbacks[-1] not in ("constant", "line"):
            notes.append(Note("no season", f"no season: it takes more than two cycles of {season:g}", season))
    if gaps := int((np.isnan(case.y) & ~prepared.closed(origins - 1, 0, len(case.y)))[: case.ends[-1]].sum()):
        notes.append(Note("gaps", f"gaps: {gaps} missing values were interpolated", gaps))
    return (*notes, *on_members)


def _on_the_weights(traits: Traits, weights: Weights) -> Iterator[Note]:
    reason, is_intermittent = str(weights.reasons[-1]), traits.intermittent[-1]
    kind = reason if reason in (SHORT, NO_MEMBER) else str(traits.fallbacks[-1])
    kind = "short and intermittent" if kind == SHORT and is_intermittent else kind
    if kind in _FALLBACKS:
        yield Note(kind, f"fallback, {_FALLBACKS[kind]}")
    elif kind:  # it has stopped, and has a note on that
        return
    elif len(weights.reasons) <= LEAST_ORIGINS:
        yield Note(BORROWS, "too short for a backtest: the other series chose its members and weights")
    elif is_intermittent:
        advice = "many periods have no demand, so the median may lie far below the forecast"
        yield Note("intermittent", f"intermittent: {advice}")


def is_about_an_effect(kind: str) -> bool:
    """The page has each series' effects in full, and needs no note on them."""
    return kind in ("calendar effects", "each year") or kind.startswith("effect of ")


def summed_up(series: Iterable[tuple[str, Notes]]) -> dict[str, Any]:
    """As plain values: the `kinds` of notes with the series that have each, and the `notices` among them."""
    kinds: dict[str, dict[str, Any]] = {}
    noticed: dict[str, tuple[str, int]] = {}
    unseen = {"series": 0, "first": ()}
    for name, notes in series:
        for note in notes:
            row = kinds.setdefault(note.kind, {"kind": note.kind, "example": note.sentence, "varies": False} | unseen)
            row["varies"] |= note.sentence != row["example"]
            if note.kind in _NOTICED:
                first, count = noticed.get(note.sentence, (name, 0))
                noticed[note.sentence] = first, count + 1
        for kind in {note.kind for note in notes}:
            kinds[kind]["series"] += 1
            kinds[kind]["first"] = [*kinds[kind]["first"], name][:_MOST_NAMED]
    return {
        "kinds": sorted(kinds.values(), key=lambda row: row["example"]),
        "notices": [
            f"For the series {first!r}{f' and {count - 1:,} more' * (count > 1)}, {sentence}"
            for sentence, (first, count) in noticed.items()
        ],
    }
