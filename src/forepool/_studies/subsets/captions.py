"""The captions of the subset study's figures."""

FIGURES = {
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
}
