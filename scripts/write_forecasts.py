"""Calibrate the intervals on all series, and write the results."""

import json
from itertools import islice
from typing import Any

from forepool._forecast.charts import MAX_CHARTS, chart
from forepool._forecast.outlook import Outlook
from forepool._forecast.results import ACCURACY_COLUMNS, WEIGHT_COLUMNS, Results, total_scores
from forepool._forecast.tally import Tally, merge
from forepool._spool import spooled
from forepool._workflow.job import job
from forepool._workflow.store import each_record, read_rows, write_rows

snakemake: Any

with job(snakemake) as out:
    (errors,) = merge(each_record(snakemake.input.errors, Tally)).values()
    results = Results(snakemake.params.models, snakemake.params.levels, errors)
    outlooks = spooled(each_record(snakemake.input.outlooks, Outlook), key=lambda one: one.id)

    notes = {one.id: one.note for one in outlooks}
    listed = read_rows([snakemake.input.series])
    write_rows(out.series, (row | {"note": notes.get(row["unique_id"], row["note"])} for row in listed))
    rows = (row for one in outlooks for row in results.forecast_rows(one))
    write_rows(out.forecasts, rows, ["unique_id", "ds", *results.columns])
    write_rows(out.model_forecasts, (row for one in outlooks for row in results.forecast_rows(one, of_models=True)))
    write_rows(out.weights, (row for one in outlooks for row in results.weight_rows(one)), WEIGHT_COLUMNS)

    scores = total_scores(outlooks)
    write_rows(out.accuracy, results.accuracy_rows(scores), ACCURACY_COLUMNS)
    write_rows(out.steps, results.step_rows(scores), ["step", *ACCURACY_COLUMNS])
    rows = ({"unique_id": one.id} | row for one in outlooks for row in results.accuracy_rows(one.scores))
    write_rows(out.series_accuracy, rows, ["unique_id", *ACCURACY_COLUMNS])
    charts = {"levels": results.levels, "series": [chart(one, results) for one in islice(outlooks, MAX_CHARTS)]}
    out.charts.write_text(json.dumps(charts), encoding="utf-8")
