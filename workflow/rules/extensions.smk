# Beyond the thesis: clusters, strategies that need no k, intervals, and what the best subsets share.

from forepool._select.registry import AUTO, AUTO_STRATEGIES, NEED_LESSONS

LEARNERS = sorted(NEED_LESSONS & {*settings.strategies, *settings.auto_strategies})
LESSONS = "work/lessons/{method}.npz" if LEARNERS else []
EXTRA_TABLES = ["auto"] * bool(settings.auto_strategies) + ["intervals"] * bool(settings.interval_levels)


rule sample_references:
    """Draw a bounded sample of the reference series."""
    input:
        backtests=for_each_shard("work/backtests/{shard}.npz"),
        absent="work/absent.json",
    output:
        sample="work/reference_sample.npz",
    log:
        "logs/sample_references.log",
    group:
        "collect"
    conda:
        ENVIRONMENT
    resources:
        **needs("light"),
    params:
        seed=settings.seed,
        spans=SPANS,
        code=code("sample_references"),
    script:
        "../../scripts/sample_references.py"


rule draw_lessons:
    """Cluster the sample, and test the sizes on it."""
    input:
        backtests="work/reference_sample.npz",
        absent="work/absent.json",
        summary="work/expost/{method}/summary.npz",
    output:
        lessons="work/lessons/{method}.npz",
    log:
        "logs/draw_lessons/{method}.log",
    group:
        "rank"
    conda:
        ENVIRONMENT
    resources:
        **needs("light"),
    params:
        models=settings.models,
        strategies=LEARNERS,
        spans=SPANS,
        options=lambda w: settings.method_options(w.method),
        mcs=MCS,
        code=code("draw_lessons"),
    script:
        "../../scripts/draw_lessons.py"


rule apply_auto_strategies:
    """Let the strategies that need no k forecast one shard's evaluation series."""
    input:
        backtests="work/backtests/{shard}.npz",
        absent="work/absent.json",
        summaries=for_each_method("work/expost/{method}/summary.npz"),
        lessons=for_each_method(LESSONS),
    output:
        outcomes="work/auto/{shard}.npz",
    log:
        "logs/apply_auto_strategies/{shard}.log",
    benchmark:
        "benchmarks/apply_auto_strategies/{shard}.tsv"
    group:
        "apply"
    conda:
        ENVIRONMENT
    resources:
        **needs("sweep"),
    params:
        models=settings.models,
        strategies=settings.auto_strategies,
        seed=settings.seed,
        spans=SPANS,
        options=[[name, settings.method_options(name)] for name in settings.methods],
        code=code("apply_auto_strategies", *(AUTO_STRATEGIES[name] for name in settings.auto_strategies)),
    script:
        "../../scripts/apply_auto_strategies.py"


rule explain_lesson:
    """Write down what the choices of `auto` rest on, for the report."""
    input:
        lessons=f"work/lessons/{settings.methods[0]}.npz",
    output:
        grounds="work/grounds.json",
    log:
        "logs/explain_lesson.log",
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("none"),
    params:
        models=settings.models,
        seed=settings.seed,
        code=code("explain_lesson"),
    script:
        "../../scripts/explain_lesson.py"


rule compare_auto:
    """The Model Confidence Set of those strategies and their benchmarks."""
    input:
        auto=for_each_shard("work/auto/{shard}.npz"),
        outcomes=expand("work/outcomes/{method}/{shard}.npz", method=settings.methods, shard=SHARDS),
        sizes=for_each_method("work/sizes/{method}.csv"),
    output:
        table="tables/auto.csv",
    log:
        "logs/compare_auto.log",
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
        code=code("compare_auto"),
    script:
        "../../scripts/compare_auto.py"


rule join_intervals:
    """Merge the shards' interval scores."""
    input:
        **{name: for_each_shard(f"work/intervals/{name}/{{shard}}.npy") for name in settings.methods},
    output:
        table="tables/intervals.csv",
    log:
        "logs/join_intervals.log",
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("none"),
    params:
        models=settings.models,
        strategies=settings.strategies,
        levels=settings.interval_levels,
        code=code("join_intervals"),
    script:
        "../../scripts/join_intervals.py"


rule find_shared_members:
    """Count how often each model is in the best subsets."""
    input:
        summaries=for_each_method("work/expost/{method}/summary.npz"),
    output:
        table="tables/shared_members.csv",
    log:
        "logs/find_shared_members.log",
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("none"),
    params:
        models=settings.models,
        methods=settings.methods,
        seed=settings.seed,
        code=code("find_shared_members"),
    script:
        "../../scripts/find_shared_members.py"
