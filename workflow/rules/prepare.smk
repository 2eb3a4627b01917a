rule prepare:
    """Read, filter and split the series, and write them by shard."""
    output:
        series=PREPARED_SERIES,
        shards=for_each_shard("work/series/{shard}.npz"),
    log:
        "logs/prepare.log",
    benchmark:
        "benchmarks/prepare.tsv"
    group:
        "setup"
    conda:
        ENVIRONMENT
    resources:
        **needs("read"),
    params:
        settings=data_settings(given),
        content=plan.input_hashes,
        shards=plan.shard_count,
        code=code("prepare_series"),
    script:
        "../../scripts/prepare_series.py"


rule compile:
    """Compile the kernels once, so that jobs load them from the cache."""
    output:
        marker="work/compiled",
    log:
        "logs/compile.log",
    group:
        "setup"
    conda:
        ENVIRONMENT
    resources:
        **needs("compile"),
    params:
        models=[part for spec in SPECS.values() for part in parts(spec)],
        model_code=model_code(*SPECS.values()),
        methods=SWEPT,
        code=code(
            "compile_kernels",
            *(METHODS[name] for name in SWEPT),
        ),
    script:
        "../../scripts/compile_kernels.py"
