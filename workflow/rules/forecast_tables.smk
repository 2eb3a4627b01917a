rule write_forecasts:
    input:
        listed="work/series.csv",
        delivered=for_all("work/delivered/{shard}.npz"),
    output:
        series="series.csv",
        forecasts=update("forecasts.csv"),  # as in forecast_for_people.smk
        model_forecasts="model_forecasts.csv",
        weights="weights.csv",
        accuracy="tables/accuracy.csv",
        steps="tables/accuracy_by_step.csv",
        series_accuracy="tables/accuracy_by_series.csv",
        notes="work/notes.json",
    log: "logs/write_forecasts.log"
    benchmark: "benchmarks/write_forecasts.tsv"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("write_forecasts")
    script: STEP


rule write_explanation:
    """Split each forecast into its base and the named effects."""
    input:
        delivered=for_all("work/delivered/{shard}.npz"),
    output:
        components="components.csv",
        effects="effects.csv",
    log: "logs/write_explanation.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("write_explanation")
    script: STEP


rule write_reconciliation:
    input:
        unreconciled=for_all("work/unreconciled/{shard}.npz"),
        delivered=for_all("work/delivered/{shard}.npz"),
        gains="work/gains.json",
    output:
        by_level="tables/accuracy_by_level.csv",
        before="tables/unreconciled.csv",
    log: "logs/write_reconciliation.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("write_reconciliation")
    script: STEP


rule write_value_added:
    """What each of the user's forecasters adds to the models."""
    input:
        cases=ancient(for_all("work/series/{shard}.npz")),
        own=for_all("work/own/{shard}.npz"),
        traits=for_all("work/traits/{shard}.npz"),
        combined=for_all("work/combined/{shard}.npz"),
        all_weights=for_all("work/all_weights/{shard}.npz"),
    output:
        value_added="tables/value_added.csv",
        own_weights="tables/own_weights.csv",
    log: "logs/write_value_added.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("write_value_added")
    script: STEP
