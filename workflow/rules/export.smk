rule base_forecasts:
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
        **({"coverage": "tables/coverage.csv", "absent": "work/absent.json"} if settings.study == "subsets" else {}),
    log:
        "logs/base_forecasts.log",
    conda:
        ENVIRONMENT
    params:
        models=settings.models,
        fitted=FITTED,
        intervals=settings.study == "base-rates",
        spans=SPANS,
        code=code("write_base_forecasts"),
    script:
        "../../scripts/write_base_forecasts.py"
