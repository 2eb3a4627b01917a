rule write_base_forecasts:
    """Write all base forecasts, the forms behind them and the failed fits."""
    input:
        backtests=for_each_shard("work/backtests/{shard}.npz"),
        fits=expand(
            "work/fits/{model}/{shard}.npz", model=FITTED, shard=SHARDS
        ),
    output:
        forecasts="base_forecasts.parquet",
        forms="forms.parquet",
        failures="failures.csv",
    log:
        "logs/write_base_forecasts.log",
    benchmark:
        "benchmarks/write_base_forecasts.tsv"
    group:
        "export"
    conda:
        ENVIRONMENT
    resources:
        **needs("copy"),
    params:
        models=settings.models,
        fitted=FITTED,
        intervals=settings.study == "base-rates",
        code=code("write_base_forecasts"),
    script:
        "../../scripts/write_base_forecasts.py"
