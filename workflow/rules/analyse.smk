rule rank_expost:
    """Merge the shards' sums, and rank the subsets with hindsight."""
    input:
        summaries=for_each_shard("work/sweep/{method}/{shard}.npz"),
    output:
        summary="work/expost/{method}/summary.npz",
        subsets="work/expost/{method}/subsets.csv",
        rankings="work/expost/{method}/rankings.csv",
    log:
        "logs/rank_expost/{method}.log",
    group:
        "rank"
    conda:
        ENVIRONMENT
    resources:
        **needs("light"),
    params:
        models=settings.models,
        seed=settings.seed,
        code=code("rank_expost"),
    script:
        "../../scripts/rank_expost.py"


rule apply_strategies:
    """Let each strategy choose for one shard's evaluation series."""
    input:
        backtests="work/backtests/{shard}.npz",
        absent="work/absent.json",
        summary="work/expost/{method}/summary.npz",
        lessons=LESSONS,
    output:
        intervals="work/intervals/{method}/{shard}.npy",
        outcomes="work/outcomes/{method}/{shard}.npz",
        members="work/members/{method}/{shard}.npz",
    log:
        "logs/apply_strategies/{method}/{shard}.log",
    benchmark:
        "benchmarks/apply_strategies/{method}/{shard}.tsv"
    group:
        "apply"
    conda:
        ENVIRONMENT
    resources:
        **needs("sweep"),
    params:
        models=settings.models,
        strategies=settings.strategies,
        seed=settings.seed,
        spans=SPANS,
        options=lambda w: settings.method_options(w.method),
        levels=settings.interval_levels,
        code=code("apply_strategies", *(STRATEGIES[name] for name in settings.strategies)),
    script:
        "../../scripts/apply_strategies.py"


rule compare_strategies:
    """The Model Confidence Set of the strategies, for one method and k."""
    input:
        outcomes=for_each_shard("work/outcomes/{method}/{shard}.npz"),
    output:
        table="work/strategies/{method}/{k}.csv",
    log:
        "logs/compare_strategies/{method}/{k}.log",
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("light"),
    params:
        strategies=settings.strategies,
        mcs=MCS,
        code=code("compare_strategies"),
    script:
        "../../scripts/compare_strategies.py"


rule compare_sizes:
    """For each strategy, the Model Confidence Set of all k and the single models."""
    input:
        outcomes=for_each_shard("work/outcomes/{method}/{shard}.npz"),
        members=for_each_shard("work/members/{method}/{shard}.npz"),
    output:
        sizes="work/sizes/{method}.csv",
        choices="work/choices/{method}.csv",
    log:
        "logs/compare_sizes/{method}.log",
    benchmark:
        "benchmarks/compare_sizes/{method}.tsv"
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("light"),
    params:
        models=settings.models,
        strategies=settings.strategies,
        mcs=MCS,
        code=code("compare_sizes"),
    script:
        "../../scripts/compare_sizes.py"


rule compare_finalists:
    """The Model Confidence Set of each method at its best, all models combined, and the best model."""
    input:
        outcomes=expand(
            "work/outcomes/{method}/{shard}.npz",
            method=settings.methods,
            shard=SHARDS,
        ),
        sizes=for_each_method("work/sizes/{method}.csv"),
    output:
        table="tables/finalists.csv",
    log:
        "logs/compare_finalists.log",
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("light"),
    params:
        models=settings.models,
        methods=settings.methods,
        mcs=MCS,
        code=code("compare_finalists"),
    script:
        "../../scripts/compare_finalists.py"


rule join_tables:
    """Join the parts into the result tables."""
    input:
        subsets=for_each_method("work/expost/{method}/subsets.csv"),
        rankings=for_each_method("work/expost/{method}/rankings.csv"),
        strategies=expand(
            "work/strategies/{method}/{k}.csv", method=settings.methods, k=SIZES
        ),
        sizes=for_each_method("work/sizes/{method}.csv"),
        choices=for_each_method("work/choices/{method}.csv"),
    output:
        models="tables/models.csv",
        subsets="tables/subsets.csv",
        expost="tables/expost.csv",
        expost_models="tables/expost_models.csv",
        strategies="tables/strategies.csv",
        sizes="tables/sizes.csv",
        choices="tables/choices.csv",
    log:
        "logs/join_tables.log",
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("none"),
    params:
        models=settings.models,
        methods=settings.methods,
        code=code("join_tables"),
    script:
        "../../scripts/join_tables.py"
