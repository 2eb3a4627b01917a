from dataclasses import replace

import numpy as np
import plain
import pytest
from examples import case_of, random_backtest

from forepool._backtest.table import assemble
from forepool._combine.constrained import sweep_cls
from forepool._select.subsets import Subsets
from forepool._select.sweep import Sweep

MODELS = list("ABCDE")
TRAIN = 9


def sweep_by_name(series, method, models=MODELS, origins=3):
    subsets = Subsets(models, seed=1)
    errors = Sweep(subsets, method, TRAIN).errors(series, series.last_rows(origins))
    return dict(zip(subsets.names, errors.T, strict=True))


def with_column(series, column, values):
    forecasts = series.forecasts.copy()
    forecasts[:, column] = values
    return replace(series, forecasts=forecasts)


def test_eleven_models_have_the_papers_subsets():
    sizes = np.bincount(Subsets(list("ABCDEFGHIJK"), seed=1).sizes)[1:]
    assert sizes.tolist() == [11, 55, 165, 330, 462, 462, 330, 165, 55, 11, 1]


def test_the_mase_scale_is_the_mean_change_up_to_the_cutoff():
    series = assemble(case_of(np.array([1.0, 3, 2, 8, 4]), origins=2), [np.zeros((2, 1))])
    assert series.cutoff.tolist() == [3, 4]
    assert series.y.tolist() == [8, 4]
    assert series.scale.tolist() == [1.5, 3]


@pytest.mark.parametrize("horizon", [1, 3])
@pytest.mark.parametrize("method", plain.METHODS)
def test_every_subset_matches_plain_loops(method, horizon):
    series = random_backtest(models=5, horizon=horizon)
    found = sweep_by_name(series, method)
    assert len(found) == 31
    for name, errors in found.items():
        columns = [MODELS.index(model) for model in name.split("+")]
        expected = [plain.error(series, method, columns, row, TRAIN) for row in series.last_rows(3)]
        np.testing.assert_allclose(errors, expected, atol=1e-9, err_msg=name)


@pytest.mark.parametrize("method", plain.METHODS)
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_and_the_order_of_models_do_not_matter(method, unit):
    series = random_backtest(models=5)
    other = replace(series, y=series.y * unit, forecasts=series.forecasts[:, ::-1] * unit)
    expected = sweep_by_name(series, method)
    for name, errors in sweep_by_name(other, method, MODELS[::-1]).items():
        np.testing.assert_allclose(errors / unit, expected[name], atol=1e-9)


@pytest.mark.parametrize("method", plain.METHODS)
def test_later_actuals_change_no_combined_forecast(method):
    series = random_backtest(models=5, horizon=3)
    rows = np.flatnonzero(series.origin == 11)
    changed = replace(series, y=np.where(series.ds > series.cutoff[rows[0]], 1000.0, series.y))
    sweep = Sweep(Subsets(MODELS, seed=1), method, TRAIN)
    forecasts = [one.y[rows, None] - sweep.errors(one, rows) for one in (series, changed)]
    np.testing.assert_allclose(*forecasts, atol=1e-9)


@pytest.mark.parametrize("kind", ["independent", "duplicate", "nearly duplicate", "average", "few rows", "huge"])
def test_cls_reaches_scipys_optimum(kind):
    for seed in range(8):
        generator = np.random.default_rng(seed)
        rows = 3 if kind == "few rows" else 20
        errors = generator.normal(size=(rows, 6)) + generator.normal(size=(rows, 1))
        errors[:, 4] = {
            "duplicate": errors[:, 1],
            "nearly duplicate": errors[:, 1] + 1e-8 * errors[:, 4],
            "average": (errors[:, 0] + errors[:, 1]) / 2,
            "huge": 1e7 * errors[:, 4],
        }.get(kind, errors[:, 4])
        members = Subsets(list("ABCDEF"), seed=1).members
        # With the training rows as targets, the combined errors are the fit's residuals.
        squares = (sweep_cls(errors, np.ones((rows, rows), bool), np.arange(rows), members) ** 2).sum(axis=0)
        for subset, found in zip(members, squares, strict=True):
            weights = plain.cls_weights(np.zeros(rows), -errors[:, subset])
            assert found == pytest.approx(((errors[:, subset] @ weights) ** 2).sum(), rel=1e-7, abs=1e-10)


@pytest.mark.parametrize("method", ["msew", "cls"])
def test_perfect_members_share_all_the_weight(method):
    series = random_backtest(models=5)
    miss = np.arange(16) == 15
    series = with_column(with_column(series, 0, series.y - 2 * miss), 1, series.y - 4 * miss)
    found = sweep_by_name(series, method, origins=1)
    assert found["A+C+D"] == pytest.approx(2)
    assert found["A+B+C+D+E"] == pytest.approx(3)


def test_otm_prefers_the_smallest_trim_among_equals():
    series = random_backtest(models=3)
    offsets = np.where(np.arange(16)[:, None] == 15, [0, 1, 8], [0, 1, 2])  # in training, the mean is the median
    series = replace(series, forecasts=series.y[:, None] - offsets)
    assert sweep_by_name(series, "otm", list("ABC"), origins=1)["A+B+C"] == pytest.approx(3)


@pytest.mark.parametrize("method", plain.METHODS)
def test_a_failed_member_leaves_the_others(method):
    whole = random_backtest(models=5)
    series = with_column(whole, 0, np.where(np.arange(16) == 14, np.nan, whole.forecasts[:, 0]))
    found, expected = sweep_by_name(series, method), sweep_by_name(whole, method)
    before, during, after = found["A+B+C"]
    assert before == pytest.approx(expected["A+B+C"][0])
    assert during == pytest.approx(expected["B+C"][1])
    assert after == pytest.approx(expected["A+B+C" if method == "mean" else "B+C"][2])
    assert np.isnan(found["A"]).tolist() == [False, True, False]
    assert series.scored_rows(3).tolist() == [13, 15]
