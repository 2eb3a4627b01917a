"""The public Python functions."""

import re
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from test_combine_methods import example

import forepool
from forepool import InputError
from forepool._combine.registry import METHODS

DOCS = Path(__file__).parent.parent / "docs"


def labelled(rows=40, members=4):
    y, forecasts = example(rows=rows, members=members)
    index = pd.date_range("2020-01-01", periods=rows, freq="MS")
    return pd.Series(y, index), pd.DataFrame(forecasts, index, list("abcd")[:members])


def test_importing_loads_nothing_heavy():
    code = "import sys, forepool; print(*sys.modules); from forepool import *; print(*sys.modules)"
    at_first, with_all = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert not {"numpy", "pandas", "pydantic"} & set(at_first.split())
    assert not {"snakemake", "numba", "matplotlib"} & set(with_all.split())


def test_every_public_name_is_documented_and_the_examples_run():
    page = (DOCS / "python.md").read_text(encoding="utf-8")
    assert all(f"`{name}" in page and getattr(forepool, name).__doc__ for name in forepool.__all__)
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


def test_a_combiner_keeps_names_and_index():
    y, forecasts = labelled()
    combiner = forepool.fit_combiner(y, forecasts, method="OLS")
    reference = sm.OLS(y, sm.add_constant(forecasts)).fit()
    assert combiner.weights.to_dict() == pytest.approx(reference.params.drop("const").to_dict())
    predicted = combiner.predict(forecasts[["d", "c", "b", "a"]].assign(note="text"))
    pd.testing.assert_series_equal(predicted, reference.fittedvalues, check_names=False)
    on_arrays = forepool.fit_combiner(y.to_numpy(), forecasts.to_numpy(), method="ols")
    assert on_arrays.predict(forecasts.to_numpy()).tolist() == pytest.approx(predicted.tolist())
    assert forepool.fit_combiner(y, forecasts.astype("Float64").mask(forecasts > 55), method="median").weights is None


Y, F = labelled()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: forepool.fit_combiner(Y[1:], F), "39 rows, but should have 40"),
        (lambda: forepool.fit_combiner(Y[::-1], F), "another index"),
        (lambda: forepool.fit_combiner(Y, F.assign(e="x")), "numbers only"),
        (lambda: forepool.fit_combiner(Y, F.assign(e=F.index)), "'e' holds dates"),
        (lambda: forepool.fit_combiner(Y, F.assign(e=np.inf)), "infinite"),
        (lambda: forepool.fit_combiner(Y, F[["a", "a"]]), "two columns named 'a'"),
        (lambda: forepool.fit_combiner(Y, Y), "a column a member"),
        (lambda: forepool.fit_combiner(Y, F).predict(F[["a", "b"]]), "lacks the members c, d"),
        (lambda: forepool.fit_combiner(Y, F).predict(np.ones((2, 3))), "has 3 members"),
        (lambda: forepool.sweep_subsets(Y, F, train=40), "no row can be scored"),
        (lambda: forepool.sweep_subsets(Y, F, train=0), "train should be"),
        (lambda: forepool.model_confidence_set(F[:4]), "at least 5 rows"),
        (lambda: forepool.model_confidence_set(F.mask(F > 55)), "finite loss"),
        (lambda: forepool.diebold_mariano(Y[:4], Y[:4]), "at least 5 rows"),
        (lambda: forepool.dispersion(F, measure="variance"), "Choices: sd, iqr, range"),
    ],
)
def test_bad_input_is_refused_with_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize("method", [name for name in METHODS if not METHODS[name].load()().needs_references])
def test_the_sweep_equals_fitting_each_subset_in_each_window(method):
    y, forecasts = labelled(rows=18, members=2 if re.fullmatch(r"bates_granger_\d", method) else 3)
    swept = forepool.sweep_subsets(y, forecasts, train=14, method=method, horizon=2).set_index("subset")
    for some in map(list, [*combinations(forecasts, 2), forecasts]):
        errors = []
        for t in range(15, 18):
            combiner = forepool.fit_combiner(y[t - 15 : t - 1], forecasts[some][t - 15 : t - 1], method=method)
            errors.append(y.iloc[t] - combiner.predict(forecasts).iloc[t])
        expected = [len(some), np.abs(errors).mean(), np.sqrt(np.square(errors).mean())]
        assert swept.loc["+".join(some)].tolist() == pytest.approx(expected)
    assert swept.loc["a", "mae"] == pytest.approx(abs(y - forecasts["a"])[15:].mean())


