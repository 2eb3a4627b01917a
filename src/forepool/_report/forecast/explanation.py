"""The step that writes why each forecast is what it is."""

from collections.abc import Iterator, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forepool._report.csv_files import Blocks, Rows
from forepool._report.forecast.delivered import SeriesForecast
from forepool._spool import in_order

_COMPONENT_COLUMNS = ["unique_id", "ds", "component", "value"]
_EFFECT_COLUMNS = ["unique_id", "component", "when", "effect", "unit", "lo-95", "hi-95"]


def write_explanation(delivered: Sequence[list[SeriesForecast]]) -> dict[str, Any]:
    forecasts = in_order(delivered, key=attrgetter("depth", "id"))
    return {
        "components": Blocks(map(_components, forecasts), _COMPONENT_COLUMNS),
        "effects": Rows.of(_EFFECT_COLUMNS, chain.from_iterable(map(_effects, forecasts))),
    }


def _components(series: SeriesForecast) -> list[NDArray[Any]]:
    """Each date has its base, and the effects that it has a part of. An override adds to those."""
    names, values = series.components()
    steps, columns = np.nonzero((values != 0) | (np.arange(values.shape[1]) == 0))
    ids = np.full(len(steps), series.id, object)
    return [ids, series.dates.astype(object)[steps], np.array(names, object)[columns], values[steps, columns]]


def _effects(series: SeriesForecast) -> Iterator[tuple[Any, ...]]:
    unit = "amount" if series.explanation.adds else "%"
    for size in series.explanation.sizes:
        yield series.id, size.component, size.when, size.effect, unit, size.low, size.high
