import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import backtest_of, seasonal_series

import forepool as library
from forepool._combine.base_rate_file import pick_table, read_tables
from forepool._combine.base_rates import SCHEMES, contingency, outlying, scheme_weights
from forepool._data.series import Series
from forepool._run.configure import configure
from forepool._studies.base_rates.cases import fold_plan
from forepool._studies.base_rates.contingency import count, latest_tables, variants
from forepool._studies.base_rates.data import competition_panels, transformed
from forepool._studies.base_rates.trials import ALL_SCHEMES, RateDesign, Trial
from forepool._studies.registry import study_of

SAVED = Path(__file__).parent / "data" / "base_rates_v1.json"
# Of the paper's Table 3: the rows E, F and I, and the totals of all its columns, A to P.
TABLE_3 = {
    4: [0, 0, 0, 0, 34, 7, 11, 5, 2, 0, 1, 0, 2, 0, 2, 0],
    5: [0] * 14 + [1, 0],
    8: [0, 0, 0, 0, 7, 2, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0],
}
TOTALS = [0, 17, 12, 51, 43, 14, 15, 10, 4, 5, 3, 5, 5, 5, 5, 6]


def plain_weights(scheme, scores, table):
    """Algorithm 2, for the models with a finite score."""
    kind, use = scheme.split("-")
    models, selected = range(len(scores)), int(np.argmin(scores))
    totals = [sum(row[k] for row in table) for k in models]
    criterion = [np.exp(-(score - min(scores)) / 2) for score in scores]
    weights = {
        "criterion": criterion,
        "precision": table[selected],
        "sensitivity": [table[selected][k] / totals[k] if totals[k] else 0 for k in models],
        "aggregate": totals,
        "eqw": [1] * len(scores),
    }[kind]
    weights = [weight if np.isfinite(score) else 0 for weight, score in zip(weights, scores, strict=True)]
    weights = weights if any(weights) else criterion
    return np.eye(len(scores))[np.argmax(weights)] if use == "select" else np.divide(weights, sum(weights))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_algorithms_1_and_2_match_plain_loops(scheme):
    for seed in range(30):
        generator = np.random.default_rng(seed)
        selection, evaluation = generator.random((2, 9, 5))  # few series, so some rows and columns are empty
        table = [[0.0] * 5 for _ in range(5)]
        for s, c in zip(selection, evaluation, strict=True):
            table[np.argmin(s)][np.argmin(c)] += 1 / 9
        counts = contingency(selection.argmin(axis=1), evaluation.argmin(axis=1), 5)
        np.testing.assert_allclose(counts / 9, table)
        scores = np.append(2000 + 4 * generator.random(4), np.inf if seed % 2 else 2001)
        np.testing.assert_allclose(scheme_weights(scheme, scores, counts), plain_weights(scheme, scores, counts))


def test_the_papers_conclusions_from_row_i():
    table = np.zeros((16, 16))
    table[list(TABLE_3)] = list(TABLE_3.values())
    table[1] = TOTALS - table.sum(axis=0)

    def weights(scheme, selected):
        return scheme_weights(scheme, 9 * (np.arange(16) != selected), table)

    assert weights("criterion-select", 8).argmax() == 8  # I, the seasonal MA(1), which is wrong
    assert weights("precision-select", 8).argmax() == 4  # E, the seasonal AR(1), which is the truth
    assert weights("precision-average", 8)[4] == pytest.approx(7 / 11)
    assert weights("precision-select", 5).argmax() == 14  # the caveat: F leads to O
    np.testing.assert_array_equal(weights("precision-average", 6), weights("criterion-average", 6))  # a row of zeros


def test_a_model_with_an_outlying_bound_is_found():
    lower, upper = np.array([1.0, 2, 3, 4, -2.1, 2]), np.array([10.0, 11, 12, 13, 11, 15.4])
    assert outlying(lower, upper).tolist() == [False, False, False, False, True, True]


