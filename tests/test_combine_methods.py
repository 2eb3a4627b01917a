"""Each method against a computation that shares no code with it."""

from itertools import combinations

import numpy as np
import pytest
import statsmodels.api as sm
from examples import fit_combination
from scipy import optimize, stats

from forepool import InputError


def example(seed=0, rows=40, members=4):
    """Correlated forecasts with different biases and accuracies."""
    generator = np.random.default_rng(seed)
    y = 50 + generator.normal(size=rows).cumsum() * 3
    noise = generator.normal(size=(rows, members)) * np.linspace(1, 2, members) + generator.normal(size=(rows, 1))
    return y, y[:, None] + noise + generator.normal(size=members) / 2


def fit(method, y, forecasts, **options):
    return fit_combination(method, y, forecasts, [f"m{j}" for j in range(forecasts.shape[1])], **options)


def shares(values):
    return values / values.sum()


def best_on_simplex(products):
    """Try the sum-to-one solution of every support."""
    members, found = len(products), []
    for k in range(1, members + 1):
        for support in map(list, combinations(range(members), k)):
            weights = np.zeros(members)
            weights[support] = shares(np.linalg.solve(products[np.ix_(support, support)], np.ones(k)))
            if weights.min() >= 0:
                found.append(weights)
    return min(found, key=lambda weights: weights @ products @ weights)


Y, F = example()
E = Y[:, None] - F


@pytest.mark.parametrize("trim", [0, 0.1, 0.2, 0.3, 0.45])
def test_given_trims_match_scipy(trim):
    y, forecasts = example(members=10)
    winsorized = [stats.mstats.winsorize(row, (trim, trim)).mean() for row in forecasts]
    assert fit("winsorized_mean", y, forecasts, trim=trim).predict(forecasts) == pytest.approx(winsorized)
    trimmed = stats.trim_mean(forecasts, trim, axis=1)
    assert fit("trimmed_mean", y, forecasts, trim=trim).predict(forecasts) == pytest.approx(trimmed)


@pytest.mark.parametrize("criterion", ["rmse", "mae", "mape"])
def test_the_trim_search_finds_the_best(criterion):
    generator = np.random.default_rng(3)
    forecasts = Y[:, None] + generator.standard_t(2, size=(40, 9))
    score = {"rmse": lambda e: e @ e, "mae": lambda e: abs(e).sum(), "mape": lambda e: abs(e / Y).sum()}[criterion]
    trims = [stats.trim_mean(forecasts, cut / 9 + 0.01, axis=1) for cut in range(5)]
    combination = fit("trimmed_mean", Y, forecasts, criterion=criterion)
    assert combination.predict(forecasts) == pytest.approx(min(trims, key=lambda trimmed: score(Y - trimmed)))
    assert combination.choices["cut_each_end"] > 0


def test_mode_is_the_peak_of_scipys_density():
    y, forecasts = example(rows=8, members=15)
    for row, mode in zip(forecasts, fit("mode", y, forecasts).predict(forecasts), strict=True):
        deviation = row.std(ddof=1)
        width = 0.9 * min(deviation, stats.iqr(row) / 1.34) * 15**-0.2
        grid = np.linspace(row.min(), row.max(), 20001)
        peak = grid[stats.gaussian_kde(row, width / deviation)(grid).argmax()]
        assert mode == pytest.approx(peak, abs=grid[1] - grid[0])


@pytest.mark.parametrize(
    ("metric", "losses"),
    [
        ("mae", abs(E).mean(axis=0)),
        ("mase", abs(E).mean(axis=0) / abs(np.diff(Y)).mean()),
        ("mse", (E**2).mean(axis=0)),
        ("rmse", (E**2).mean(axis=0) ** 0.5),
        ("mape", abs(E / Y[:, None]).mean(axis=0)),
        ("smape", (abs(E) / (abs(Y[:, None]) + abs(F))).mean(axis=0)),
    ],
)
def test_inverse_error(metric, losses):
    assert fit("inverse_error", Y, F, metric=metric).weights == pytest.approx(shares(1 / losses))


