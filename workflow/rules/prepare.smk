rule prepare:
    """Read, filter and split the series, and write them by shard."""
    output:
        **study.series_list,
        **{name: for_all(pattern) for name, pattern in study.side_inputs().items()},
        cases=for_all("work/series/{shard}.npz"),
    log: "logs/prepare.log"
    benchmark: "benchmarks/prepare.tsv"
    group: "setup"
    conda: ENVIRONMENT
    resources: **needs("read")
    params: **params("prepare")
    script: STEP


rule compile:
    """Compile the kernels once, so that jobs load them from the cache."""
    output:
        marker="work/compiled",
    log: "logs/compile.log"
    group: "setup"
    conda: ENVIRONMENT
    resources: **needs("compile")
    params: **params("compile")
    script: STEP
