# `update` leaves the old file to its job, which keeps it if someone has edited it since the run began.


rule write_track_record:
    """Score earlier runs' forecasts against the values that have since arrived."""
    input:
        delivered=for_all("work/delivered/{shard}.npz"),
        earlier=if_wanted("earlier"),
    output:
        track_record="tables/track_record.csv",
        track_summary="tables/track_summary.csv",
        revisions="tables/revisions.csv",
        track_totals="tables/track_totals.csv",
        track_overrides="tables/track_overrides.csv",
    log: "logs/write_track_record.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("write_track_record")
    script: STEP


rule review_series:
    """Rank the series that need a person."""
    input:
        listed="work/series.csv",
        delivered=for_all("work/delivered/{shard}.npz"),
        earlier=if_wanted("earlier"),
    output:
        review=update("review.csv"),
    log: "logs/review_series.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("review_series")
    script: STEP


rule chart_series:
    """What the report shows of each series."""
    input:
        delivered=for_all("work/delivered/{shard}.npz"),
        review="review.csv",
        earlier=if_wanted("earlier"),
        totals=if_wanted("totals"),
        scenarios=if_wanted("scenarios"),
    output:
        charts="work/charts.json",
    log: "logs/chart_series.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("chart_series")
    script: STEP


rule write_workbook:
    input:
        forecasts="forecasts.csv",
        review="review.csv",
        accuracy="tables/accuracy.csv",
        series="series.csv",
        track_summary=if_wanted("track_summary"),
        value_added=if_wanted("value_added"),
        totals=if_wanted("totals"),
        scenarios=if_wanted("scenarios"),
    output:
        workbook=update("forecast.xlsx"),
    log: "logs/write_workbook.log"
    group: "finish"
    conda: ENVIRONMENT
    resources: **needs("copy")
    params: **params("write_workbook")
    script: STEP