@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        (
            "base-rates-m3",
            [
                "base_rates.frequencies=quarterly",
                "data.sample=12",
                "data.min_length=40",
                "models=[ETS-ANN,ETS-MAN,ETS-AAA]",
            ],
        ),
        (
            "base-rates-simulated",
            [
                "models=[ARIMA-1-0-0,ARIMA-0-0-1,ARIMA-0-0-0-1-0-0]",
                *(f"base_rates.{change}" for change in ("simulated=8", "window=30", "evaluate=5", "outer=3")),
            ],
        ),
    ],
)
def test_the_study_matches_plain_loops(preset, changes):
    settings = configure(preset, None, changes, None)
    rolling, criteria = settings.base_rates.design == "rolling", settings.base_rates.criteria
    design = RateDesign(settings.models, criteria, vars(fold_plan(settings)), settings.seed)
    panel = [backtest_of(case, settings) for case in study_of(settings).load().records]
    trials = [Trial(*series, design) for series in panel]
    counts = count(trials, design)
    tables, order = variants(counts, design, None), design.forms(4)

    def at(series, start, cutoff):
        """The actuals, forecasts, half widths and BIC of the fit to y[start:cutoff]."""
        case, backtest, fits = series
        origin = list(zip(case.starts, case.cutoffs, strict=True)).index((start, cutoff))
        rows = slice(origin * case.horizon, (origin + 1) * case.horizon)
        actual = case.y[cutoff : cutoff + case.horizon, None]
        return (
            actual,
            backtest.forecasts[rows, order],
            1.959964 * fits.deviations[rows, order],
            fits.criteria[origin, order, 2],
        )

    def mae(series, windows):
        return np.mean([np.abs(at(series, *window)[0] - at(series, *window)[1]) for window in windows], axis=(0, 1))

    def windows(series, fold):
        end = len(series[0].y) - 8
        if rolling:
            return [], [(fold + i, fold + i + 30) for i in range(5)], (fold, fold + 35)
        return [(0, end - 16)], [(0, end - 8)], (0, end)

    for i, criterion in enumerate(criteria):
        expected = np.zeros((len(panel), len(SCHEMES), 2))
        for fold in range(3 if rolling else 1):
            table = np.zeros((3, 3))
            for series in panel:
                validate, evaluate, _ = windows(series, fold)
                scores = at(series, *evaluate[0])[3] if criterion == "bic" else mae(series, validate)
                if np.isfinite(scores).all():
                    table[scores.argmin(), mae(series, evaluate).argmin()] += 1
            for j, series in enumerate(panel):
                _, evaluate, target = windows(series, fold)
                actual, forecasts, halves, bic = at(series, *target)
                y, lag = series[0].y[slice(*target)], series[0].period
                scale = np.abs(y[lag:] - y[:-lag]).mean()
                scores = bic if criterion == "bic" else mae(series, evaluate) / scale
                for k, scheme in enumerate(SCHEMES):
                    weights = plain_weights(scheme, scores, table)
                    low, high = (forecasts - halves) @ weights, (forecasts + halves) @ weights
                    penalty = 40 * (np.maximum(low - actual[:, 0], 0) + np.maximum(actual[:, 0] - high, 0))
                    losses = np.abs(actual[:, 0] - forecasts @ weights).mean(), (high - low + penalty).mean()
                    expected[j, k] += np.array(losses) / scale / (3 if rolling else 1)
        found = [trial.results(tables[trial.case.frequency, trial.case.domain]).losses[i] for trial in trials]
        np.testing.assert_allclose(np.array(found)[:, : len(SCHEMES)], expected, rtol=1e-6)
        names = [settings.models[j] for j in order]
        np.testing.assert_array_equal(pick_table(latest_tables(counts, design), names, criterion, None), table)


@pytest.mark.parametrize(
    ("code", "last"),
    [(1, 12), (2, 6), (3, 2), (4, np.log(12)), (5, np.log(2)), (6, np.log(2 / 3)), (7, -1)],
)
def test_fred_md_codes(code, last):
    assert transformed(Series("a", np.arange(3), np.array([2.0, 6, 12])), code).y[-1] == pytest.approx(last)


def test_fred_md_gives_the_papers_months(sample):
    cases = study_of(configure("base-rates-fred", sample("fred-md_to-2024-02.csv"), [], None)).load().records
    assert {(str(case.ds[0])[:7], str(case.ds[-1])[:7], len(case.y)) for case in cases} == {("2003-02", "2018-01", 180)}


