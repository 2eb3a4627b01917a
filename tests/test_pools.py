"""Forecast pools, and the fixed forms and rank tests behind their study."""

import warnings
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import case_of, r_cases, seasonal_series
from runs import run_here
from scipy import stats
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from statsmodels.tsa.statespace.sarimax import SARIMAX

import forepool
from forepool._backtest.rolling import roll
from forepool._backtest.table import Likelihoods, assemble
from forepool._combine.pools import best_subset, island_gaps, islands, top_share, variance_ratio
from forepool._evaluate.rank_tests import rank_test
from forepool._models.ets_fit import MAX_PARAMETERS
from forepool._models.forms import DEFAULT_FORMS, fixed_forms
from forepool._models.registry import MODELS
from forepool._run.configure import configure
from forepool._studies import pooling
from forepool._studies.pooling.overall import data_set_scores, overall_rows
from forepool._studies.pooling.scores import CANDIDATES, pool_scores
from forepool._studies.registry import study_of


def fit(name, y, horizon=1, period=4, cutoffs=None):
    model = MODELS[name].load()(season_length=period, seed=0, form=name)
    return roll(model, y, np.array([len(y)] if cutoffs is None else cutoffs), horizon)


@pytest.mark.parametrize(
    ("criteria", "kept"),
    [
        ([7], 1),
        ([5, 5, 5, 5, 5], 5),  # no gap is positive
        # Gaps 0, 999, 1, 1, 1. The thresholds are 1498.5, 1249.25 and 625.125, then Q1 = Q3 = 1.
        ([1, 1000, 1001, 1002, 1003, 1004], 4),
        # Gaps 0, 1, 2, 97: Q1 = 0.75 and Q3 = 25.75, so the threshold is 63.25.
        ([0, 1, 3, 100, 101], 3),
        # Gaps 0, 3, 1, 2, 4, 2, 30: the first six stay under 4.5, 4.25, 4.5, 6 and 5; then 1.5, 3.5 give 6.5.
        ([0, 3, 4, 6, 10, 12, 42, 43], 6),
        ([2, 2, 2, 2.5], 3),  # gaps 0, 0, 0, 0.5: the threshold is 0.3125
    ],
)
def test_islands_on_worked_examples(criteria, kept):
    for unit in (1, 1e-9, 0.1):
        assert islands(np.array(criteria[::-1]) * unit)[::-1].tolist() == [i < kept for i in range(len(criteria))]


def test_island_thresholds_use_linear_quantiles():
    gaps, thresholds = island_gaps(np.random.default_rng(0).exponential(size=12))
    quartiles = [np.quantile(gaps[: i + 1], [0.25, 0.75]) for i in range(12)]
    np.testing.assert_allclose(thresholds, [third + 1.5 * (third - first) for first, third in quartiles])


def test_a_quantile_pool_rounds_up():
    assert [top_share(np.arange(30.0), share).sum() for share in (0.01, 0.1, 0.25, 0.5, 1)] == [1, 3, 8, 15, 30]


def test_the_variance_condition_is_the_quadratic_form():
    errors = np.random.default_rng(0).normal(size=(50, 3)) * [1, 1, 9]
    pooled, everyone, covariance = np.array([0.5, 0.5, 0]), np.full(3, 1 / 3), np.cov(errors.T)
    expected = pooled @ covariance @ pooled / (everyone @ covariance @ everyone)
    assert variance_ratio(errors, pooled, everyone) == pytest.approx(expected)


def test_the_pooling_study_matches_plain_loops():
    models, y = fixed_forms("ets-default")[:6], seasonal_series(60, period=4)
    case = case_of(y, origins=8, horizon=2)
    fits = [fit(name, y, 2, cutoffs=case.cutoffs) for name in models]
    found = pool_scores(assemble(case, [one.values for one in fits]), Likelihoods.of(fits), models, test=3, seed=1)

    errors = np.array(
        [[y[cutoff : cutoff + 2] - one.values[i] for one in fits] for i, cutoff in enumerate(case.cutoffs)]
    )
    cv = (errors[:5] ** 2).mean(axis=(0, 2))
    subsets = [list(subset) for k in range(2, 7) for subset in combinations(range(6), k)]
    subset = min(subsets, key=lambda subset: (errors[:5, subset].mean(axis=1) ** 2).mean())
    assert np.flatnonzero(best_subset(errors[:5].transpose(0, 2, 1).reshape(-1, 6))).tolist() == subset
    for i, (pool, weighting) in enumerate(CANDIDATES):
        combined = []
        for origin in (5, 6, 7):
            aicc = np.array([one.criteria[origin, 1] for one in fits])
            ranked = np.argsort(aicc if weighting == "aicc" else cv)
            pools = {"select": ranked[:1], "all": ranked, "top25": ranked[:2], "top50": ranked[:3], "subset": subset}
            members = (pools | {"islands_aicc": islands(aicc), "islands_cv": islands(cv)})[pool]
            weights = {"equal": np.ones(6), "aicc": np.exp((aicc.min() - aicc) / 2), "cv": 1 / cv}[weighting][members]
            combined.append(weights @ errors[origin][members] / weights.sum())
        assert (found.mae[i], found.rmse[i]) == pytest.approx(
            (np.abs(combined).mean(), np.square(combined).mean() ** 0.5)
        )