def test_akaike_weights():
    criteria = {"m0": 102, "m1": 100, "m2": 104, "m3": 5000}
    assert fit("akaike", Y[:0], F[:0], criteria=criteria).weights == pytest.approx(shares(np.exp([-1, 0, -2, -np.inf])))
    likelihoods = [stats.norm.logpdf(e, scale=(e**2).mean() ** 0.5).sum() for e in E.T]
    weights = fit("akaike", Y, F, parameters={"m0": 9, "m1": 1, "m2": 2, "m3": 0}).weights
    assert weights == pytest.approx(shares(np.exp(np.array(likelihoods) - [9, 1, 2, 0])))
    with pytest.raises(InputError, match="none for m3"):
        fit("akaike", Y, F, criteria={"m0": 1, "m1": 1, "m2": 1})


def test_regressions_match_statsmodels():
    assert fit("regression_a", Y, F).weights == pytest.approx(sm.OLS(Y, F).fit().params)
    restricted = sm.GLM(Y, F).fit_constrained((np.ones((1, 4)), [1])).params
    assert fit("regression_b", Y, F).weights == pytest.approx(restricted)
    combination = fit("regression_c", Y, F)
    assert [combination.intercept, *combination.weights] == pytest.approx(sm.OLS(Y, sm.add_constant(F)).fit().params)


def test_lad_is_the_best_plane_through_the_points():
    y, forecasts = example(rows=14, members=2)
    design = sm.add_constant(forecasts)
    planes = [np.linalg.solve(design[rows], y[rows]) for rows in map(list, combinations(range(14), 3))]
    combination = fit("lad", y, forecasts)
    best = min(planes, key=lambda plane: abs(y - design @ plane).sum())
    assert [combination.intercept, *combination.weights] == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_cls_is_the_best_on_the_simplex(seed):
    y, forecasts = example(seed, rows=12, members=6)
    errors = y[:, None] - forecasts
    assert fit("cls", y, forecasts).weights == pytest.approx(best_on_simplex(errors.T @ errors), abs=1e-10)


@pytest.mark.parametrize("criterion", ["mean", "aic", "aicc", "bic", "hq"])
def test_complete_subset_regression(criterion):
    fits = [sm.OLS(Y, sm.add_constant(F[:, some])).fit() for k in range(1, 5) for some in combinations(range(4), k)]
    name = {"hq": "hqic"}.get(criterion, criterion)
    tools = sm.tools.eval_measures
    scores = np.array([0 if name == "mean" else getattr(tools, name)(one.llf, 40, len(one.params) + 1) for one in fits])
    expected = shares(np.exp(-(scores - scores.min()) / 2)) @ [one.fittedvalues for one in fits]
    assert fit("csr", Y, F, criterion=criterion).predict(F) == pytest.approx(expected, rel=1e-10)


def test_sampled_subset_regression_is_near_the_complete_one(monkeypatch):
    y, forecasts = example(rows=60, members=17)
    sampled = fit("csr", y, forecasts)
    monkeypatch.setattr("forepool._combine.enumeration.MAX_ENUMERATED", 17)
    assert sampled.choices["sampled_regressions"] < 20_000
    assert sampled.weights == pytest.approx(fit("csr", y, forecasts).weights, abs=0.01)


@pytest.mark.parametrize(("method", "centred"), [("eig3", False), ("eig4", True)])
def test_eigenvector_of_the_best_members(method, centred):
    products = np.cov(E.T) if centred else E.T @ E
    best = np.argsort(products.diagonal())[:3]
    values, vectors = np.linalg.eigh(products[np.ix_(best, best)])
    expected = np.zeros(4)
    expected[best] = shares(vectors[:, np.argmin(values / vectors.sum(axis=0) ** 2)])
    combination = fit(method, Y, F, keep=3)
    assert combination.weights == pytest.approx(expected)
    assert combination.intercept == pytest.approx((Y - F @ expected).mean() if centred else 0)


