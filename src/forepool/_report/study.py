"""The report of the subset study."""

from typing import Any

import pandas as pd

from forepool._combine.registry import METHODS
from forepool._models.registry import MODELS
from forepool._report import auto_choice, study_tables
from forepool._report.findings import findings
from forepool._report.interval_tables import interval_tables
from forepool._report.page import Run, counted_notices, left_out, published, render
from forepool._select.registry import AUTO_STRATEGIES, STRATEGIES


def study_page(tables: dict[str, Any], run: Run) -> str:
    data, models, methods = run.settings["data"], run.settings["models"], run.settings["methods"]
    paper = published("svensson_2019.csv", 4) if run.is_m3_monthly and run.settings["horizon"] == 1 else {}
    strategies = list(tables["strategies"]["strategy"].unique())
    in_paper_order = sorted(methods, key=lambda method: study_tables.STRATEGY_TABLES.get(method, "5"))
    by_method = [study_tables.strategy_table(tables["strategies"], name, models, paper) for name in in_paper_order]
    sized = [name for name in study_tables.SIZE_TABLES if name in strategies] or strategies[:1]
    glossary = [(name, MODELS[name].summary) for name in models if name in MODELS and not data["forecasts"]]
    glossary += [(name.upper(), METHODS[name].summary) for name in methods]
    glossary += [(name, STRATEGIES[name].summary) for name in strategies]
    glossary += [(name, AUTO_STRATEGIES[name].summary) for name in run.settings["auto_strategies"]]
    grounds = tables.get("grounds")
    return render(
        "study.html",
        run,
        findings=findings(tables),
        notices=run.notices + _counts(tables),
        has_paper=bool(paper),
        finalists=study_tables.finalist_table(tables["finalists"]),
        series=study_tables.series_table(tables["coverage"], paper),
        left_out=left_out(tables),
        strategy_tables=[part for table in by_method for part in study_tables.page_wide(table)],
        size_tables=[study_tables.size_table(tables["sizes"], name, methods, paper) for name in sized],
        auto="auto" in tables and study_tables.auto_table(tables["auto"]),
        auto_method=grounds and auto_choice.method_and_reason(grounds),
        auto_tables=grounds and auto_choice.method_table(grounds) + auto_choice.model_table(grounds),
        interval_tables="intervals" in tables and interval_tables(tables["intervals"], tables["strategies"]),
        glossary=glossary,
    )


def _counts(tables: dict[str, pd.DataFrame]) -> list[str]:
    scored = tables["coverage"][tables["coverage"]["role"] == "evaluation"]
    counted = {
        "fits failed; failures.csv lists them": tables["failures"]["fits"].sum(),
        "observations are left out of every comparison, as a forecast is missing": scored["failed_fit"].sum(),
        "observations are left out, as they have no actual or follow a constant history": scored["no_scale"].sum(),
    }
    return counted_notices(tables, counted)