def test_friedman_matches_scipy_and_nemenyi_the_papers_distance():
    losses = (np.random.default_rng(0).normal(size=(40, 5)) + np.linspace(9, 9.6, 5)).round(1)  # with ties
    assert rank_test(losses).p_friedman == pytest.approx(stats.friedmanchisquare(*losses.T).pvalue)
    assert rank_test(np.random.default_rng(0).random((2426, 7))).critical_distance == pytest.approx(0.184, abs=0.002)


@pytest.mark.parametrize(
    "name", ["ARIMA-1-0-1", "ARIMA-2-1-0", "ARIMA-0-1-1-0-1-1", "ARIMA-1-0-0-1-0-1", "ARIMA-0-2-0"]
)
def test_a_fixed_arima_matches_statsmodels(name):
    p, d, q, *seasonal = [*map(int, name.split("-")[1:]), 0, 0, 0][:6]
    noise = np.random.default_rng(1).normal(size=204)
    y = 20 + noise[4:] + 0.5 * noise[3:-1] + 0.4 * noise[:-4]
    y = y.cumsum() if d else y
    y = y.reshape(-1, 4).cumsum(axis=0).ravel() if seasonal[1] else y
    constant = None if d else np.ones(200)
    with warnings.catch_warnings(action="ignore"):
        theirs = SARIMAX(y, constant, (p, d, q), (*seasonal, 4)).fit(disp=False, maxiter=300)
    ours, ahead = fit(name, y, 9), theirs.get_forecast(9, exog=None if d else np.ones(9))
    np.testing.assert_allclose(ours.criteria[0, :3], [theirs.aic, theirs.aicc, theirs.bic], atol=0.3)
    n = 200 - d - 4 * seasonal[1]
    unexplained = theirs.params[-1] * n / (n - len(theirs.params) + 1) / y.var(ddof=1)
    assert 1 + ours.criteria[0, 3] == pytest.approx(unexplained, rel=0.01)
    assert np.abs((ours.values[0] - ahead.predicted_mean) / ahead.se_mean).max() < 0.05
    np.testing.assert_allclose(ours.deviations[0], ahead.se_mean, rtol=0.03)


@pytest.mark.parametrize("form", ["AAdA", "ANN", "MAN", "MAdM", "MMN"])
def test_a_fixed_ets_has_the_likelihood_and_spread_of_statsmodels(form):
    y = seasonal_series(80, period=4, seed=3)
    model = MODELS["ETS-ANN"].load()(season_length=4, seed=0, form=f"ETS-{form}")
    ours, estimates = model.forecast(y / 100, 9), model._search.best(y / 100)
    kinds = {"N": None, "A": "add", "M": "mul"}
    plain = ETSModel(pd.Series(y / 100), kinds[form[0]], kinds[form[1]], "d" in form, kinds[form[-1]], 4)
    x = model._search._memory[0, :MAX_PARAMETERS]
    smoothing = list(estimates.smoothing)
    used = [
        value for value, has in zip(smoothing, [1, form[1] != "N", form[-1] != "N", "d" in form], strict=True) if has
    ]
    states = x[np.isfinite(x)][len(used) :]
    seasons = [*states[-3:], 4 * (form[-1] == "M") - states[-3:].sum()][::-1] if form[-1] != "N" else []
    theirs = plain.smooth([*used, *states[: 1 + (form[1] != "N")], *seasons])
    assert ours.likelihood.deviance == pytest.approx(-2 * theirs.llf, abs=0.05)
    squares = ((y / 100 - theirs.fittedvalues) ** 2).sum()
    adjusted_r2 = 1 - squares / (81 - ours.likelihood.parameters) / np.var(y / 100, ddof=1)
    assert -ours.likelihood.criteria(1.0)[3] == pytest.approx(adjusted_r2, abs=1e-4)
    paths = theirs.simulate(
        9, anchor="end", repetitions=6000, random_errors=np.random.default_rng(0).normal(0, theirs.mse**0.5, (9, 6000))
    )
    correction = np.sqrt(80 / (81 - ours.likelihood.parameters))  # R's unbiased variance
    np.testing.assert_allclose(ours.deviations, paths.std(axis=1) * correction, rtol=0.05)


def test_every_default_form_fits_every_positive_series():
    spiky = np.where(np.arange(40) % 12 == 5, 900, 20.0) * np.linspace(3, 0.1, 40)  # additive seasons overshoot zero
    for y in [spiky, *(history[:32] for history in r_cases()["history"][:40])]:
        assert [form for form in DEFAULT_FORMS if fit(f"ETS-{form}", y, period=12).failures[0]] == []


