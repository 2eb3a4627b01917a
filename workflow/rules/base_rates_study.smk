RATES = settings.base_rates
DESIGN = [
    settings.models,
    RATES.criteria,
    RATES.evaluate if RATES.design == "rolling" else 0,
    settings.seed,
]
RATE_TABLES = {"base_rates": "tables/base_rates.csv"} | {
    name: f"tables/base_rates_{name}.csv"
    for name in ("ranks", "thirds", "sizes", "domains", "coverage")
}
FIGURE_INPUTS = RATE_TABLES | {"saved": "base_rates.json"}
PAGE_INPUTS = RATE_TABLES | {"series": "series.csv", "failures": "failures.csv"}


rule count_base_rates:
    """Fill the contingency tables from all series."""
    input:
        series=ancient(for_each_shard("work/series/{shard}.npz")),
        backtests=for_each_shard("work/backtests/{shard}.npz"),
        likelihoods=for_each_shard("work/likelihoods/{shard}.npz"),
    output:
        counts="work/contingency.npz",
        saved="base_rates.json",
    log:
        "logs/count_base_rates.log",
    group:
        "collect"
    conda:
        ENVIRONMENT
    resources:
        **needs("copy"),
    params:
        content=content,
        design=DESIGN,
        code=code("count_base_rates"),
    script:
        "../../scripts/count_base_rates.py"


rule apply_base_rates:
    """Forecast one shard's series by every scheme, and score them."""
    input:
        series=ancient("work/series/{shard}.npz"),
        backtests="work/backtests/{shard}.npz",
        likelihoods="work/likelihoods/{shard}.npz",
        counts="work/contingency.npz",
    output:
        results="work/schemes/{shard}.npz",
    log:
        "logs/apply_base_rates/{shard}.log",
    benchmark:
        "benchmarks/apply_base_rates/{shard}.tsv"
    group:
        "apply"
    conda:
        ENVIRONMENT
    resources:
        **needs("choose"),
    params:
        content=content,
        design=DESIGN,
        saved=RATES.table,
        code=code("apply_base_rates"),
    script:
        "../../scripts/apply_base_rates.py"


rule compare_schemes:
    input:
        results=for_each_shard("work/schemes/{shard}.npz"),
    output:
        **RATE_TABLES,
    log:
        "logs/compare_schemes.log",
    group:
        "finish"
    conda:
        ENVIRONMENT
    resources:
        **needs("copy"),
    params:
        criteria=RATES.criteria,
        draws=settings.mcs.draws,
        seed=settings.seed,
        code=code("compare_schemes"),
    script:
        "../../scripts/compare_schemes.py"