def test_m1_and_m4_files_join_their_frequency(tmp_path):
    (tmp_path / "Yearly-train.csv").write_text('"V1","V2","V3","V4"\n"Y1","1","2","3"\n"Y2","4","5",\n')
    (tmp_path / "Yearly-test.csv").write_text('"V1","V2","V3"\n"Y1","7","8"\n"Y2","9","10"\n')
    (panel,) = competition_panels(["m1", "m3"], ["yearly"], [tmp_path / "Yearly-train.csv"])
    assert len({one.id for one in panel.series}) == 181 + 645 + 2
    assert [one.y.tolist() for one in panel.series[-2:]] == [[1, 2, 3, 7, 8], [4, 5, 9, 10]]


def test_a_saved_table_of_version_1_weighs_other_series():
    y = seasonal_series(40)
    table = pd.DataFrame({"ETS-AAN": y + 5, "ETS-ANN": y + 1})  # ANN is selected, and its row is 1, 3
    combiner = library.fit_combiner(y, table, method="precision-average", table=SAVED)
    assert combiner.weights.to_dict() == {"ETS-AAN": 0.75, "ETS-ANN": 0.25}
    settings = {
        "models": ["ETS-ANN", "ETS-AAN"],
        "methods": "precision-average",
        "options.precision-average.table": str(SAVED),
    }
    weights = library.forecast(pd.DataFrame({"y": 2 * np.arange(40) + y / 50}), horizon=4, settings=settings).weights
    assert weights.set_index("model")["weight"].to_dict() == {"ETS-ANN": 0.2, "ETS-AAN": 0.8}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "needs a newer forepool"),
        (lambda text: text[:90], "not a whole file"),
        (lambda text: text.replace("[1, 3]", "[1]"), "not a whole file"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(tmp_path, change, cause):
    (tmp_path / "rates.json").write_text(change(SAVED.read_text()))
    with pytest.raises(library.InputError, match=cause):
        read_tables(tmp_path / "rates.json")


def test_base_rates_come_from_a_table_of_many_series(forepool, tmp_path):
    # A is closer in the first half of each series, and B in the second in three of the four.
    rows = [
        (name, t, 10.0, 10 + (1 if t <= 4 or name == "d" else 2), 10 + (9 if t <= 4 or name == "d" else 1))
        for name in "abcd"
        for t in range(1, 9)
    ]
    table = pd.DataFrame(rows, columns=["unique_id", "ds", "y", "A", "B"])
    assert library.save_base_rates(table, tmp_path / "Rates.json").loc["A"].tolist() == [1, 3]
    table.to_csv(tmp_path / "table.csv", index=False)
    for options in ([], ["--option", "table=Rates.json"]):
        result = forepool("combine", "table.csv", "--method", "precision-average", "--json", *options, cwd=tmp_path)
        assert json.loads(result.stdout)["weights"] == {"A": 0.25, "B": 0.75}


def test_both_studies_run_through_the_workflow(forepool, tmp_path):
    series = {f"s{i}": seasonal_series(48, 4, i) for i in range(6)} | {"negative": seasonal_series(48, 4) - 110}
    table = pd.DataFrame(series, pd.date_range("2010-01-01", periods=48, freq="QS", name="date"))
    table.assign(short=table["s0"].where(np.arange(48) > 43)).to_csv(tmp_path / "series.csv")
    shared = ["--series", "series.csv", "--set", "models=[ETS-ANN,ETS-ANA,ETS-MNM]", "--set", "shards=1"]

    forepool("run", "--config", "base-rates-m3", *shared, cwd=tmp_path)
    rates = pd.read_csv(tmp_path / "results" / "tables" / "base_rates.csv")
    assert list(rates) == ["frequency", "criterion", "scheme", "mase", "msis"]
    assert rates["scheme"].tolist() == ALL_SCHEMES * 2
    assert [np.sum(one["counts"]) for one in read_tables(tmp_path / "results" / "base_rates.json")] == [6, 6]
    assert "cannot take every form" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")

    forepool(
        "run",
        "--config",
        "pooling-m3",
        *shared,
        "--set",
        "horizon=4",
        "--set",
        "pooling={validation: 8, test: 8}",
        cwd=tmp_path,
    )
    pools = pd.read_csv(tmp_path / "results" / "tables" / "pooling.csv", index_col=["pool", "weights"])
    assert pools.loc["select", "aicc"][["avg_rel_mae", "avg_rel_rmse"]].tolist() == [1, 1]
    assert len(pools.dropna()) == 14
    assert "1 series cannot take every form" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")
