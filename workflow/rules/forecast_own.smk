rule score_own_forecasts:
    """What one shard's series say about each of the user's forecasters, by date."""
    input:
        combined="work/combined/{shard}.npz",
        own="work/own/{shard}.npz",
    output:
        by_own="work/own_scores/{shard}.npz",
    log: "logs/score_own_forecasts/{shard}.log"
    group: "apply"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("score_own_forecasts")
    script: STEP


rule pool_own_scores:
    input:
        by_own=for_all("work/own_scores/{shard}.npz"),
    output:
        own_scores="work/own_scores.npz",
    log: "logs/pool_own_scores.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("light")
    params: **params("pool_own_scores")
    script: STEP


rule judge_own_forecasts:
    """What each of the user's forecasters adds to the models."""
    input:
        combined=for_all("work/combined/{shard}.npz"),
        own=for_all("work/own/{shard}.npz"),
        own_scores="work/own_scores.npz",
    output:
        value_added="tables/value_added.csv",
        own_weights="tables/own_weights.csv",
    log: "logs/judge_own_forecasts.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("judge_own_forecasts")
    script: STEP
