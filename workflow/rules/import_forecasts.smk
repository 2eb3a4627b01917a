rule import_forecasts:
    """The user's forecasts stand in for those of the models."""
    input:
        backtests=ancient("work/series/{shard}.npz"),
    output:
        backtests="work/backtests/{shard}.npz",
    log:
        "logs/import_forecasts/{shard}.log",
    conda:
        ENVIRONMENT
    params:
        content=lambda w: plan.shards[w.shard],
    shell:
        "cp {input.backtests} {output.backtests} 2> {log}"
