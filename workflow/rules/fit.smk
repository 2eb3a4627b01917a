rule forecast:
    """Fit one model at every origin of one shard's series."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        prepared=if_wanted("prepared", over=["shard"]),
        compiled=ancient("work/compiled"),
    output:
        fits="work/fits/{model}/{shard}.npz",
    wildcard_constraints: model=only("forecast", "model")
    log: "logs/forecast/{model}/{shard}.log"
    benchmark: "benchmarks/forecast/{model}/{shard}.tsv"
    group: "fit"
    conda: ENVIRONMENT
    resources: **needs("fit")
    params: **params("forecast")
    script: STEP


rule sample_series:
    """Draw the series that panel models learn from, as they stood at each fit."""
    input:
        cases=ancient(for_all("work/series/{shard}.npz")),
        prepared=if_wanted("prepared"),
    output:
        panel_sample="work/panel_sample.npz",
    log: "logs/sample_series.log"
    group: "learn"
    conda: ENVIRONMENT
    resources: **needs("learn")
    params: **params("sample_series")
    script: STEP


rule fit_panel:
    """Fit one panel model at a few dates."""
    input:
        panel_sample="work/panel_sample.npz",
    output:
        learnt="work/learnt/{model}.npz",
    log: "logs/fit_panel/{model}.log"
    benchmark: "benchmarks/fit_panel/{model}.tsv"
    group: "learn"
    conda: ENVIRONMENT
    resources: **needs("learn")
    params: **params("fit_panel")
    script: STEP


rule forecast_panel:
    """Forecast at every origin of one shard's series, by a panel model's latest fit before it."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        prepared=if_wanted("prepared", over=["shard"]),
        learnt="work/learnt/{model}.npz",
    output:
        fits="work/fits/{model}/{shard}.npz",
    wildcard_constraints: model=only("forecast_panel", "model")
    log: "logs/forecast/{model}/{shard}.log"
    benchmark: "benchmarks/forecast/{model}/{shard}.tsv"
    group: "fit"
    conda: ENVIRONMENT
    resources: **needs("fit")
    params: **params("forecast_panel")
    script: STEP


rule gather:
    """Put a shard's base forecasts side by side."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        fits=for_each("model", "work/fits/{model}/{shard}.npz"),
    output:
        backtests=passing("work/backtests/{shard}.npz"),
        likelihoods=passing("work/likelihoods/{shard}.npz"),
    log: "logs/gather/{shard}.log"
    group: "fit"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("gather")
    script: STEP
