"""The steps that fill the contingency tables, and forecast with them."""

from collections.abc import Sequence
from typing import Any

from forepool._backtest.case import Case
from forepool._backtest.table import Backtest, Likelihoods
from forepool._combine.base_rate_file import SavedTable, as_text
from forepool._studies.base_rates.contingency import Counts, count, latest_tables, variants
from forepool._studies.base_rates.trials import RateDesign, SchemeScores, Trial
from forepool._studies.step import together


def count_base_rates(
    cases: Sequence[list[Case]],
    backtests: Sequence[list[Backtest]],
    likelihoods: Sequence[list[Likelihoods]],
    design: dict[str, Any],
) -> dict[str, Any]:
    """Fill the contingency tables from all series."""
    rates, everything = RateDesign(**design), together(cases, backtests, likelihoods)
    counts = count((Trial(case, table, fits, rates) for case, table, fits in everything), rates)
    return {"counts": counts, "saved": as_text(latest_tables(counts, rates))}


def apply_base_rates(
    cases: list[Case],
    backtests: list[Backtest],
    likelihoods: list[Likelihoods],
    counts: list[Counts],
    design: dict[str, Any],
    table: list[SavedTable] | None,
) -> list[SchemeScores]:
    """Forecast one shard's series by every scheme, and score them."""
    rates = RateDesign(**design)
    tables = variants(counts, rates, table)
    trials = (Trial(*series, rates) for series in zip(cases, backtests, likelihoods, strict=True))
    return [trial.results(tables[trial.case.frequency, trial.case.domain]) for trial in trials]
