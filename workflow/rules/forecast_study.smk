from forepool._forecast.recipe import USUAL_METHOD
from forepool._select.registry import AUTO

BY_AUTO = settings.strategies == [AUTO]
TALLIES = ["work/references.npz"] + ["work/ballots.npz"] * (BY_AUTO and not settings.methods)
METHOD = METHODS[settings.methods[0] if settings.methods else USUAL_METHOD]
STRATEGY = [] if BY_AUTO else [STRATEGIES[settings.strategies[0]]]


rule tally_references:
    """Tally one shard's errors by date, for the strategies that learn from other series."""
    input:
        series=ancient("work/series/{shard}.npz"),
        backtests="work/backtests/{shard}.npz",
        likelihoods="work/likelihoods/{shard}.npz",
    output:
        tallies="work/references/{shard}.npz",
    log:
        "logs/tally_references/{shard}.log",
    benchmark:
        "benchmarks/tally_references/{shard}.tsv"
    group:
        "fit"
    conda:
        ENVIRONMENT
    resources:
        **needs("choose"),
    params:
        content=content,
        recipe=settings.recipe(),
        code=code("tally_references", METHOD),
    script:
        "../../scripts/tally_references.py"


rule add_references:
    """Add up the shards' tallies."""
    input:
        tallies=for_each_shard("work/references/{shard}.npz"),
    output:
        tallies="work/references.npz",
    log:
        "logs/add_references.log",
    group:
        "collect"
    conda:
        ENVIRONMENT
    resources:
        **needs("light"),
    params:
        code=code("add_tallies"),
    script:
        "../../scripts/add_tallies.py"


rule try_weightings:
    """Backtest each weighting of `auto` on one shard's series."""
    input:
        series=ancient("work/series/{shard}.npz"),
        backtests="work/backtests/{shard}.npz",
        likelihoods="work/likelihoods/{shard}.npz",
        tallies=["work/references.npz"],
    output:
        tallies="work/ballots/{shard}.npz",
    log:
        "logs/try_weightings/{shard}.log",
    benchmark:
        "benchmarks/try_weightings/{shard}.tsv"
    group:
        "sweep"
    conda:
        ENVIRONMENT
    resources:
        **needs("choose"),
    params:
        content=content,
        recipe=settings.recipe(),
        code=code("try_weightings"),
    script:
        "../../scripts/try_weightings.py"


rule add_ballots:
    """Add up the shards' ballots on the weightings."""
    input:
        tallies=for_each_shard("work/ballots/{shard}.npz"),
    output:
        tallies="work/ballots.npz",
    log:
        "logs/add_ballots.log",
    group:
        "rank"
    conda:
        ENVIRONMENT
    resources:
        **needs("light"),
    params:
        code=code("add_tallies"),
    script:
        "../../scripts/add_tallies.py"


rule explain_auto:
    """Write down what the choices of `auto` rest on, for the report."""
    input:
        tallies=TALLIES,
    output:
        grounds="work/grounds.json",
    log:
        "logs/explain_auto.log",
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("none"),
    params:
        recipe=settings.recipe(),
        code=code("explain_auto"),
    script:
        "../../scripts/explain_auto.py"


rule look_ahead:
    """Choose members and weights for one shard's series, and combine their forecasts."""
    input:
        series=ancient("work/series/{shard}.npz"),
        backtests="work/backtests/{shard}.npz",
        likelihoods="work/likelihoods/{shard}.npz",
        tallies=TALLIES,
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
        code=code("look_ahead", METHOD, *STRATEGY),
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
if BY_AUTO:
    PAGE_INPUTS["grounds"] = rules.explain_auto.output.grounds
