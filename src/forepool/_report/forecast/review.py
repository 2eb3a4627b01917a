"""The review list: the series that need a person, by how much is at stake."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain

from forepool._data.series import EXCLUDED
from forepool._evaluate.earlier_forecasts import EarlierForecasts
from forepool._headings import distinct
from forepool._notes import has_kind
from forepool._report.csv_files import CsvFile, Rows
from forepool._report.forecast.delivered import SeriesForecast
from forepool._report.forecast.findings import Cause, Checks
from forepool._report.forecast.track_record import with_earlier
from forepool._report.forecast.wording import Wording
from forepool._spool import Spool

_COLUMNS = ["unique_id", "reason", "detail", "at_stake", "other_reasons"]
_MANY = 10  # series. What so many have, and most of the file, is for the notes and not for a list of exceptions.


def review_series(
    listed: CsvFile,
    delivered: Sequence[list[SeriesForecast]],
    earlier: Sequence[list[EarlierForecasts]] | None,
    earlier_levels: list[float],
    places: list[str],
    frequency: str,
    season: int,
) -> Rows:
    """A row for each series that has any cause, with the weightiest. `places` are a hierarchy's columns."""
    words, rows = Wording(frequency, season), Spool[dict[str, object]]()
    places = distinct([*_COLUMNS, *places])[len(_COLUMNS) :]

    def add(name: str, causes: list[Cause], place: Sequence[str]) -> None:
        if causes:
            (at_stake, reason, detail), *others = causes
            row = [name, reason, detail, float(at_stake), ", ".join(one.reason for one in others)]
            rows.add((-at_stake, name), dict(zip([*places, *_COLUMNS], [*place, *row], strict=True)))

    early_ends, kinds = Counter[int | None](), Counter[str]()
    for one in chain.from_iterable(delivered):
        early_ends[one.end if has_kind(one.notes, "ends early") else None] += 1
        kinds.update({note.kind for note in one.notes})
    commonplace = {kind for kind, count in kinds.items() if count >= max(early_ends.total() / 2, _MANY)}
    ends_together = early_ends[None] == max(early_ends.values())
    for one, before in with_earlier(delivered, earlier):
        add(one.id, Checks(one, words, before, earlier_levels, ends_together, commonplace).causes(), one.place)
    empty = Cause(0, "no values", "It has no value at all, so it has no forecast.")
    for row in listed:
        if row["role"] == EXCLUDED:
            add(row["unique_id"], [empty], [""] * len(places))
    return Rows(rows, [*_COLUMNS, *places])
