"""Which series the report shows and how fully, so that ten thousand fit in one page, and the figures on them all."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from forepool._evaluate.earlier_forecasts import EarlierForecasts
from forepool._report.decimals import decimals_of, rounded
from forepool._report.forecast import measures
from forepool._report.forecast.delivered import SeriesForecast, TableLayout
from forepool._report.forecast.notes import is_about_an_effect
from forepool._report.forecast.series_chart import BRIEF_EFFECTS, Asked, SeriesChart, Shared
from forepool._report.forecast.sketches import recent_periods, sketch
from forepool._report.forecast.totals import with_usual_names
from forepool._report.forecast.track_record import LARGE_REVISION, with_earlier
from forepool._report.forecast.wording import Wording
from forepool._spool import spooled

Table = Iterable[dict[str, str]]
_MOST_NUMBERS = 4_000_000  # in the page, which then has about 20 MB
_ROW_NUMBERS, _EFFECT_NUMBERS, _TOTAL_NUMBERS = (
    100,
    12,
    25,
)  # what a series' text and keys weigh, and those of its parts
_LONGEST = 50_000  # values of one series
_FIRST_REVIEWED = 1000  # these get their place before the largest series do
_FULL = 20  # series that have a full chart in any case
_SKETCHED = 6


class _Claim(NamedTuple):
    """For room in the page. The least comes first."""

    can_wait: bool
    smallness: float
    id: str
    brief: int  # about as many numbers as its brief chart has
    further: int  # and as many more as the full one


def chart_series(
    delivered: Sequence[list[SeriesForecast]],
    review: Table,
    earlier: Sequence[list[EarlierForecasts]] | None,
    totals: Table | None,
    scenarios: Table | None,
    layout: dict[str, Any],
    frequency: str,
    season: int,
) -> dict[str, Any]:
    """`series` are the rows of the list, the largest first. Each has one of the `lines`. Shared ones follow."""
    columns, words, overall = TableLayout(**layout), Wording(frequency, season), _Overall(season)
    first_reviewed = {row["unique_id"] for row in islice(review, _FIRST_REVIEWED)}
    claims = []
    for series, before in with_earlier(delivered, earlier):
        overall.add(series, before)
        is_total = series.place and not series.depth  # the page of a hierarchy opens with it
        can_wait, size = series.id not in first_reviewed and not is_total, np.inf if is_total else measures.size(series)
        claims.append(_Claim(can_wait, -size, series.id, *_sizes(series, overall.lag)))
    asked_numbers = (_TOTAL_NUMBERS * _count(totals) + _count(scenarios)) // len(claims)
    places, in_full = _room(sorted(claims), asked_numbers)

    shown = (pair for pair in with_earlier(delivered, earlier) if pair[0].id in places)
    asked, shared, rows, lines, sketches = _asked(totals, scenarios, places), Shared(), [], [], list[Any]()
    for series, before in spooled(shown, key=lambda pair: places[pair[0].id]):
        is_full = series.id in in_full
        first = _first_shown(series, _LONGEST if is_full else 2 * overall.lag)
        rows.append(_row(series, before, overall.lag))
        lines.append(SeriesChart(series, before, asked[series.id], columns, words, first, is_full).as_line(shared))
        sketches += [sketch(series, season)] if len(sketches) < _SKETCHED else []
    for rank, row in enumerate(review, start=1):
        if row["unique_id"] in places:
            reasons = [row["reason"], *filter(None, row["other_reasons"].split(", "))]
            rows[places[row["unique_id"]]]["review"] = {"rank": rank, "reasons": reasons, "detail": row["detail"]}
    return overall.figures() | {
        "levels": columns.levels,
        "quantiles": columns.quantiles,
        "members": columns.members,
        "frequency": frequency,
        "season": season,
        "period": words.period,
        "in_full": len(in_full),
        "series": rows,
        "lines": lines + shared.lines,
        "sketches": sketches,
    }


class _Overall:
    """Figures on all series, whether the page has room for them or not."""

    def __init__(self, season: int) -> None:
        self._season, self._horizon = season, 1
        self._changes, self._misses, self._revisions = list[float](), list[float](), list[float]()
        self._spans, self._tested = set[tuple[str, str]](), set[str]()

    @property
    def lag(self) -> int:
        return measures.whole_seasons(self._horizon, self._season)

    def add(self, series: SeriesForecast, before: EarlierForecasts | None) -> None:
        self._horizon = series.horizon
        self._changes.append(measures.change(series, self.lag))
        self._misses.append(measures.ratio(*measures.typical_miss(series)))
        self._revisions.append(abs(before.revision(series.values[0, :, 0])) if before else np.nan)
        self._spans.add((str(series.dates[0]), str(series.dates[-1])))
        self._tested.update(map(series.label, measures.tested_span(series)))

    def figures(self) -> dict[str, Any]:
        changes, misses, revisions = (
            np.array(values)[np.isfinite(values)] for values in (self._changes, self._misses, self._revisions)
        )
        tested = sorted(self._tested, key=lambda label: (len(label), label))
        large = int((revisions > LARGE_REVISION).sum())
        return {
            "lag": self.lag,
            "recent": recent_periods(self._horizon, self._season),
            "span": next(iter(self._spans)) if len(self._spans) == 1 else None,
            "tested": tested[:1] + tested[-1:],
            "moves": [int((changes > 0.05).sum()), int((changes < -0.05).sum())],
            "compared": len(changes),
            "miss": float(np.median(misses)) if len(misses) else None,
            "revisions": {"count": len(revisions), "median": float(np.median(revisions)), "large": large}
            if len(revisions)
            else None,
        }


def _room(claims: list[_Claim], asked_numbers: int) -> tuple[dict[str, int], set[str]]:
    """The place of each series that fits, by size, and those that get a full chart."""
    brief, further = np.cumsum([(claim.brief + asked_numbers, claim.further) for claim in claims], axis=0).T
    fitting = claims[: max(int(np.searchsorted(brief, _MOST_NUMBERS)), 1)]
    full = int(np.searchsorted(further, _MOST_NUMBERS - brief[len(fitting) - 1])) + _FULL
    by_size = sorted(fitting, key=lambda claim: (claim.smallness, claim.id))
    return {claim.id: place for place, claim in enumerate(by_size)}, {claim.id for claim in fitting[:full]}


def _sizes(series: SeriesForecast, lag: int) -> tuple[int, int]:
    explanation, (_, horizon, columns) = series.explanation, series.values.shape
    recent, longest = (len(series.history) - _first_shown(series, most) for most in (2 * lag, _LONGEST))
    effects = len(explanation.sizes)
    brief = _ROW_NUMBERS + recent + (columns + len(explanation.names)) * horizon
    brief += _EFFECT_NUMBERS * min(effects, BRIEF_EFFECTS)
    further = longest - recent + int(series.members.sum()) * (horizon + 4)
    further += min(int(series.past_scored.sum()), np.ptp(measures.tested_span(series) or [0]))
    return brief, int(further + _EFFECT_NUMBERS * max(effects - BRIEF_EFFECTS, 0))


def _first_shown(series: SeriesForecast, most: int) -> int:
    """Never after the last value, which gaps may follow."""
    return max(min(len(series.history) - most, series.last), 0)


def _row(series: SeriesForecast, before: EarlierForecasts | None, lag: int) -> dict[str, Any]:
    means = series.values[0, :, :3].mean(axis=0)
    revision = before.revision(series.values[0, :, 0]) if before else np.nan
    miss, against_naive = measures.ratio(*measures.typical_miss(series)), measures.against_naive(series) - 1
    return {
        "id": series.id,
        "mean": float(f"{means[0]:.14g}"),
        "decimals": int(decimals_of(means[None])[0]),
        "figures": rounded(np.array([measures.change(series, lag), miss, against_naive, revision]), 5),
        "notes": [note.sentence for note in series.notes if not is_about_an_effect(note.kind)],
    } | ({"place": series.place} if series.place else {})


def _asked(totals: Table | None, scenarios: Table | None, shown: Collection[str]) -> dict[str, Asked]:
    asked = defaultdict[str, Asked](lambda: Asked([], {}))
    for row in totals or ():
        if row["unique_id"] in shown:
            asked[row["unique_id"]].totals.append(with_usual_names(row))
    for row in scenarios or ():
        if row["unique_id"] in shown:
            asked[row["unique_id"]].scenarios.setdefault(row["scenario"], []).append(float(row["forecast"]))
    return asked


def _count(table: Table | None) -> int:
    return sum(1 for _ in table or ())