def test_a_long_sweep_with_options_and_a_gap():
    y, forecasts = labelled(rows=200)
    y.iloc[100] = np.nan
    swept = forepool.sweep_subsets(y, forecasts, train=10, method="trimmed_mean", trim=0.5)
    assert swept["mae"].iloc[-1] == pytest.approx(abs(y - forecasts.median(axis=1))[10:].mean())


def test_the_confidence_set_keeps_names_and_shares_among_identical_losses():
    losses = F.sub(Y, axis=0).abs().assign(twin=lambda frame: frame["a"], bad=lambda frame: frame["b"] + 5)
    p_values = forepool.model_confidence_set(losses)
    assert p_values["a"] == p_values["twin"] == 1
    assert p_values["bad"] < 0.01
    assert forepool.model_confidence_set(np.ones((9, 3))).tolist() == [1, 1, 1]


def test_diebold_mariano():
    first, second = (Y - F["a"]) ** 2, (Y - F["d"]) ** 2
    assert forepool.diebold_mariano(first, second) == pytest.approx(tuple(stats.ttest_rel(first, second)))
    options = {"maxlags": 2, "kernel": "uniform", "use_correction": False}
    plain = sm.OLS(first - second, np.ones(40)).fit(cov_type="HAC", cov_kwds=options).tvalues.iloc[0]
    statistic = plain * np.sqrt((40 + 1 - 2 * 3 + 3 * 2 / 40) / 40)
    expected = (statistic, 2 * stats.t.sf(abs(statistic), 39))
    assert forepool.diebold_mariano(first, second, horizon=3) == pytest.approx(expected)
    assert forepool.diebold_mariano(first, first) == (0, 1)
    assert forepool.diebold_mariano(np.ones(9), np.zeros(9)).p_value == 0
    alternating = np.tile([2.0, -1.0], 10)  # its truncated variance is negative
    assert 0 < forepool.diebold_mariano(alternating, np.zeros(20), horizon=2).p_value < 0.01


def test_dispersion():
    gappy = F.mask(np.random.default_rng(0).random(F.shape) < 0.4)
    several = gappy.count(axis=1) > 1
    assert not several.all()
    expected = {
        "sd": gappy.std(axis=1),
        "iqr": gappy.quantile(0.75, axis=1) - gappy.quantile(0.25, axis=1),
        "range": gappy.max(axis=1) - gappy.min(axis=1),
    }
    for measure, values in expected.items():
        pd.testing.assert_series_equal(
            forepool.dispersion(gappy, measure=measure), values.where(several).rename(measure)
        )


def test_a_table_that_was_not_asked_for_is_a_missing_attribute():
    result = forepool.forecast(pd.DataFrame({"y": [1.0, 3, 2, 4]}), horizon=1, settings={"models": "NAIVE"})
    for name in ("totals", "accuracy_of_totals", "scenarios", "unreconciled", "accuracy_by_level"):
        assert getattr(result, name, None) is None
    with pytest.raises(forepool.InputError, match=r"forecast\.totals"):
        _ = result.totals


def test_a_notice_points_at_the_callers_line():
    frame = pd.DataFrame({"ds": range(30), "y": np.arange(30.0) % 7 - 3})
    with pytest.warns(UserWarning, match="ETS-MNN") as warned:
        forepool.forecast(frame, horizon=2, settings={"models": ["NAIVE", "ETS-MNN"]})
    assert {one.filename for one in warned} == {__file__}