@pytest.mark.parametrize(("v", "alpha", "w", "given"), [(12, 0.7, 1.1, False), (5, 0.95, 1.3, True)])
def test_the_schemes_follow_their_recursions(v, alpha, w, given):
    def weights(method, members, **options):
        return fit(method, Y, F[:, :members], **(options if given else {})).weights

    smoothed, last, many = 0.5, 0.5, np.full(4, 0.25)
    for t in range(1, 41):
        sums = (E[max(t - v, 0) : t] ** 2).sum(axis=0)
        smoothed = alpha * smoothed + (1 - alpha) * sums[1] / (sums[0] + sums[1])
        last = alpha * last + (1 - alpha) * abs(E[t - 1, 1]) / (abs(E[t - 1, 0]) + abs(E[t - 1, 1]))
        many = alpha * many + (1 - alpha) * shares(1 / sums)
    s = sum(w**t * np.outer(e, e) for t, e in enumerate(E, start=1))
    assert weights("bates_granger_1", 2, window=v)[0] == pytest.approx(sums[1] / (sums[0] + sums[1]))
    assert weights("bates_granger_2", 2, window=v, alpha=alpha)[0] == pytest.approx(smoothed)
    assert weights("bates_granger_3", 2, growth=w)[0] == pytest.approx(s[1, 1] / (s[0, 0] + s[1, 1]))
    with_covariance = (s[1, 1] - s[0, 1]) / (s[0, 0] + s[1, 1] - 2 * s[0, 1])
    assert weights("bates_granger_4", 2, growth=w)[0] == pytest.approx(with_covariance)
    assert weights("bates_granger_5", 2, alpha=alpha)[0] == pytest.approx(last)
    assert weights("newbold_granger_1", 4, window=v) == pytest.approx(shares(1 / sums))
    assert weights("newbold_granger_2", 4, window=v) == pytest.approx(best_on_simplex(E[-v:].T @ E[-v:]))
    assert weights("newbold_granger_3", 4, window=v, alpha=alpha) == pytest.approx(many)
    assert weights("newbold_granger_4", 4, growth=w) == pytest.approx(shares(1 / s.diagonal()))
    assert weights("newbold_granger_5", 4, growth=w) == pytest.approx(best_on_simplex(s))


def ridge(y, forecasts, strength):
    residuals = y - forecasts.mean(axis=1)
    penalty = strength * (residuals @ residuals) * np.eye(4)
    return 0.25 + np.linalg.solve(forecasts.T @ forecasts + penalty, forecasts.T @ residuals)


def test_ridge_and_its_cross_validation():
    assert fit("diebold_shin_l2", Y, F, strength=0.3).weights == pytest.approx(ridge(Y, F, 0.3))

    def held_out_error(strength):
        blocks = np.split(np.arange(40), 5)
        fits = [ridge(np.delete(Y, block), np.delete(F, block, axis=0), strength) for block in blocks]
        return sum(((Y[block] - F[block] @ one) ** 2).sum() for block, one in zip(blocks, fits, strict=True))

    best = min(np.geomspace(1e-3, 1e3, 19), key=held_out_error)
    assert fit("diebold_shin_l2", Y, F).weights == pytest.approx(ridge(Y, F, best))


