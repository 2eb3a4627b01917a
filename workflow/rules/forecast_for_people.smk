rule review_series:
    """Rank the series that need a person."""
    input:
        listed="work/series.csv",
        predicted=for_all("work/predicted/{shard}.npz"),
    output:
        review="review.csv",
    log: "logs/review_series.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("review_series")
    script: STEP


rule chart_series:
    """What the report shows of each series."""
    input:
        predicted=for_all("work/predicted/{shard}.npz"),
        review="review.csv",
    output:
        charts="work/charts.json",
    log: "logs/chart_series.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("chart_series")
    script: STEP
