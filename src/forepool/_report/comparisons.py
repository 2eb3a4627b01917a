"""The reports of the pooling and base-rate studies, with the published figures beside ours."""

from typing import Any

import pandas as pd

from forepool._evaluate.compare import mark
from forepool._report.page import (
    Cell,
    Run,
    Table,
    counted_notices,
    criterion_label,
    left_out,
    listed,
    published,
    relative,
    render,
)

_WEIGHTS = {"equal": "equal", "aicc": "AICc", "cv": "CV"}
_PAPER_TABLES = {"competitions": "Table 8", "simulated": "Table 4", "file": "Table 6"}


def pooling_page(tables: dict[str, Any], run: Run) -> str:
    pools, counts, data = tables["pooling"], tables["coverage"].iloc[0], run.settings["data"]
    is_m3 = not run.file and (data["competition"], data["frequency"]) == ("m3", "monthly")
    paper = published("kourentzes_2019.csv", 2) if is_m3 else {}
    mae, best = pools.set_index(["pool", "weights"])["avg_rel_mae"], pools.loc[pools["avg_rel_mae"].idxmin()]
    ranks = tables["ranks"][tables["ranks"]["weights"] == "cv"]
    answers = []
    for by in ("aicc", "cv"):
        everyone, island = (relative(mae[pool, by], mae["select", by]) for pool in ("all", f"islands_{by}"))
        answer = f"The error of all models is {everyone} that of selecting one, and the islands' is {island} it."
        answers.append((f"With {_WEIGHTS[by]} weights", answer))
    equal, verdict = relative(mae["all", "equal"], 1), _rank_verdict(ranks, "pool")
    answers += [
        ("With equal weights", f"The error of all models is {equal} that of selection by AICc."),
        ("How sure is that?", f"It rests on {counts['scored']:,} series. With CV weights, {verdict}"),
    ]
    notices = {
        "series cannot take every form, and are forecast from the rest": counts["lacking_forms"],
        "series are not scored: they can take no form, or are forecast without error": counts["unscored"],
    }
    header = ["Pool", "Weights", "AvgRelMAE", "AvgRelRMSE", "Members", "Variance condition"]
    note = (
        "Errors are geometric means over the series, relative to selection by AICc. The variance condition is the "
        "share of series whose pool had no higher error variance in validation than all models, weighted alike."
    )
    table = Table("Table 1. Accuracy by pool and weights", header, note=note)
    for pool, weights, *errors, members, condition in pools.to_numpy():
        theirs = paper.get((pool, weights), ["", ""])
        cells = [Cell(f"{error:.3f}", paper=figure) for error, figure in zip(errors, theirs, strict=True)]
        table.rows.append(
            [Cell(pool), Cell(_WEIGHTS[weights]), *cells, Cell(f"{members:.1f}"), Cell(f"{condition:.0%}")]
        )
    return render(
        "comparison.html",
        run,
        question="Select, pool or combine all",
        headline=f"The best was the pool “{best['pool']}” with {_WEIGHTS[best['weights']]} weights. "
        f"Its error is {relative(best['avg_rel_mae'], 1)} that of selecting one model by AICc.",
        answers=answers,
        notices=run.notices + counted_notices(tables, notices),
        paper="N. Kourentzes, D. Barrow and F. Petropoulos, "
        "“Another look at forecast selection and combination” (2019)",
        beside="Its figures for the 1,020 M3 series stand under ours." * bool(paper),
        tables=[table],
        appendix=left_out(tables),
    )


