rule forecast:
    """Fit one model at every origin of one shard's series."""
    input:
        series=ancient("work/series/{shard}.npz"),
        compiled=ancient("work/compiled"),
    output:
        fits="work/fits/{model}/{shard}.npz",
    log:
        "logs/forecast/{model}/{shard}.log",
    benchmark:
        "benchmarks/forecast/{model}/{shard}.tsv"
    group:
        "fit"
    conda:
        ENVIRONMENT
    resources:
        **needs("fit"),
    params:
        content=content,
        spec=lambda w: SPECS[w.model],
        seed=settings.seed,
        code=lambda w: [code("forecast_shard"), model_code(SPECS[w.model])],
    script:
        "../../scripts/forecast_shard.py"


rule gather:
    """Put a shard's base forecasts side by side."""
    input:
        series=ancient("work/series/{shard}.npz"),
        fits=expand("work/fits/{model}/{{shard}}.npz", model=settings.models),
    output:
        backtests="work/backtests/{shard}.npz",
        likelihoods="work/likelihoods/{shard}.npz",
    log:
        "logs/gather/{shard}.log",
    group:
        "fit"
    conda:
        ENVIRONMENT
    resources:
        **needs("copy"),
    params:
        content=content,
        models=settings.models,
        code=code("gather_shard"),
    script:
        "../../scripts/gather_shard.py"
