rule count_coverage:
    """Find the models that never gave a forecast, and count what can be scored."""
    input:
        backtests=for_each_shard("work/backtests/{shard}.npz"),
    output:
        coverage="tables/coverage.csv",
        absent="work/absent.json",
    log:
        "logs/count_coverage.log",
    group:
        "collect"
    conda:
        ENVIRONMENT
    resources:
        **needs("light"),
    params:
        spans=SPANS,
        code=code("count_coverage"),
    script:
        "../../scripts/count_coverage.py"


rule sweep:
    """Combine every subset for one shard, and keep the sums of the losses."""
    input:
        backtests="work/backtests/{shard}.npz",
        absent="work/absent.json",
        compiled=ancient("work/compiled"),
    output:
        summary="work/sweep/{method}/{shard}.npz",
    log:
        "logs/sweep/{method}/{shard}.log",
    benchmark:
        "benchmarks/sweep/{method}/{shard}.tsv"
    group:
        "sweep"
    conda:
        ENVIRONMENT
    resources:
        **needs("sweep"),
    params:
        models=settings.models,
        seed=settings.seed,
        spans=SPANS,
        options=lambda w: settings.method_options(w.method),
        code=lambda w: code("sweep_shard", METHODS[w.method]),
    script:
        "../../scripts/sweep_shard.py"


rule store_combinations:
    """Write every subset's forecasts for one shard."""
    input:
        backtests="work/backtests/{shard}.npz",
        compiled=ancient("work/compiled"),
    output:
        combinations="combinations/{method}/{shard}.parquet",
    log:
        "logs/store_combinations/{method}/{shard}.log",
    benchmark:
        "benchmarks/store_combinations/{method}/{shard}.tsv"
    group:
        "sweep"
    conda:
        ENVIRONMENT
    resources:
        **needs("sweep"),
    params:
        models=settings.models,
        seed=settings.seed,
        spans=SPANS,
        options=lambda w: settings.method_options(w.method),
        code=lambda w: code("store_combinations", METHODS[w.method]),
    script:
        "../../scripts/store_combinations.py"
