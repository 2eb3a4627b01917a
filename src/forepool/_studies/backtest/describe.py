"""The series of a comparison, as section 5.1 describes them."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from forepool._backtest.case import Case
from forepool._evaluate.compare import Row
from forepool._report.csv_files import Rows
from forepool._spool import spooled
from forepool._studies.step import each

SHOWN = 4  # series, or backtests, in a figure


def describe_series(cases: Sequence[list[Case]], scheme: str) -> dict[str, Any]:
    """Tables 5.1 and 5.2, and the first series for the figures. Each series has one case under `scheme`."""
    series = spooled((case for case in each(cases) if case.scheme == scheme), key=lambda case: case.id)
    return {"statistics": Rows(map(_statistics, series)), "shown": list(islice(series, SHOWN))}


def _statistics(case: Case) -> Row:
    y = case.y[np.isfinite(case.y)]
    quantiles = np.quantile(y, [0, 0.25, 0.5, 0.75, 1]) if len(y) else np.full(5, np.nan)
    moments = {"mean": y.mean() if len(y) else np.nan, "sd": y.std(ddof=1) if len(y) > 1 else np.nan}
    order = dict(zip(("min", "q25", "median", "q75", "max"), quantiles, strict=True))
    return {"unique_id": case.id, "count": len(y)} | moments | order
