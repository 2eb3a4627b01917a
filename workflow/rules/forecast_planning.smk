rule adjust:
    """Carry the user's overrides through the hierarchy."""
    input:
        cases=ancient(for_all("work/series/{shard}.npz")),
        predicted=for_all("work/predicted/{shard}.npz"),
        overrides=for_all("work/overrides/{shard}.npz"),
    output:
        adjusted=for_all("work/adjusted/{shard}.npz"),
    log: "logs/adjust.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("join")
    params: **params("adjust")
    script: STEP


rule try_scenarios:
    """Put other effects in place of the planned ones, for one shard's series."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        pooled=if_wanted("pooled"),
        prepared="work/prepared/{shard}.npz",
        traits="work/traits/{shard}.npz",
        predicted="work/predicted/{shard}.npz",
        futures="work/futures/{shard}.npz",
    output:
        tried="work/tried/{shard}.npz",
    log: "logs/try_scenarios/{shard}.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("try_scenarios")
    script: STEP


rule write_scenarios:
    input:
        cases=ancient(for_all("work/series/{shard}.npz")),
        predicted=for_all("work/predicted/{shard}.npz"),
        tried=for_all("work/tried/{shard}.npz"),
        overrides=if_wanted("overrides"),
    output:
        scenarios="scenarios.csv",
        scenario_summary="tables/scenario_summary.csv",
    log: "logs/write_scenarios.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("join")
    params: **params("write_scenarios")
    script: STEP


rule forecast_benchmarks:
    """Forecast one shard's series by the models that are scored, and never combined."""
    input:
        cases=ancient("work/series/{shard}.npz"),
    output:
        benchmarks=passing("work/benchmarks/{shard}.npz"),
    log: "logs/forecast_benchmarks/{shard}.log"
    group: "fit"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("forecast_benchmarks")
    script: STEP


rule score_totals:
    """What one shard's series say about the spread of each total, by date."""
    input:
        traits="work/traits/{shard}.npz",
        predicted="work/predicted/{shard}.npz",
        spans="work/spans/{shard}.npz",
    output:
        by_total="work/by_total/{shard}.npz",
    log: "logs/score_totals/{shard}.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("score_totals")
    script: STEP


rule pool_total_scores:
    input:
        by_total=for_all("work/by_total/{shard}.npz"),
    output:
        total_losses="work/total_losses.npz",
    log: "logs/pool_total_scores.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("light")
    params: **params("pool_total_scores")
    script: STEP


rule sum_up:
    """The totals over time of one shard's series, with their quantiles and their backtest."""
    input:
        cases=ancient("work/series/{shard}.npz"),
        prepared="work/prepared/{shard}.npz",
        traits="work/traits/{shard}.npz",
        predicted="work/predicted/{shard}.npz",
        adjusted=if_wanted("adjusted", over=["shard"]),
        benchmarks="work/benchmarks/{shard}.npz",
        spans="work/spans/{shard}.npz",
        total_losses="work/total_losses.npz",
    output:
        summed="work/summed/{shard}.npz",
    log: "logs/sum_up/{shard}.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("choose")
    params: **params("sum_up")
    script: STEP


rule write_totals:
    input:
        summed=for_all("work/summed/{shard}.npz"),
    output:
        totals="totals.csv",
        total_accuracy="tables/accuracy_of_totals.csv",
    log: "logs/write_totals.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("write_totals")
    script: STEP


rule export_forecasts:
    input:
        delivered=for_all("work/delivered/{shard}.npz"),
    output:
        forecast_load="forecasts.parquet",
    log: "logs/export_forecasts.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("export_forecasts")
    script: STEP


rule export_totals:
    input:
        summed=for_all("work/summed/{shard}.npz"),
    output:
        total_load="totals.parquet",
    log: "logs/export_totals.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("export_totals")
    script: STEP
