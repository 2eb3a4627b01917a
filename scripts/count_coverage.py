"""Find the models that never gave a forecast, and count the observations that can be scored."""

import json
from dataclasses import replace
from typing import Any

from forepool._backtest.coverage import COVERAGE_COLUMNS, absent_models, coverage_rows
from forepool._backtest.table import Backtest
from forepool._backtest.windows import Spans
from forepool._workflow.job import job
from forepool._workflow.store import each_record, write_rows

snakemake: Any

with job(snakemake) as out:
    absent = absent_models(each_record(snakemake.input.backtests, Backtest))
    out.absent.write_text(json.dumps(absent))
    panel = (replace(series, absent=absent) for series in each_record(snakemake.input.backtests, Backtest))
    write_rows(out.coverage, coverage_rows(panel, Spans(*snakemake.params.spans)), COVERAGE_COLUMNS)
