rule forecast:
    """Fit one model at every origin of one shard's series."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        prepared=if_wanted("prepared", over=["shard"]),
        compiled=ancient("work/compiled"),
    output:
        fits="work/fits/{model}/{shard}.npz",
    log: "logs/forecast/{model}/{shard}.log"
    benchmark: "benchmarks/forecast/{model}/{shard}.tsv"
    group: "fit"
    conda: ENVIRONMENT
    resources: **needs("fit")
    params: **params("forecast")
    script: STEP


rule gather:
    """Put a shard's base forecasts side by side."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        fits=for_each("model", "work/fits/{model}/{shard}.npz"),
    output:
        backtests="work/backtests/{shard}.npz",
        likelihoods="work/likelihoods/{shard}.npz",
    log: "logs/gather/{shard}.log"
    group: "fit"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("gather")
    script: STEP
