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


rule gather_members:
    """Put the forecasts of all members in one table for each of a shard's series."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        prepared="work/prepared/{shard}.npz",
        fits=for_each("model", "work/fits/{model}/{shard}.npz"),
        own=if_wanted("own", over=["shard"]),
    output:
        members=passing("work/members/{shard}.npz"),
        traits=passing("work/traits/{shard}.npz"),
    log: "logs/gather_members/{shard}.log"
    group: "fit"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("gather_members")
    script: STEP


rule score_members:
    """What one shard's series say about each model, by date."""
    input:
        members="work/members/{shard}.npz",
        traits="work/traits/{shard}.npz",
    output:
        by_member="work/by_member/{shard}.npz",
    log: "logs/score_members/{shard}.log"
    benchmark: "benchmarks/score_members/{shard}.tsv"
    group: "fit"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("score_members")
    script: STEP


rule pool_member_scores:
    input:
        by_member=for_all("work/by_member/{shard}.npz"),
    output:
        member_scores="work/member_scores.npz",
        grounds="work/grounds.json",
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
        members=for_all("work/members/{shard}.npz"),
        traits=for_all("work/traits/{shard}.npz"),
    output:
        trees="work/fforma.npz",
    log: "logs/learn_fforma.log"
    group: "collect"
    conda: ENVIRONMENT
    resources: **needs("learn")
    params: **params("learn_fforma")
    script: STEP


rule combine:
    """Choose members and weights for one shard's series, and combine their forecasts."""
    input:
        members="work/members/{shard}.npz",
        traits="work/traits/{shard}.npz",
        member_scores="work/member_scores.npz",
        trees=if_wanted("trees"),
    output:
        combined=passing("work/combined/{shard}.npz"),
        model_weights=passing("work/model_weights/{shard}.npz"),
        own_losses=passing("work/own_losses/{shard}.npz"),
        by_combination="work/by_combination/{shard}.npz",
    log: "logs/combine/{shard}.log"
    benchmark: "benchmarks/combine/{shard}.tsv"
    group: "apply"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("combine")
    script: STEP


rule pool_combination_scores:
    input:
        by_combination=for_all("work/by_combination/{shard}.npz"),
    output:
        combination_scores="work/combination_scores.npz",
    log: "logs/pool_combination_scores.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("light")
    params: **params("pool_combination_scores")
    script: STEP


rule predict:
    """Add the distribution for one shard's series, and the members that join late."""
    input:
        members="work/members/{shard}.npz",
        traits="work/traits/{shard}.npz",
        combined="work/combined/{shard}.npz",
        model_weights="work/model_weights/{shard}.npz",
        own_losses="work/own_losses/{shard}.npz",
        combination_scores="work/combination_scores.npz",
    output:
        **{name: passing(path) for name, path in steps["predict"].writes.items()},
    log: "logs/predict/{shard}.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("predict")
    script: STEP


if "reconcile" in steps:

    rule reconcile:
        """Make the forecasts of a hierarchy add up."""
        input:
            cases=ancient(for_all("work/series/{shard}.npz")),
            traits=for_all("work/traits/{shard}.npz"),
            unreconciled=for_all("work/unreconciled/{shard}.npz"),
        output:
            predicted=passing(for_all("work/predicted/{shard}.npz")),
            gains="work/gains.json",
        log: "logs/reconcile.log"
        benchmark: "benchmarks/reconcile.tsv"
        group: "finish"
        conda: ENVIRONMENT
        resources: **needs("join")
        params: **params("reconcile")
        script: STEP


rule score:
    """Score what is delivered for one shard's series, on their past."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        prepared="work/prepared/{shard}.npz",
        members="work/members/{shard}.npz",
        traits="work/traits/{shard}.npz",
        predicted="work/predicted/{shard}.npz",
        all_weights="work/all_weights/{shard}.npz",
        latest="work/latest/{shard}.npz",
        benchmarks="work/benchmarks/{shard}.npz",
        adjusted=if_wanted("adjusted", over=["shard"]),
    output:
        delivered=passing("work/delivered/{shard}.npz"),
    log: "logs/score/{shard}.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("score")
    script: STEP


include: "forecast_planning.smk"
include: "forecast_tables.smk"
include: "forecast_for_people.smk"
