rule tally_references:
    """Add up all series' losses by date, for the strategies that learn from other series."""
    input:
        series=ancient(for_each_shard("work/series/{shard}.npz")),
        backtests=for_each_shard("work/backtests/{shard}.npz"),
        likelihoods=for_each_shard("work/likelihoods/{shard}.npz"),
    output:
        tallies="work/references.npz",
    log:
        "logs/tally_references.log",
    benchmark:
        "benchmarks/tally_references.tsv"
    group:
        "collect"
    conda:
        ENVIRONMENT
    resources:
        **needs("choose"),
    params:
        content=content,
        recipe=settings.recipe(),
        code=code("tally_references", METHODS[settings.methods[0]]),
    script:
        "../../scripts/tally_references.py"


rule look_ahead:
    """Choose members and weights for one shard's series, and combine their forecasts."""
    input:
        series=ancient("work/series/{shard}.npz"),
        backtests="work/backtests/{shard}.npz",
        likelihoods="work/likelihoods/{shard}.npz",
        tallies="work/references.npz",
    output:
        outlooks="work/outlooks/{shard}.npz",
        errors="work/errors/{shard}.npz",
    log:
        "logs/look_ahead/{shard}.log",
    benchmark:
        "benchmarks/look_ahead/{shard}.tsv"
    group:
        "apply"
    conda:
        ENVIRONMENT
    resources:
        **needs("choose"),
    params:
        content=content,
        recipe=settings.recipe(),
        code=code(
            "look_ahead",
            METHODS[settings.methods[0]],
            STRATEGIES[settings.strategies[0]],
        ),
    script:
        "../../scripts/look_ahead.py"


rule write_forecasts:
    """Calibrate the intervals on all series, and write the results."""
    input:
        series=PREPARED_SERIES,
        outlooks=for_each_shard("work/outlooks/{shard}.npz"),
        errors=for_each_shard("work/errors/{shard}.npz"),
    output:
        series="series.csv",
        forecasts="forecasts.csv",
        model_forecasts="model_forecasts.csv",
        weights="weights.csv",
        accuracy="tables/accuracy.csv",
        steps="tables/accuracy_by_step.csv",
        series_accuracy="tables/accuracy_by_series.csv",
        charts="work/charts.json",
    log:
        "logs/write_forecasts.log",
    benchmark:
        "benchmarks/write_forecasts.tsv"
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("copy"),
    params:
        models=settings.models,
        levels=settings.forecast.levels,
        code=code("write_forecasts"),
    script:
        "../../scripts/write_forecasts.py"


FIGURE_INPUTS = {
    name: rules.write_forecasts.output.get(name)
    for name in ("accuracy", "steps", "charts")
}
PAGE_INPUTS = FIGURE_INPUTS | {"series": "series.csv", "weights": "weights.csv"}
