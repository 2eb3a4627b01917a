"""Lets each strategy choose for the evaluation series, and records how its choices did."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from forepool._backtest.table import Backtest
from forepool._backtest.windows import Spans
from forepool._data.series import EVALUATION
from forepool._select.evidence import Evidence
from forepool._select.registry import STRATEGIES
from forepool._select.sweep import Sweep
from forepool._types import Bools, Floats, Ints


class Outcomes(NamedTuple):
    """A row an observation: the scored periods of one series after another."""

    ids: list[str]
    domains: list[str]
    models: Floats  # the single models' losses, in the order of the base forecasts
    losses: Floats  # observation, strategy, k - 2
    chosen: Ints  # the subset behind each loss; -1 if it is outside the sample of subsets
    members: Bools  # observation, strategy, k - 2, model of `Subsets.models`


def apply_strategies(
    panel: Iterable[Backtest], sweep: Sweep, spans: Spans, strategies: list[str], reference: dict[str, Floats]
) -> Outcomes:
    count = len(sweep.subsets.models)
    shape = (0, len(strategies), count - 1)
    ids: list[str] = []
    domains: list[str] = []
    models, losses, chosen = [np.empty((0, count))], [np.empty(shape)], [np.empty(shape, np.int64)]
    members = [np.empty((*shape, count), bool)]
    for series in panel:
        evidence = Evidence(series, sweep, spans, reference)
        if series.role != EVALUATION or not (periods := len(evidence.rows)):
            continue
        choices = [STRATEGIES[name].load()(evidence) for name in strategies]
        places = [np.broadcast_to(sweep.subsets.find(choice), (periods, count - 1)) for choice in choices]
        choices = [np.broadcast_to(choice, (periods, count - 1, count)) for choice in choices]
        ids += [series.id] * periods
        domains += [series.domain] * periods
        models.append(series.scaled(sweep.model_errors(series))[evidence.rows][:, np.argsort(sweep.subsets.columns)])
        losses.append(np.stack(list(map(evidence.outcome, choices, places)), axis=1))
        chosen.append(np.stack(places, axis=1))
        members.append(np.stack(choices, axis=1))
    return Outcomes(
        ids, domains, np.concatenate(models), np.concatenate(losses), np.concatenate(chosen), np.concatenate(members)
    )
