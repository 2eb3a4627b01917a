rule describe_series:
    input:
        cases=ancient(for_all("work/series/{shard}.npz")),
    output:
        statistics="tables/backtest_series.csv",
        shown="work/shown_series.npz",
    log: "logs/describe_series.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("describe_series")
    script: STEP


rule score_backtests:
    """Every metric for each series, scheme and candidate, and how it varies among the candidates."""
    input:
        cases=ancient(for_all("work/series/{shard}.npz")),
        backtests=for_all("work/backtests/{shard}.npz"),
        fits=for_all("work/fits/{model}/{shard}.npz"),
    output:
        backtest="tables/backtest.csv",
        variance="tables/backtest_variance.csv",
    log: "logs/score_backtests.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("score_backtests")
    script: STEP
