"""What a fitted `Combiner` tells of itself."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from test_combine_methods import example

import forepool

Y, FORECASTS = example(members=5)
FRAME = pd.DataFrame(FORECASTS, columns=list("edcba"))


def test_the_papers_summary_of_ols(sample):
    table = pd.read_csv(sample("electricity.csv"), index_col="ds")[:84]
    combiner = forepool.fit_combiner(table.pop("Actual"), table, method="ols")
    measures = combiner.accuracy[["rmse", "mae", "mpe", "mape"]].tolist()
    assert measures == pytest.approx([888.1433, 697.8645, -0.08262472, 2.254470], rel=1e-6)
    assert combiner.fitted.index.equals(table.index)


def test_the_chosen_trim_and_the_fitted_values():
    wild = FRAME.assign(a=FRAME["a"] + 30, b=FRAME["b"] - 10)
    combiner = forepool.fit_combiner(Y, wild, method="trimmed_mean")
    errors = {trim: np.square(Y - stats.trim_mean(wild, trim, axis=1)).mean() for trim in (0, 0.2, 0.4)}
    assert combiner.choices["trim"] == min(errors, key=errors.get) > 0
    np.testing.assert_allclose(combiner.fitted, stats.trim_mean(wild, combiner.choices["trim"], axis=1))
    assert forepool.fit_combiner(Y * np.nan, FRAME).accuracy is None


def test_the_ranking_behind_the_trimmed_eigenvectors():
    biased = FRAME.assign(e=FRAME["e"] + 9)
    errors = biased.sub(Y, axis=0)
    for method, losses in {"eig3": (errors**2).mean(), "eig4": errors.var()}.items():
        combiner = forepool.fit_combiner(Y, biased, method=method, keep=2)
        assert combiner.choices["ranking"] == losses.sort_values().index.tolist()
        assert set(combiner.weights.index[combiner.weights != 0]) == set(combiner.choices["ranking"][:2])


def test_every_subset_regression():
    combiner = forepool.fit_combiner(Y[:30], FRAME[:30], method="csr")
    expected = {
        "+".join(subset): sm.OLS(Y[:30], columns[:30]).fit().predict(columns[30:])
        for k in range(1, 6)
        for subset in combinations(FRAME, k)
        for columns in [sm.add_constant(FRAME[list(subset)])]
    }
    pd.testing.assert_frame_equal(combiner.predict_subsets(FRAME[30:]), pd.DataFrame(expected))
    without_a = combiner.predict_subsets(FRAME[30:].assign(a=np.nan)).dropna(axis=1)
    assert list(without_a) == [name for name in expected if "a" not in name]
    with pytest.raises(forepool.InputError, match="not csr"):
        forepool.fit_combiner(Y, FRAME).predict_subsets(FRAME)


@pytest.mark.parametrize(("metric", "dropped"), [(None, "spiky"), ("MAE", "steady"), ("mape", "steady")])
def test_the_metric_that_drops_a_collinear_member(metric, dropped):
    frame = pd.DataFrame({"steady": Y + np.resize([1, -1], 40), "spiky": Y + 20 * (np.arange(40) == 7)})
    with pytest.warns(UserWarning, match="is dropped"):
        combiner = forepool.fit_combiner(Y, frame.assign(both=frame.mean(axis=1)), method="ols", collinear=metric)
    assert [notice.split()[0] for notice in combiner.notices] == [dropped]
    with pytest.raises(forepool.InputError, match="unknown metric for collinear members"):
        forepool.fit_combiner(Y, frame, method="ols", collinear="bias")
