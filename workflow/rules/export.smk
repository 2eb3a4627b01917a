rule write_base_forecasts:
    """Write all base forecasts, the forms behind them and the failed fits."""
    input:
        backtests=for_all("work/backtests/{shard}.npz"),
        fits=for_all("work/fits/{model}/{shard}.npz"),
    output:
        base_forecasts="base_forecasts.parquet",
        forms="forms.parquet",
        failures="failures.csv",
    log: "logs/write_base_forecasts.log"
    benchmark: "benchmarks/write_base_forecasts.tsv"
    group: "export"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("write_base_forecasts")
    script: STEP
