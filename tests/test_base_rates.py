import json
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import backtest_of, seasonal_series
from runs import run_here
from scipy import signal, stats

import forepool as library
from forepool._combine.base_rate_file import pick_table, read_tables
from forepool._combine.base_rates import SCHEMES, contingency, outlying, scheme_weights
from forepool._data.series import Series
from forepool._hashing import stable_hash
from forepool._run.configure import configure
from forepool._studies.base_rates.cases import fold_plan
from forepool._studies.base_rates.contingency import count, latest_tables, variants
from forepool._studies.base_rates.data import competition_panels, simulated_panel, transformed
from forepool._studies.base_rates.diebold_shin import diebold_shin, random_folds
from forepool._studies.base_rates.tables import compare_schemes
from forepool._studies.base_rates.trials import RateDesign, Trial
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


def plain_outliers(lower, upper):
    found = np.zeros(len(lower), bool)
    for bounds in (lower, upper):
        first, third = np.percentile(bounds, [25, 75])
        found |= (bounds < first - 1.5 * (third - first)) | (bounds > third + 1.5 * (third - first))
    return found


def glmnet_cases():
    cases = json.loads((SAVED.parent / "r_glmnet.json").read_bytes())
    return [
        pytest.param({key: np.array(value) for key, value in case.items()}, id=name) for name, case in cases.items()
    ]


@pytest.mark.parametrize("case", glmnet_cases())
def test_diebold_shin_is_glmnets_on_the_same_folds(case):
    for unit in (1, 1e-9):
        rule = diebold_shin(case["y"] * unit, case["forecasts"] * unit, case["folds"])
        np.testing.assert_allclose(rule.weights, case["weights"], atol=1e-7)
        assert rule.intercept / unit == pytest.approx(case["intercept"], rel=1e-7)


