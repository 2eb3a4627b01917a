rule import_forecasts:
    """The user's forecasts stand in for those of the models."""
    input:
        cases=ancient("work/series/{shard}.npz"),
    output:
        backtests="work/backtests/{shard}.npz",
    log: "logs/import_forecasts/{shard}.log"
    group: "fit"
    conda: ENVIRONMENT
    resources: **needs("light")
    params: **params("import_forecasts")
    script: STEP
