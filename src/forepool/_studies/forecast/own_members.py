"""The steps that make members of the user's own forecasts. They follow the models in each series' forecast."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from forepool._intervals.columns import GRID
from forepool._studies.forecast.own_weights import OwnForecasts, Record, blend, shares
from forepool._studies.forecast.running_sums import RunningSums, by_group, merge
from forepool._studies.forecast.series_forecast import SeriesForecast
from forepool._studies.step import each
from forepool._types import Floats


def score_own_forecasts(combined: list[SeriesForecast], own: list[OwnForecasts]) -> list[RunningSums]:
    """What one shard's series say about each of the user's forecasters, by date."""
    return merge(each(record.evidence() for record in records(combined, own)))


def pool_own_scores(by_own: Sequence[list[RunningSums]]) -> list[RunningSums]:
    return merge(each(by_own))


def records(forecasts: list[SeriesForecast], own: list[OwnForecasts]) -> Iterator[Record]:
    by_id = {one.id: one for one in forecasts}
    return (Record(by_id[given.id], given) for given in own)


def with_own_members(
    predicted: list[SeriesForecast],
    own: list[OwnForecasts],
    own_scores: list[RunningSums],
    names: list[str],
    probabilities: Floats,
) -> list[SeriesForecast]:
    """`probabilities` are those of the bounds and quantiles."""
    if not names:
        return predicted
    widened, pooled = [_widened(one, len(names)) for one in predicted], by_group(own_scores)
    blended = {record.one.id: _blended(record, pooled, names, probabilities) for record in records(widened, own)}
    return [blended.get(one.id, one) for one in widened]


def _widened(one: SeriesForecast, count: int) -> SeriesForecast:
    """With room for so many more members."""
    scores = np.insert(one.scores, [-1] * count, np.where(one.scores[:, :1, :1] > 0, np.nan, 0), axis=2)
    scores[:, 0, -1 - count : -1] = scores[:, 0, :1]
    return replace(
        one,
        forecasts=np.pad(one.forecasts, [(0, 0), (0, count)], constant_values=np.nan),
        values=np.pad(one.values, [(0, count), (0, 0), (0, 0)], constant_values=np.nan),
        members=np.pad(one.members, (0, count)),
        weights=np.pad(one.weights, (0, count)),
        end_weights=np.pad(one.end_weights, [(0, 0), (0, count)]),
        scores=scores,
    )


def _blended(record: Record, pooled: dict[str, RunningSums], names: list[str], probabilities: Floats) -> SeriesForecast:
    """The blend's quantiles are the weighted mean of its parts', narrowed by as much as their errors offset."""
    one, own, columns = record.one, record.own, record.own.members - len(names)
    by_origin = shares(record.odds(pooled))
    weights, past = by_origin[:, -1], blend(one.past_forecasts, own.values[:, :-1], by_origin[:, :-1])

    theirs = _distributions(record, np.append(probabilities, GRID))
    models = np.hstack([one.values[0], one.distribution])
    mixed = blend(models, theirs, weights[..., None])
    narrowed = mixed[:, :1] + (mixed - mixed[:, :1]) * record.offsetting(weights)[:, None]
    mixed = np.where(mixed == 0, 0, narrowed)  # a chance of zero is not narrowed away
    if one.is_count:
        mixed[:, 1:] = _whole(mixed[:, 1:], mixed[:, :1])
    mixed = mixed.clip(*one.limits[..., None])
    mixed = np.where(weights.sum(axis=0)[:, None] > 0, mixed, models)

    values, members = one.values.copy(), one.members.copy()
    values[0], values[columns] = mixed[:, : -len(GRID)], theirs[..., : -len(GRID)]
    members[columns] = np.isfinite(own.values[:, -1]).any(axis=1)
    rest = 1 - float(weights.sum(axis=0).mean())
    mean_weights = one.weights * rest
    mean_weights[columns] = weights.mean(axis=1)
    end_weights = one.end_weights * (1 - weights.sum(axis=0)[[0, -1], None])
    end_weights[:, columns] = weights[:, [0, -1]].T
    return replace(
        one,
        note="; ".join(filter(None, [one.note, *_notes(record, [names[member] for member in own.members])])),
        forecasts=values[..., 0].T,
        values=values,
        distribution=mixed[:, -len(GRID) :],
        members=members,
        weights=mean_weights,
        end_weights=end_weights,
        intercept=one.intercept * rest,
        past_forecasts=past,
        scores=_scores(record, past, columns - 1),
    )


def _whole(quantiles: Floats, forecast: Floats) -> Floats:
    """Rounded, but not to the other side of the forecast."""
    below, above = np.minimum(quantiles.round(), np.floor(forecast)), np.maximum(quantiles.round(), np.ceil(forecast))
    return np.where(quantiles <= forecast, below, above)


def _distributions(record: Record, probabilities: Floats) -> Floats:
    """By member and step: the forecast, then the quantiles of Student's t around it."""
    from scipy.special import stdtrit  # it takes a while to import, and most forecasts do without

    one, (spreads, counts) = record.one, record.spreads()
    if not record.own.has_cutoffs:  # its errors grow with the step as the models' do
        widths = np.ptp(one.distribution, axis=1)
        spreads = spreads * (np.maximum(widths / widths[0], 1) if widths[0] > 0 else 1)
    forecasts = record.own.values[:, -1, :, None]
    quantiles = forecasts + spreads[..., None] * stdtrit(counts[..., None].clip(3), probabilities)
    low, high = one.limits[..., None]
    return np.concatenate([forecasts, quantiles.clip(np.fmin(low, forecasts), np.fmax(high, forecasts))], axis=-1)


def _scores(record: Record, past: Floats, columns: np.ndarray) -> Floats:
    """Of the blend, and of each member that has a forecast at all the origins that the models are scored on."""
    one, scale, scores = record.one, record.own.scale[:-1, None], record.one.scores.copy()
    known = np.isfinite(one.past_actuals) & (scale > 0)
    scored = known & (known[::-1].cumsum(axis=0)[::-1] <= scores[:, 0, 0])

    def sums(forecasts: Floats) -> Floats:
        errors, sizes = np.abs(one.past_actuals - forecasts), np.abs(one.past_actuals) + np.abs(forecasts)
        parts = errors / np.where(scale > 0, scale, 1), 200 * errors / np.where(sizes > 0, sizes, 1)
        return np.where(scored, parts, 0).sum(axis=1).T

    scores[:, 1:3, 0] += sums(past) - sums(one.past_forecasts)
    for column, values in zip(columns, record.own.values, strict=True):
        scores[:, 1:3, column] = sums(values[:-1])
    return scores


def _notes(record: Record, names: list[str]) -> Iterator[str]:
    given = np.isfinite(record.own.values[:, -1]).sum(axis=1)
    for name, count, untried, wild in zip(names, given, record.lacks_record, record.is_wild, strict=True):
        name = name.replace(";", ",")  # a semicolon parts the notes
        if untried.any():
            where = "" if untried.sum() == count else f" at {untried.sum()} of its {count} distances ahead"
            yield f"no record: {name} is shown, but gets no weight{where}"
        if wild.any():
            yield f"out of range: {name} gets no weight where it is far beyond any value so far"