@pytest.mark.parametrize(("rows", "members", "strength"), [(40, 4, 0.5), (40, 8, 0.02), (6, 10, 0.1)])
def test_lasso_meets_the_conditions_for_an_optimum(rows, members, strength):
    y, forecasts = example(1, rows, members)
    weights = fit("diebold_shin_l1", y, forecasts, strength=strength).weights
    slopes = 2 * forecasts.T @ (y - forecasts @ weights) / ((y - forecasts.mean(axis=1)) ** 2).sum()
    moved = weights != 1 / members
    assert moved.any()
    assert slopes[moved] == pytest.approx(strength * np.sign(weights - 1 / members)[moved], rel=1e-6)
    assert (abs(slopes[~moved]) <= strength).all()
    normalised = fit("diebold_shin_normalised", y, forecasts, strength=strength).weights
    assert normalised == pytest.approx(shares(weights.clip(0)))


def test_greedy_selection():
    def error(bag):
        return abs(Y - F[:, bag].mean(axis=1)).mean()

    bags = [[]]
    for _ in range(15):
        bags.append(min(([*bags[-1], j] for j in range(4)), key=error))
    expected = shares(np.bincount(min(bags[1:], key=error), minlength=4))
    assert fit("greedy", Y, F, steps=15, criterion="mae").weights == pytest.approx(expected)


def test_ewa_and_its_rate():
    def run(rate):
        weights, total = np.full(4, 0.25), 0
        for y, row in zip(Y, F, strict=True):
            total += (y - row @ weights) ** 2
            weights = shares(weights * np.exp(-rate * (y - row) ** 2 / (E**2).mean()))
        return total, weights

    assert fit("ewa", Y, F, rate=0.2).weights == pytest.approx(run(0.2)[1])
    best = min(map(run, np.geomspace(1e-3, 1, 10)), key=lambda result: result[0])
    assert fit("ewa", Y, F).weights == pytest.approx(best[1])


@pytest.mark.parametrize("method", ["ml_poly", "boa"])
def test_regret_based_aggregation(method):
    weights, history, penalised = np.full(4, 0.25), [], 0
    for y, row in zip(Y, F, strict=True):
        gradient = 2 * (row @ weights - y)
        history.append(gradient * (row @ weights) - gradient * row)
        bound, variation = np.abs(history).max(), np.square(history).sum(axis=0)
        rates = np.minimum(0.5 / bound, np.sqrt(np.log(4) / variation))
        penalised = penalised + history[-1] * (1 - rates * history[-1])
        polynomial = np.sum(history, axis=0).clip(0) / (bound**2 + variation)
        weights = shares(polynomial if method == "ml_poly" else rates * np.exp(rates * penalised))
    assert fit(method, Y, F).weights == pytest.approx(weights)


@pytest.mark.parametrize("method", ["ml_poly", "boa"])
def test_online_weights_approach_the_best_mixture(method):
    y, forecasts = example(rows=3000)
    errors = y[:, None] - forecasts
    best = optimize.minimize(
        lambda w: ((errors @ w) ** 2).mean(),
        np.full(4, 0.25),
        bounds=[(0, 1)] * 4,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
    )
    assert ((errors @ fit(method, y, forecasts).weights) ** 2).mean() < 1.03 * best.fun < (errors.mean(1) ** 2).mean()


@pytest.mark.parametrize("seed", range(3))
def test_auto_judges_on_held_out_rows_or_in_sample(seed):
    y, forecasts = example(seed)
    names = "mean median trimmed_mean winsorized_mean bates_granger newbold_granger inverse_rank ols lad cls csr"
    fifteen = [*names.split(), "eig1", "eig2", "eig3", "eig4"]
    errors = {name: ((y - fit(name, y[:30], forecasts[:30]).predict(forecasts))[30:] ** 2).sum() for name in fifteen}
    auto = fit("auto", y, forecasts)
    assert errors[auto.choices["method"]] == pytest.approx(min(errors.values()))
    assert auto.predict(forecasts) == pytest.approx(fit(auto.choices["method"], y, forecasts).predict(forecasts))
    assert fit("auto", y, forecasts, in_sample=True).choices["method"] == "ols"
    assert fit("auto", y, forecasts, in_sample=True, criterion="mae").choices["method"] == "lad"
