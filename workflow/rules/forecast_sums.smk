if "reconcile" in steps:

    rule reconcile:
        """Make the forecasts of a hierarchy add up, and take their quantiles from joint paths."""
        input:
            cases=ancient(for_all("work/series/{shard}.npz")),
            unreconciled=for_all("work/unreconciled/{shard}.npz"),
        output:
            predicted=for_all("work/predicted/{shard}.npz"),
            gains="work/gains.json",
        log: "logs/reconcile.log"
        benchmark: "benchmarks/reconcile.tsv"
        group: "finish"
        conda: ENVIRONMENT
        resources: **needs("join")
        params: **params("reconcile")
        script: STEP

    rule write_reconciliation:
        input:
            unreconciled=for_all("work/unreconciled/{shard}.npz"),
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


if "write_totals" in steps:

    rule write_totals:
        """Sum the next so many periods, with quantiles."""
        input:
            predicted=for_all("work/predicted/{shard}.npz"),
        output:
            totals="totals.csv",
        log: "logs/write_totals.log"
        group: "finish"
        conda: ENVIRONMENT
        resources: **needs("choose")
        params: **params("write_totals")
        script: STEP
