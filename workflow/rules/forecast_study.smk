rule measure_series:
    """What one shard's series say about each effect, and have to lend to new items."""
    input:
        cases=ancient("work/series/{shard}.npz"),
    output:
        measured="work/measured/{shard}.npz",
    log: "logs/measure_series/{shard}.log"
    group: "measure"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("measure_series")
    script: STEP


rule pool_series:
    input:
        measured=for_all("work/measured/{shard}.npz"),
    output:
        pooled="work/pooled.npz",
    log: "logs/pool_series.log"
    group: "pool"
    conda: ENVIRONMENT
    resources: **needs("light")
    params: **params("pool_series")
    script: STEP


rule prepare_series:
    """Decide at each origin of one shard's series what the models see."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        pooled=if_wanted("pooled"),
    output:
        prepared="work/prepared/{shard}.npz",
    log: "logs/prepare_series/{shard}.log"
    group: "understand" if steps["sample_series"].wanted else "fit"  # the sample waits for all shards
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("prepare_series")
    script: STEP


rule score_members:
    """What one shard's series say about each model, by date."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        backtests="work/backtests/{shard}.npz",
        prepared="work/prepared/{shard}.npz",
        likelihoods="work/likelihoods/{shard}.npz",
    output:
        by_member="work/members/{shard}.npz",
    log: "logs/score_members/{shard}.log"
    benchmark: "benchmarks/score_members/{shard}.tsv"
    group: "fit"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("score_members")
    script: STEP


rule pool_member_scores:
    input:
        by_member=for_all("work/members/{shard}.npz"),
    output:
        member_scores="work/members.npz",
    log: "logs/pool_member_scores.log"
    group: "collect"
    conda: ENVIRONMENT
    resources: **needs("light")
    params: **params("pool_member_scores")
    script: STEP


rule learn_fforma:
    """Learn the weights of FFORMA on a sample of the series, at a few dates."""
    input:
        cases=ancient(for_all("work/series/{shard}.npz")),
        backtests=for_all("work/backtests/{shard}.npz"),
        prepared=for_all("work/prepared/{shard}.npz"),
    output:
        trees="work/fforma.npz",
    log: "logs/learn_fforma.log"
    group: "collect"
    conda: ENVIRONMENT
    resources: **needs("learn")
    params: **params("learn_fforma")
    script: STEP


rule score_weightings:
    """Backtest each weighting of `auto` on one shard's series."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        backtests="work/backtests/{shard}.npz",
        prepared="work/prepared/{shard}.npz",
        member_scores="work/members.npz",
        trees=if_wanted("trees"),
    output:
        by_weighting="work/weightings/{shard}.npz",
    log: "logs/score_weightings/{shard}.log"
    benchmark: "benchmarks/score_weightings/{shard}.tsv"
    group: "sweep"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("score_weightings")
    script: STEP


rule pool_weighting_scores:
    input:
        by_weighting=for_all("work/weightings/{shard}.npz"),
    output:
        weighting_scores="work/weightings.npz",
    log: "logs/pool_weighting_scores.log"
    group: "rank"
    conda: ENVIRONMENT
    resources: **needs("light")
    params: **params("pool_weighting_scores")
    script: STEP


rule explain_auto:
    """Write down what the choices of `auto` rest on, for the report."""
    input:
        member_scores="work/members.npz",
        weighting_scores=if_wanted("weighting_scores"),
    output:
        grounds="work/grounds.json",
    log: "logs/explain_auto.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("none")
    params: **params("explain_auto")
    script: STEP


rule combine:
    """Choose members and weights for one shard's series, and combine their forecasts."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        backtests="work/backtests/{shard}.npz",
        prepared="work/prepared/{shard}.npz",
        likelihoods="work/likelihoods/{shard}.npz",
        member_scores="work/members.npz",
        weighting_scores=if_wanted("weighting_scores"),
        trees=if_wanted("trees"),
    output:
        combined="work/combined/{shard}.npz",
        uncertainties="work/uncertainties/{shard}.npz",
        errors="work/errors/{shard}.npz",
    log: "logs/combine/{shard}.log"
    benchmark: "benchmarks/combine/{shard}.tsv"
    group: "apply"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("combine")
    script: STEP


rule calibrate:
    """Pool the backtest errors of all series."""
    input:
        errors=for_all("work/errors/{shard}.npz"),
    output:
        calibration="work/calibration.npz",
    log: "logs/calibrate.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("light")
    params: **params("calibrate")
    script: STEP


rule predict:
    """Add the intervals for one shard's series."""
    input:
        combined="work/combined/{shard}.npz",
        uncertainties="work/uncertainties/{shard}.npz",
        calibration="work/calibration.npz",
        own=if_wanted("own", over=["shard"]),
        own_scores=if_wanted("own_scores"),
    output:
        **steps["predict"].writes,
    log: "logs/predict/{shard}.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("light")
    params: **params("predict")
    script: STEP


rule write_forecasts:
    input:
        listed="work/series.csv",
        predicted=for_all("work/predicted/{shard}.npz"),
    output:
        series="series.csv",
        forecasts="forecasts.csv",
        model_forecasts="model_forecasts.csv",
        weights="weights.csv",
        accuracy="tables/accuracy.csv",
        steps="tables/accuracy_by_step.csv",
        series_accuracy="tables/accuracy_by_series.csv",
    log: "logs/write_forecasts.log"
    benchmark: "benchmarks/write_forecasts.tsv"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("write_forecasts")
    script: STEP


include: "forecast_own.smk"
include: "forecast_sums.smk"
include: "forecast_for_people.smk"
