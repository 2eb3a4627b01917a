rule score_pools:
    """Form, weigh and score every pool for one shard's series."""
    input:
        backtests="work/backtests/{shard}.npz",
        likelihoods="work/likelihoods/{shard}.npz",
    output:
        scores="work/pools/{shard}.npz",
    log: "logs/score_pools/{shard}.log"
    benchmark: "benchmarks/score_pools/{shard}.tsv"
    group: "apply"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("score_pools")
    script: STEP


rule compare_pools:
    input:
        scores=for_all("work/pools/{shard}.npz"),
    output:
        pooling="tables/pooling.csv",
        ranks="tables/pooling_ranks.csv",
        sizes="tables/pooling_sizes.csv",
        example="tables/pooling_example.csv",
        coverage="tables/pooling_coverage.csv",
        overall="tables/pooling_overall.csv",
    log: "logs/compare_pools.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("compare_pools")
    script: STEP