def base_rate_page(tables: dict[str, Any], run: Run) -> str:
    rates, results, coverage = run.settings["base_rates"], tables["base_rates"], tables["coverage"]
    comparable = rates["transform"] if run.file else True
    paper = published("petropoulos_2023.csv", 4) if comparable else {}
    groups = list(results.groupby(["frequency", "criterion"], sort=False))
    answers, wins = [], {"mase": 0, "msis": 0}
    for (frequency, criterion), rows in groups:
        scores = rows.set_index("scheme")
        ours, plain = scores.loc["precision-average"], scores.loc["criterion-select"]
        changes = [f"{relative(ours[name], plain[name])} it in {name.upper()}" for name in wins if pd.notna(ours[name])]
        wins = {name: count + (ours[name] < plain[name]) for name, count in wins.items()}
        ranks = tables["ranks"].query("frequency == @frequency and criterion == @criterion and measure == 'mase'")
        answer = (
            f"{scores['mase'].idxmin()} has the lowest MASE. Against criterion-select, precision-average is "
            f"{listed(changes)}. By MASE, {_rank_verdict(ranks, 'scheme')}"
        )
        answers.append((criterion_label(frequency, criterion), answer))
    outside = [
        f"{series - in_table:,} ({criterion_label(frequency, criterion).replace(',', '')})"
        for frequency, criterion, series, _, in_table in coverage.to_numpy()
        if in_table < series
    ]
    extra = ["The forecasts use the saved table that was given."] * bool(rates["table"])
    if outside:
        extra.append(
            "Series that cannot take every form, as they are too short or not positive, stay out of the contingency "
            f"table and are forecast from the forms that they can take: {listed(outside)}."
        )
    unscored = (coverage["series"] - coverage["scored"]).groupby(coverage["frequency"]).max().sum()
    notices = {"series are not scored, as they are constant or can take no form": unscored}
    scale = " It used 95,434 series of M1, M3 and M4, so compare the patterns." * (rates["source"] == "competitions")
    return render(
        "comparison.html",
        run,
        question="Do base rates improve model selection?",
        headline=f"Averaging by revised base rates (precision-average) beat selecting by the criterion alone "
        f"in {wins['mase']} of {len(groups)} comparisons by MASE, and in {wins['msis']} by MSIS.",
        answers=answers,
        notices=run.notices + counted_notices(tables, notices) + extra,
        paper="F. Petropoulos, E. Spiliotis and A. Panagiotelis, "
        "“Model combinations through revised base rates” (2023)",
        beside=f"The figures of its {_PAPER_TABLES[rates['source']]} stand under ours.{scale}" * bool(paper),
        tables=[_scheme_table(key, rows, tables["ranks"], paper, rates["source"]) for key, rows in groups],
        appendix=[_domain_table(tables["domains"]), *left_out(tables)],
    )


def _rank_verdict(ranks: pd.DataFrame, column: str) -> str:
    if ranks["p_friedman"].iloc[0] >= 0.05:
        return "the Friedman test finds no difference in rank."
    best, *close = ranks.sort_values("mean_rank").query("mean_rank - mean_rank.min() < critical_distance")[column]
    others = f"Nemenyi's test cannot tell it from {listed(close)}" if close else "significantly so by Nemenyi's test"
    return f"{best} ranks first{';' if close else ','} {others}."


def _scheme_table(key: Any, rows: pd.DataFrame, ranks: pd.DataFrame, paper: dict[Any, list[str]], source: str) -> Table:
    tests = ranks.set_index(["frequency", "criterion", "measure", "scheme"]).to_dict("index")
    note = "Shaded cells are in the Model Confidence Set: dark at 75%, light at 95%. MSIS scores the 95% intervals."
    table = Table(criterion_label(*key), ["Scheme", "MASE", "MSIS"], note=note)
    for scheme, *values in rows[["scheme", "mase", "msis"]].to_numpy():
        cells = [Cell(scheme)]
        for measure, value, theirs in zip(
            ("mase", "msis"), values, paper.get((source, *key, scheme), ["", ""]), strict=True
        ):
            if pd.isna(value):
                cells.append(Cell("none"))
                continue
            test = tests[(*key, measure, scheme)]
            detail = f"mean rank {test['mean_rank']:.2f}" + f", MCS p {test['p_mcs']:.3f}" * pd.notna(test["p_mcs"])
            cells.append(Cell(f"{value:.3f}", detail, theirs, mark(test["p_mcs"], 1)))
        table.rows.append(cells)
    return table


def _domain_table(domains: pd.DataFrame) -> Table:
    schemes = list(domains["scheme"].unique())
    note = "MASE with the table from all series of the frequency, and under it with the domain's own."
    table = Table("Does the reference set's domain matter?", ["Series", "Domain", *schemes], note=note)
    for (frequency, criterion, domain), rows in domains.groupby(["frequency", "criterion", "domain"], sort=False):
        mase = rows.set_index(["reference", "scheme"])["mase"]
        cells = [Cell(f"{mase['all', scheme]:.3f}", f"{mase['domain', scheme]:.3f}") for scheme in schemes]
        table.rows.append([Cell(criterion_label(frequency, criterion)), Cell(str(domain)), *cells])
    return table