@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        (
            "base-rates-m3",
            [
                "base_rates.frequencies=quarterly",
                "data.sample=12",
                "data.min_length=40",
                "models=[ETS-ANN,ETS-MNN,ETS-MAN,ETS-AAdN,ETS-ANA,ETS-AAA]",
            ],
        ),
        (
            "base-rates-simulated",
            [
                "models=[ARIMA-0-0-0,ARIMA-1-0-0,ARIMA-0-0-1,ARIMA-1-0-1,ARIMA-2-0-0,ARIMA-0-0-0-1-0-0]",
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

    def diebold_shin_rule(series, evaluate, target, kept):
        """The lasso itself is held against R above."""
        case, parts = series[0], [at(series, *window) for window in evaluate]
        y, forecasts = (np.vstack([part[i] for part in parts]) for i in (0, 1))
        origin = list(zip(case.starts, case.cutoffs, strict=True)).index(target)
        folds = random_folds(len(y), stable_hash("folds", settings.seed, case.id, origin))
        rule = diebold_shin(y[:, 0], forecasts[:, kept], folds, 5000 if rolling else 100_000)
        return rule.widened(np.flatnonzero(kept), len(kept))

    outliers, compared = 0, [*SCHEMES, "diebold-shin", "normalised-ds"]
    for i, criterion in enumerate(criteria):
        expected = np.zeros((len(panel), len(compared), 2))
        for fold in range(3 if rolling else 1):
            table = np.zeros((6, 6))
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
                far = plain_outliers((forecasts - halves)[-1], (forecasts + halves)[-1])
                kept, outliers = rolling | ~far, outliers + far.sum()  # the rule belongs to the competitions alone
                rule = diebold_shin_rule(series, evaluate, target, kept)
                shrunk = {
                    "diebold-shin": rule.weights,
                    "normalised-ds": rule.weights.clip(0) / rule.weights.clip(0).sum(),
                }
                for k, scheme in enumerate(compared):
                    weights = (
                        shrunk[scheme]
                        if scheme in shrunk
                        else plain_weights(scheme, np.where(kept, scores, np.inf), table)
                    )
                    low, high = (forecasts - halves) @ weights, (forecasts + halves) @ weights
                    penalty = 40 * (np.maximum(low - actual[:, 0], 0) + np.maximum(actual[:, 0] - high, 0))
                    losses = np.abs(actual[:, 0] - forecasts @ weights).mean(), (high - low + penalty).mean()
                    if scheme == "diebold-shin":
                        losses = np.abs(actual[:, 0] - rule.intercept - forecasts @ weights).mean(), np.nan
                    if scheme in shrunk and criterion == "bic" and not rolling:
                        losses = np.nan, np.nan
                    expected[j, k] += np.array(losses) / scale / (3 if rolling else 1)
        found = [trial.results(tables[trial.case.frequency, trial.case.domain]).losses[i] for trial in trials]
        np.testing.assert_allclose(np.array(found)[:, : len(compared)], expected, rtol=1e-6)
        names = [settings.models[j] for j in order]
        np.testing.assert_array_equal(pick_table(latest_tables(counts, design), names, criterion, None), table)
    assert outliers > 3


@pytest.fixture(scope="module")
def competition():
    """The tables of a small study, the scores of its series, and those of the macroeconomic ones on their own."""
    changes = ["base_rates={frequencies: quarterly, criteria: validation}", "data={sample: 40, min_length: 40}"]
    changes += ["models=[ETS-ANN,ETS-MAN,ETS-AAA]", "mcs.draws=2000", "shards=1"]
    settings = configure("base-rates-m3", None, changes, None)
    design = RateDesign(settings.models, ["validation"], vars(fold_plan(settings)), settings.seed)
    trials = [Trial(*backtest_of(case, settings), design) for case in study_of(settings).load().records]

    def scores(trials):
        tables = variants(count(trials, design), design, None)
        return [trial.results(tables["quarterly", trial.case.domain]) for trial in trials]

    everything = scores(trials)
    tables = compare_schemes([everything], ["validation"], "Macro", 2000, 1)
    alone = scores([trial for trial in trials if trial.case.domain == "Macro"])
    return {name: pd.DataFrame(table.rows) for name, table in tables.items()}, everything, alone


def test_a_domains_results_are_those_of_a_study_of_it_alone(competition):
    tables, everything, alone = competition
    macro = np.array([one.losses[0] for one in everything if one.domain == "Macro"])
    domains = tables["domains"].query("domain == 'Macro'").set_index("reference")
    assert domains.loc["all", "scheme"].tolist() == SCHEMES
    np.testing.assert_allclose(domains.loc["all", ["mase", "msis"]], macro[:, :8].mean(axis=0))
    np.testing.assert_allclose(
        domains.loc["domain", ["mase", "msis"]], np.mean([one.losses[0, :8] for one in alone], 0)
    )
    sizes = pd.DataFrame(compare_schemes([alone], ["validation"], "Macro", 9, 1)["sizes"].rows)
    pd.testing.assert_frame_equal(tables["domain_sizes"].drop(columns="domain"), sizes)
    ranks = tables["domain_ranks"].query("measure == 'mase'")
    assert ranks["p_friedman"].iloc[0] == pytest.approx(stats.friedmanchisquare(*macro[:, :10, 0].round(9).T).pvalue)


def test_the_superior_schemes_are_the_85_percent_confidence_set(competition):
    tables, everything, _ = competition
    losses = pd.DataFrame([one.losses[0, :8, 1] for one in sorted(everything, key=lambda one: one.id)], columns=SCHEMES)
    p_values = library.model_confidence_set(losses, draws=2000, block_length=1)
    superior = tables["superior"].query("measure == 'msis' and superior")["scheme"]
    assert set(superior) == set(p_values.index[p_values >= 0.15]) != set(SCHEMES)


def test_the_true_model_is_a_yardstick_and_no_rival(tmp_path):
    changes = ["models=[ARIMA-1-0-0,ARIMA-0-0-1]", "base_rates.simulated=5", "base_rates.evaluate=2", "shards=1"]
    tables = run_here("base-rates-contingency", tmp_path, *changes, until="base_rates")
    errors = []
    for i, series in enumerate(simulated_panel(5, 63, seed=1).series):
        ar, ma = np.random.default_rng([1, i]).uniform(0.5, 0.75, 2)
        left, right = ([1, -ar], [1, ma]) if i < 2 else ([1, *[0] * 11, -ar], [1])
        errors.append(abs(signal.lfilter(left, right, series.y)[-1]) / np.abs(series.y[12:-1] - series.y[:-13]).mean())
    assert tables["base_rates"].set_index("scheme").loc["true-model", "mase"] == pytest.approx(np.mean(errors))
    assert "true-model" not in tables["ranks"]["scheme"].tolist()


def test_table_3_has_one_table_from_90_forecasts():
    settings = configure("base-rates-contingency", None, ["base_rates.simulated=1"], None)
    (case,) = study_of(settings).load().records
    ((_, evaluate, _),) = fold_plan(settings).folds(case.cutoffs - case.starts)
    assert list(zip(case.starts[evaluate], case.cutoffs[evaluate], strict=True)) == [(i, i + 60) for i in range(90)]


@pytest.mark.parametrize(
    ("code", "last"),
    [(1, 12), (2, 6), (3, 2), (4, np.log(12)), (5, np.log(2)), (6, np.log(2 / 3)), (7, -1)],
)
def test_fred_md_codes(code, last):
    assert transformed(Series("a", np.arange(3), np.array([2.0, 6, 12])), code).y[-1] == pytest.approx(last)


def test_fred_md_gives_the_papers_months(sample):
    cases = study_of(configure("base-rates-fred", sample("fred-md_to-2024-02.csv"), [], None)).load().records
    assert {(str(case.ds[0])[:7], str(case.ds[-1])[:7], len(case.y)) for case in cases} == {("2003-02", "2018-01", 180)}
    to_january_2020 = pd.read_csv(sample("fred-md_to-2024-02.csv"), index_col=0).loc["1/1/1959":"1/1/2020"]
    assert {case.id for case in cases} == set(to_january_2020.dropna(axis=1))
    assert len(cases) == 116


def test_m1_and_m4_files_join_their_frequency(tmp_path):
    (tmp_path / "Yearly-train.csv").write_text('"V1","V2","V3","V4"\n"Y1","1","2","3"\n"Y2","4","5",\n')
    (tmp_path / "Yearly-test.csv").write_text('"V1","V2","V3"\n"Y1","7","8"\n"Y2","9","10"\n')
    (panel,) = competition_panels(["m1", "m3"], ["yearly"], [tmp_path / "Yearly-train.csv"])
    assert len({one.id for one in panel.series}) == 181 + 645 + 2
    assert [one.y.tolist() for one in panel.series[-2:]] == [[1, 2, 3, 7, 8], [4, 5, 9, 10]]
    assert Counter(one.domain for one in panel.series) == {
        **{"Micro": 57 + 146, "Macro": 59 + 83, "Industry": 35 + 102, "Demographic": 30 + 245},  # M1 and M3
        **{"Finance": 58, "Other": 11, "Unknown": 2},
    }
    (tmp_path / "M4-info.csv").write_text("M4id,category,Frequency\nY1,Macro,1\nY2,Finance,1\n")
    (panel,) = competition_panels([], ["yearly"], [tmp_path / "Yearly-train.csv"])
    assert [one.domain for one in panel.series] == ["Macro", "Finance"]
    (tmp_path / "M4-info.csv").write_text("M4id,category\nY1,Macro\n")
    with pytest.raises(library.InputError, match="no category for 'Y2'"):
        competition_panels([], ["yearly"], [tmp_path / "Yearly-train.csv"])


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


def test_both_studies_run_on_any_file(tmp_path):
    series = {f"s{i}": seasonal_series(48, 4, i) for i in range(6)} | {"negative": seasonal_series(48, 4) - 110}
    table = pd.DataFrame(series, pd.date_range("2010-01-01", periods=48, freq="QS", name="date"))
    table.assign(short=table["s0"].where(np.arange(48) > 43)).to_csv(tmp_path / "series.csv")
    shared = ["models=[ETS-ANN,ETS-ANA,ETS-MNM]", "shards=1", "figures.dpi=30"]

    run_here("base-rates-m3", tmp_path / "results", *shared, series=tmp_path / "series.csv")
    rates = pd.read_csv(tmp_path / "results" / "tables" / "base_rates.csv")
    assert list(rates) == ["frequency", "criterion", "scheme", "mase", "msis"]
    assert rates["scheme"].tolist() == [*SCHEMES, *SCHEMES, "diebold-shin", "normalised-ds"]
    assert [np.sum(one["counts"]) for one in read_tables(tmp_path / "results" / "base_rates.json")] == [6, 6]
    assert "cannot take every form" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")

    shared += ["horizon=4", "pooling={validation: 8, test: 8}"]
    run_here("pooling-m3", tmp_path / "results", *shared, series=tmp_path / "series.csv")
    pools = pd.read_csv(tmp_path / "results" / "tables" / "pooling.csv", index_col=["pool", "weights"])
    assert pools.loc["select", "aicc"][["avg_rel_mae", "avg_rel_rmse"]].tolist() == [1, 1]
    assert len(pools.dropna()) == 14
    assert "1 series cannot take every form" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")
