"""The passes of a forecast over the series. The workflow runs each a shard at a time, and `forecast()` on all."""

from collections.abc import Iterable

from forepool._backtest.origins import Case
from forepool._backtest.table import Backtest, Likelihoods
from forepool._forecast.auto import AutoChoice, informed_origins
from forepool._forecast.base_rates import tally_base_rates
from forepool._forecast.outlook import Outlook, outlook_of
from forepool._forecast.recipe import Recipe
from forepool._forecast.references import tally_losses
from forepool._forecast.screen import screen
from forepool._forecast.tally import Tally, merge

Backtests = Iterable[tuple[Case, Backtest, Likelihoods]]


def tally_references(backtests: Backtests, recipe: Recipe) -> dict[str, Tally]:
    """What these series add to the evidence for all."""

    def tallies(case: Case, series: Backtest, likelihoods: Likelihoods) -> list[Tally]:
        if recipe.sweep.combiner.needs_references:
            return [tally_base_rates(case, series, likelihoods, recipe)]
        if recipe.auto_picks_members:
            return AutoChoice(case, screen(case, series, recipe), recipe, {}).profile_tallies()
        return [tally_losses(case, series, recipe)]

    return merge(tally for backtest in backtests for tally in tallies(*backtest))


def try_weightings(backtests: Backtests, recipe: Recipe, tallies: dict[str, Tally]) -> dict[str, Tally]:
    """Their ballots on the weightings of `auto`. The weights rest on all series, so this takes a second pass."""
    return merge(
        AutoChoice(case, screen(case, series, recipe), recipe, tallies).ballot_tally() for case, series, _ in backtests
    )


def look_ahead(backtests: Backtests, recipe: Recipe, tallies: dict[str, Tally]) -> tuple[list[Outlook], Tally]:
    """Their outlooks, and the histograms of their backtest errors, which calibrate the intervals of all series."""
    outlooks, histograms = [], []
    for case, series, likelihoods in backtests:
        screened = screen(case, series, recipe, informed_origins(case, series, tallies))
        outlook, histogram = outlook_of(case, series, screened, likelihoods, recipe, tallies)
        outlooks.append(outlook)
        histograms.append(histogram)
    (errors,) = merge(histograms).values()
    return outlooks, errors