def test_a_form_says_why_a_series_cannot_take_it():
    y = seasonal_series(30, period=4)
    assert "positive" in fit("ETS-MNN", y - 110).failures[0]
    assert "two full seasons" in fit("ETS-ANA", y[:7]).failures[0]
    assert "too short" in fit("ETS-AAdA", y[:10]).failures[0]


def test_pools_work_on_anyones_forecasts():
    generator = np.random.default_rng(0)
    y = generator.normal(size=200)
    table = pd.DataFrame(
        y[:, None] + generator.normal(size=(200, 6)) * [1, 1.1, 1.2, 1.3, 9, 10], columns=list("abcdef")
    )
    inverse = 1 / ((table.sub(y, axis=0)) ** 2).mean()[:4]
    np.testing.assert_allclose(forepool.fit_combiner(y, table, method="islands").weights[:4], inverse / inverse.sum())
    criteria = dict(zip("abcdef", [50, 40, 30, 12, 10, 20], strict=True))
    weights = forepool.fit_combiner(y, table, method="top_quantile", criteria=criteria, weights="akaike").weights
    assert weights.tolist() == pytest.approx([0, 0, 0, 1 / (1 + np.e), np.e / (1 + np.e), 0])
    with pytest.raises(forepool.InputError, match="have no aicc"):
        forepool.fit_combiner(y, table, method="select", criterion="aicc")


def test_a_forecast_pools_by_aicc_within_one_family_only():
    y, models = seasonal_series(60, period=4), ["ETS-ANN", "ETS-MAM", "ETS-AAA"]
    settings = {"season_length": 4, "methods": "select", "options.select.criterion": "aicc"}
    result = forepool.forecast(pd.DataFrame({"y": y}), horizon=2, settings=settings | {"models": models})
    assert result.weights["model"].tolist() == [min(models, key=lambda name: fit(name, y).criteria[0, 1])]
    by_r2 = settings | {"models": models, "options.select.criterion": "adjusted_r2"}
    result = forepool.forecast(pd.DataFrame({"y": y}), horizon=2, settings=by_r2)
    assert result.weights["model"].tolist() == [max(models, key=lambda name: -fit(name, y).criteria[0, 3])]
    for mixed in (["ETS-ANN", "ARIMA-1-0-0"], ["ARIMA-1-1-0", "ARIMA-1-0-0"], ["ETS-ANN", "THETA"]):
        with pytest.raises(forepool.InputError, match=r"one family|no such criterion"):
            forepool.forecast(pd.DataFrame({"y": y}), horizon=2, settings=settings | {"models": mixed})


def test_the_papers_table_1_adds_up_to_its_table_2():
    paper = pd.read_csv(Path(pooling.__file__).with_name("kourentzes_2019.csv"), index_col="data")
    counts = {"m3": 1020, "inventory": 323, "manufacturer": 229, "supermarket": 854}
    rows = overall_rows([data_set_scores(paper.loc[name].to_dict("records"), n) for name, n in counts.items()])
    expected = paper.loc["overall"].reset_index(drop=True).assign(series=2426)
    pd.testing.assert_frame_equal(pd.DataFrame(rows), expected, atol=0.001)


def test_an_earlier_run_joins_the_overall_table(tmp_path):
    def tables(*changes):
        changes = ["models=[ETS-ANN,ETS-AAN,ETS-MNN]", *changes]
        return run_here("pooling-n1402", tmp_path / "out", *changes, until="pooling")

    first, both = tables(), tables("pooling.series=[N1402,N1403,N1404]")
    (tmp_path / "tables").mkdir()
    first["pooling"].to_csv(tmp_path / "tables" / "pooling.csv")
    first["coverage"].to_csv(tmp_path / "tables" / "pooling_coverage.csv")
    joined = tables("pooling.series=[N1403,N1404]", f"pooling.earlier={tmp_path}")["overall"]
    pd.testing.assert_frame_equal(joined, both["pooling"].iloc[:, :4].assign(series=3))
    assert set(first["example"]["unique_id"]) == {"N1402"}
    with pytest.raises(forepool.InputError, match="does not hold the tables"):
        tables(f"pooling.earlier={tmp_path / 'tables'}")
    with pytest.raises(forepool.InputError, match="have no 'N9'"):
        tables("pooling.series=N9")


def test_the_inventory_preset_keeps_the_positive_series(sample):
    table = pd.read_csv(file := sample("fred-md_to-2024-02.csv"), index_col=0)[1:]
    cases = study_of(configure("pooling-fred", file, [], None)).load().records
    assert {case.id for case in cases} == set(table.columns[(table.min() > 0) & (table.count() >= 120)])
    assert {(len(case.cutoffs), case.horizon) for case in cases} == {(38, 18)}


def test_the_wine_example_has_the_papers_origins(sample):
    (case,) = study_of(configure("pooling-wine", sample("wineind.csv"), [], None)).load().records
    assert (case.horizon, (176 - case.cutoffs).tolist()) == (12, [*range(72, 47, -1), *range(36, 11, -1)])
