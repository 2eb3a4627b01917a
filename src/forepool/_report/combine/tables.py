"""The steps that write the result tables of a combination."""

from collections.abc import Iterator, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._ensemble.columns import column_names
from forepool._ensemble.forecasts import Forecasts
from forepool._ensemble.weights import Weights
from forepool._evaluate.member_comparison import MemberComparison
from forepool._evaluate.member_scores import LEVELS, MEASURES, PARTS, RIVALS, MemberScores
from forepool._report.combine.timeline import TimeAxis
from forepool._report.csv_files import Blocks, Rows
from forepool._spool import Spool, in_order

Block = list[NDArray[Any]]
_KEYS = ["unique_id", "cutoff", "ds"]
_ACCURACY = ["candidate", "forecasts", "mae", "wis", *PARTS]
_ACCURACY += [*(f"coverage-{level}" for level in LEVELS), "relative_skill", "combination_ratio", "p_value", "p_mcs"]
_ACCURACY += ["loss_without", "weight", "domain"]


def write_forecasts(predicted: Sequence[list[Forecasts]], timeline: dict[str, Any], levels: list[float]) -> Blocks:
    def block(table: Forecasts) -> Block:
        origins, steps = np.isfinite(table.means[:, :, 0]).nonzero()
        values = np.dstack([table.means, table.quantiles[:, :, 0]]) if levels else table.means
        return [*_keys(table, origins, steps, TimeAxis(**timeline)), *values[origins, steps].T]

    tables = in_order(predicted, key=attrgetter("id"))
    return Blocks(map(block, tables), [*_KEYS, "forecast", *column_names([], levels)])


def write_weights(
    cases: Sequence[list[Forecasts]], all_weights: Sequence[list[Weights]], timeline: dict[str, Any], members: list[str]
) -> Blocks:
    """A row for each forecast that was combined, and for any intercept."""
    blocks, combined = Spool[Block](), set(members)
    for table, weights in zip(chain.from_iterable(cases), chain.from_iterable(all_weights), strict=True):
        names = [name for name in table.members if name in combined]
        is_made = np.isfinite(table.means[:, :, table.columns(names)])
        intercepts = weights.intercepts[:, None] * is_made.any(axis=2)
        origins, steps, columns = np.dstack([is_made, intercepts != 0]).nonzero()
        values, models = np.dstack([weights.values, intercepts]), np.array([*names, "(intercept)"], object)
        blocks.add(
            table.id,
            [*_keys(table, origins, steps, TimeAxis(**timeline)), models[columns], values[origins, steps, columns]],
        )
    return Blocks(blocks, [*_KEYS, "model", "weight"])


def write_scores(
    scores: Sequence[list[MemberScores]],
    timeline: dict[str, Any],
    levels: list[float],
    baseline: str,
    mcs: dict[str, int],
) -> dict[str, Rows]:
    by_domain: dict[str, Spool[MemberScores]] = {}
    for series in chain.from_iterable(scores):
        by_domain.setdefault(series.domain, Spool()).add(series.id, series)  # in order, so that shards change no digit
    comparisons = {domain: MemberComparison.of(by_domain[domain]) for domain in sorted(by_domain)}
    accuracy, by_cutoff, sizes = [], list[Any](), list[Any]()
    for domain, comparison in comparisons.items():
        accuracy += [row | {"domain": domain} for row in comparison.rows(baseline, bool(levels), mcs)]
        by_cutoff += _cutoff_rows(comparison, TimeAxis(**timeline), domain)
        if count := comparison.sums["forecasts"][:, 0].sum():
            sizes += [(size, loss / count, domain) for size, loss in enumerate(comparison.by_size.tolist(), start=1)]
    by_series = (row for domain in comparisons for series in by_domain[domain] for row in _series_rows(series))
    return {
        "accuracy": Rows(accuracy, _ACCURACY),
        "accuracy_by_series": Rows.of(["unique_id", "candidate", "forecasts", "loss", "combination_ratio"], by_series),
        "accuracy_by_cutoff": Rows.of(["cutoff", "candidate", "forecasts", "loss", "weight", "domain"], by_cutoff),
        "sizes": Rows.of(["members", "loss", "domain"], sizes),
    }


def _keys(table: Forecasts, origins: NDArray[Any], steps: NDArray[Any], timeline: TimeAxis) -> Block:
    ids = np.full(len(origins), table.id, object)
    return [ids, timeline.text(table.origins[origins]), timeline.text(table.targets[origins, steps])]


def _cutoff_rows(comparison: MemberComparison, timeline: TimeAxis, domain: str) -> Iterator[tuple[Any, ...]]:
    """A weight is the member's share in all forecasts of the cutoff."""
    sums, cutoffs = comparison.sums, timeline.text(comparison.cutoffs)
    losses = sums["loss"] / np.where(sums["forecasts"] > 0, sums["forecasts"], np.nan)
    weights = sums["weight"] / sums["made"][:, :1].clip(1)
    weights[:, : len(RIVALS)] = np.nan
    for cutoff, place in np.argwhere(sums["made"]).tolist():
        figures = int(sums["forecasts"][cutoff, place]), float(losses[cutoff, place]), float(weights[cutoff, place])
        yield cutoffs[cutoff], comparison.candidates[place], *figures, domain


def _series_rows(scores: MemberScores) -> Iterator[tuple[Any, ...]]:
    totals = scores.sums.sum(axis=0)[:, list(map(MEASURES.index, ("forecasts", "loss", "combination")))]
    for name, (count, loss, ours) in zip([*RIVALS, *scores.members], totals.tolist(), strict=True):
        if count:
            yield scores.id, name, int(count), loss / count, ours / loss if loss else np.nan
