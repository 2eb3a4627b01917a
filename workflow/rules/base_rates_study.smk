rule count_base_rates:
    """Fill the contingency tables from all series."""
    input:
        cases=ancient(for_all("work/series/{shard}.npz")),
        backtests=for_all("work/backtests/{shard}.npz"),
        likelihoods=for_all("work/likelihoods/{shard}.npz"),
    output:
        counts="work/contingency.npz",
        saved="base_rates.json",
    log: "logs/count_base_rates.log"
    group: "collect"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("count_base_rates")
    script: STEP


rule apply_base_rates:
    """Forecast one shard's series by every scheme, and score them."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        backtests="work/backtests/{shard}.npz",
        likelihoods="work/likelihoods/{shard}.npz",
        counts="work/contingency.npz",
    output:
        scores="work/schemes/{shard}.npz",
    log: "logs/apply_base_rates/{shard}.log"
    benchmark: "benchmarks/apply_base_rates/{shard}.tsv"
    group: "apply"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("apply_base_rates")
    script: STEP


rule compare_schemes:
    input:
        scores=for_all("work/schemes/{shard}.npz"),
    output:
        base_rates="tables/base_rates.csv",
        ranks="tables/base_rates_ranks.csv",
        thirds="tables/base_rates_thirds.csv",
        sizes="tables/base_rates_sizes.csv",
        domains="tables/base_rates_domains.csv",
        coverage="tables/base_rates_coverage.csv",
        superior="tables/base_rates_superior.csv",
        domain_ranks="tables/base_rates_domain_ranks.csv",
        domain_sizes="tables/base_rates_domain_sizes.csv",
    log: "logs/compare_schemes.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("compare_schemes")
    script: STEP
