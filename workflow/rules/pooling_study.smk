POOLING_TABLES = {"pooling": "tables/pooling.csv"} | {
    name: f"tables/pooling_{name}.csv"
    for name in ("ranks", "sizes", "example", "coverage")
}
FIGURE_INPUTS = POOLING_TABLES
PAGE_INPUTS = POOLING_TABLES | {"series": "series.csv", "failures": "failures.csv"}


rule score_pools:
    """Form, weigh and score every pool for one shard's series."""
    input:
        series=ancient("work/series/{shard}.npz"),
        backtests="work/backtests/{shard}.npz",
        likelihoods="work/likelihoods/{shard}.npz",
    output:
        scores="work/pools/{shard}.npz",
    log:
        "logs/score_pools/{shard}.log",
    benchmark:
        "benchmarks/score_pools/{shard}.tsv"
    group:
        "apply"
    conda:
        ENVIRONMENT
    resources:
        **needs("choose"),
    params:
        content=content,
        models=settings.models,
        test_origins=settings.pooling.test - settings.horizon + 1,
        seed=settings.seed,
        code=code("score_pools"),
    script:
        "../../scripts/score_pools.py"


rule compare_pools:
    input:
        scores=for_each_shard("work/pools/{shard}.npz"),
    output:
        **POOLING_TABLES,
    log:
        "logs/compare_pools.log",
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("copy"),
    params:
        models=settings.models,
        code=code("compare_pools"),
    script:
        "../../scripts/compare_pools.py"
