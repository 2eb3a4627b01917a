"""Each study's page and figures. A figure is a function of the result tables, and its summary is the caption."""

from forepool._registry import Entry


def _figures(module: str, captions: dict[str, str]) -> dict[str, Entry]:
    return {name: Entry(f"forepool._report.{module}", name, caption) for name, caption in captions.items()}


_SUBSET_FIGURES = _figures(
    "subset_figures",
    {
        "subset_spread": (
            "Figure 4.1. The MASE of all subsets of each size, in bands of a tenth of the subsets around the "
            "median. The rows rank the subsets with hindsight: once (R1), for each series (R2), and for each "
            "period (R3)."
        ),
        "subset_statistics": (
            "Figure 4.2. The worst, best and mean MASE among the subsets of each size, and its standard "
            "deviation. The single models stand at k = 1. The mean is the same in every scenario."
        ),
        "strategies": (
            "Figure 4.3. The MASE of each strategy, on one scale beside the single models (top) and close up "
            "(bottom). Models with over twice the error of the best are left to Figure A.1."
        ),
        "strategies_among_subsets": (
            "Figure 4.4. The strategies drawn over the bands of Figure 4.1, close up. A line below the bands "
            "beats every subset of that scenario."
        ),
        "shared_members": (
            "Which models the best subsets share: of the best twentieth of the subsets of each size, with hindsight, "
            "the share that holds each model."
        ),
        "strategies_all_models": "Figure A.1. Figure 4.3 with every single model.",
    },
)
_FORECAST_FIGURES = _figures(
    "forecast_figures",
    {
        "accuracy": "The error at each step ahead, on origins whose outcomes had no part in the weights.",
        "forecasts": "The first few series, with their forecasts, intervals and members.",
    },
)
_POOLING_FIGURES = _figures(
    "pooling_figures",
    {
        "sorted_criteria": "Figure 2. The forms of the first series, sorted by each criterion. The island is in blue.",
        "island_thresholds": "Figure 3. The pool ends before the first gap that reaches the threshold.",
        "pool_ranks": "Figure 4. Mean ranks by MAE. Two differ at 5% (Nemenyi) if their bars do not overlap.",
        "pool_sizes": "Figure 5. The error of pools of each size, over all series, and where the islands fall.",
    },
)
_BASE_RATE_FIGURES = _figures(
    "base_rate_figures",
    {
        "contingency": "The contingency table, for a rolling window the last: series by selected and correct model.",
        "ranks_by_mase": "Mean ranks by MASE. Two differ at 5% (Nemenyi) if their bars do not overlap.",
        "ranks_by_msis": "Mean ranks by MSIS, likewise.",
        "thirds": "How often each scheme picks from each third of the models, ranked by their later MAE.",
        "size_and_mase": "MASE when only some series fill the table: the mean and the range of five random samples.",
        "size_and_msis": "MSIS when only some series fill the table, likewise.",
    },
)
FIGURES = {
    "subsets": _SUBSET_FIGURES,
    "forecast": _FORECAST_FIGURES,
    "pooling": _POOLING_FIGURES,
    "base-rates": _BASE_RATE_FIGURES,
    "backtest": _figures("backtest_figures", {"errors": "Each metric of each candidate, for the first backtests."}),
}
PAGES = {
    "subsets": Entry("forepool._report.study", "study_page", "which forecasts to combine"),
    "forecast": Entry("forepool._report.forecast", "forecast_page", "the forecasts and what they rest on"),
    "pooling": Entry("forepool._report.pooling", "pooling_page", "select, pool or combine all"),
    "base-rates": Entry("forepool._report.base_rates", "base_rate_page", "whether base rates improve selection"),
    "backtest": Entry("forepool._report.backtests", "backtest_page", "single models against ensembles"),
}
