FIGURE_INPUTS = {"backtest": "tables/backtest.csv"}
PAGE_INPUTS = FIGURE_INPUTS | {
    "variance": "tables/backtest_variance.csv",
    "series": "series.csv",
    "failures": "failures.csv",
}


rule score_backtests:
    """Every metric for each series, scheme and candidate, and how it varies among the candidates."""
    input:
        series=ancient(for_each_shard("work/series/{shard}.npz")),
        backtests=for_each_shard("work/backtests/{shard}.npz"),
        likelihoods=for_each_shard("work/likelihoods/{shard}.npz"),
    output:
        backtest=PAGE_INPUTS["backtest"],
        variance=PAGE_INPUTS["variance"],
    log:
        "logs/score_backtests.log",
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("copy"),
    params:
        content=content,
        models=settings.models,
        ensembles=[
            name
            for name, spec in SPECS.items()
            if any(part["attribute"] == "Ensemble" for part in parts(spec))
        ],
        code=code("score_backtests"),
    script:
        "../../scripts/score_backtests.py"
