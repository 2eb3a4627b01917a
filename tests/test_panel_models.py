"""Models that learn across series, pretrained and outside ones, and FFORMA."""

import numpy as np
import pandas as pd
import pytest
from examples import random_backtest, seasonal_series, uneven_panel
from origins import monthly

import forepool
from forepool._backtest.origins import OriginPlan
from forepool._ensemble.knots import SHARES
from forepool._models.panel import features, net
from forepool._run.configure import configure
from forepool._run.local import LocalRun
from forepool._select.subsets import Subsets
from forepool._select.sweep import Sweep
from forepool._studies.forecast.default_models import default_models
from forepool._studies.registry import study_of
from forepool._studies.shared.intake import Facts
from forepool._studies.subsets.sweep_steps import learn_fforma

QUICK = {"windows": {"train": 6, "test": 3}, "season_length": 1, "forecast.shocks": "keep"}


def by_step(result, model, column="forecast"):
    rows = result.model_forecasts.query("model == @model")
    return rows.pivot(index="unique_id", columns="ds", values=column).to_numpy()


@pytest.fixture(scope="module")
def swinging():
    """Short series of very different sizes that share one AR(1). With the true forecasts, in units of their noise."""
    generator, values = np.random.default_rng(0), np.zeros((120, 30))
    for t in range(1, 30):
        values[:, t] = -0.8 * values[:, t - 1] + generator.normal(size=120)
    sizes = np.geomspace(1e-3, 1e6, 120)[:, None]
    options = {name: {"rows": 5000} for name in ("NET", "LIGHTGBM", "POOLED")}
    table = monthly({f"{i:03}": y for i, y in enumerate((values + 50) * sizes)})
    result = forepool.forecast(table, horizon=2, settings=QUICK | {"models": ["SES", *options], "options": options})
    return result, sizes, values[:, -1:] * [-0.8, 0.64] + 50


@pytest.mark.parametrize("model", ["NET", "LIGHTGBM", "POOLED"])
def test_a_panel_model_learns_what_the_series_share(swinging, model):
    result, sizes, truth = swinging
    misses = {name: np.abs(by_step(result, name) / sizes - truth).mean() for name in (model, "SES")}
    assert misses[model] < 0.45 * misses["SES"]
    widths = (by_step(result, model, "hi-80") - by_step(result, model, "lo-80")) / sizes
    np.testing.assert_allclose(widths.mean(axis=0), 2 * 1.2816 * np.sqrt([1, 1.64]), rtol=0.25)


def test_the_panel_models_get_the_weight_there(swinging):
    assert swinging[0].weights.query("model == 'SES'")["weight"].sum() / 120 < 0.1


def test_a_column_that_is_constant_in_a_series_tells_its_kind():
    generator, kinds = np.random.default_rng(1), np.resize([1.0, -1.0], 60)
    walks = 100 + (0.4 * kinds[:, None] + generator.normal(size=(60, 16))).cumsum(axis=1)
    table = monthly({f"{i:02}": np.append(y, np.nan) for i, y in enumerate(walks)}).assign(kind=kinds.repeat(17))
    settings = QUICK | {"models": "POOLED", "data.regressors": ["kind"], "options.POOLED.rows": 3000}
    changes = by_step(forepool.forecast(table, horizon=1, settings=settings), "POOLED")[:, 0] - walks[:, -1]
    assert (np.sign(changes) == kinds).mean() > 0.9


def test_the_gradients_are_those_of_the_loss():
    generator = np.random.default_rng(0)
    shapes = {name: value.shape for name, value in net._first_parameters(generator, 5).items()}
    parameters = {name: generator.normal(0, 0.3, shape) for name, shape in shapes.items()}
    inputs, targets, limits = generator.normal(size=(20, 5)), generator.normal(0, 3, 20), np.full(20, 2.0)

    def loss(own):
        errors = targets[:, None] - net.layers(own, inputs)[-1]
        size = np.abs(errors[:, 0])
        huber = np.where(size < limits, size**2 / 2, limits * (size - limits / 2))
        return huber.sum() / 2 + np.maximum(SHARES * errors[:, 1:], (SHARES - 1) * errors[:, 1:]).sum()

    for name, gradient in net.gradients(parameters, inputs, targets, limits).items():
        step = 1e-7 * generator.normal(size=shapes[name])
        change = loss(parameters | {name: parameters[name] + step}) - loss(parameters)
        assert change == pytest.approx((gradient * step).sum(), rel=1e-3), name


def test_the_features_have_one_width_and_the_share_of_zeros_its_place():
    past, steps = np.resize([0.0, 0, 0, 2], (1, 200)), np.array([[1, 2]])
    tables = [features.lag_features(past, steps, seasons, 2, 2).table for seasons in ([], [4], [4, 48])]
    assert len({table.shape for table in tables}) == 1
    assert all((table[:, :, features.ZERO_SHARE] == 0.75).all() for table in tables)


def test_with_few_values_a_panel_model_is_left_out_and_the_caller_is_told():
    with pytest.warns(UserWarning, match="failed: NET left out"):
        result = forepool.forecast(
            uneven_panel(3, 40).groupby("unique_id").head(20), horizon=2, settings={"models": ["THETA", "NET"]}
        )
    assert set(result.weights["model"]) == {"THETA"}


@pytest.mark.parametrize(
    ("seasons", "series", "has", "lacks"),
    [
        (12, 4, "AUTOARIMA TSB", "NET SEASONALAR"),
        (12, 100, "NET LIGHTGBM", "AUTOARIMA POOLED"),
        (1, 100, "AUTOARIMA NET", "SEASONALAR"),
        (52, 100, "POOLED", "SEASONALAR"),
        ([24, 168], 1, "SEASONALAR", "AUTOARIMA NET"),
    ],
)
def test_the_default_models_follow_the_seasons_and_the_size(seasons, series, has, lacks):
    models = set(default_models(Facts(season_length=seasons), series, True))
    assert models >= set(has.split())
    assert not models & set(lacks.split())


@pytest.mark.parametrize(
    ("seasons", "series", "length", "expected"),
    [
        (12, 4, 60, ""),
        (12, 1, 700, "DIRECT"),
        ([7, 365.25], 1, 7000, "DIRECT NET"),
        ([24, 168], 1, 7000, "DIRECT"),
        ([7, 365.25], 100, 700, "NET LIGHTGBM"),
        ([24, 168], 100, 700, "DIRECT NET LIGHTGBM"),
    ],
)
def test_the_learners_join_by_the_number_of_values(seasons, series, length, expected):
    models = default_models(Facts(season_length=seasons, values=series * length), series, True)
    assert {"DIRECT", "NET", "LIGHTGBM"} & set(models) == set(expected.split())


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"options.STLF.inner": "NET", "models": "STLF"}, "NET is a panel model, and cannot be part of STLF"),
        ({"options.NET.by_series": {"a": {"rows": 2000}}}, "cannot differ by series"),
        ({"options.NET.grid": {"rows": [2000, 3000]}}, "cannot be tuned"),
        ({"options.LIGHTGBM.leaves": 1}, "2 leaves"),
        ({"study": "subsets"}, "`forepool run` has the other studies"),
    ],
)
def test_what_a_panel_model_cannot_do_is_refused(settings, cause):
    with pytest.raises(forepool.InputError, match=cause):
        forepool.forecast(uneven_panel(1, 20), horizon=1, settings=settings)


def test_the_subset_study_does_not_pick_its_own_models():
    with pytest.raises(forepool.InputError, match="only a forecast takes auto"):
        study_of(configure("quick", None, ["models=auto"], None))


def test_the_subset_study_scores_a_panel_model_and_fforma(tmp_path):
    changes = ["data.sample=70", "data.min_domain_size=1", "reference_share=0.6", "models=[NAIVE,SES,POOLED]"]
    changes += ["methods=[msew,fforma]", "options.POOLED.rows=3000", "windows={train: 8, select: 4, test: 4}"]
    study = study_of(configure("subsets-m3", None, changes, tmp_path))
    with LocalRun.of(study, study.load(), 1).outputs_beside("failures") as made:
        assert not list(made["failures"].rows)
        assert np.isfinite(pd.concat(made["base_forecasts"])["POOLED"]).all()
    graph = LocalRun.of(study, study.load(), 1).graph
    for job in (job for step in graph.steps_up_to("rankings") for job in graph.jobs(step)):
        job.run(tmp_path)
    msew, fforma = (pd.read_csv(tmp_path / f"work/expost/{name}/subsets.csv") for name in ("msew", "fforma"))
    assert np.isfinite(fforma["mase"]).all()
    assert not np.allclose(msew["mase"], fforma["mase"])


def test_fforma_learns_from_a_feature_what_a_short_record_cannot_show():
    def planted(name):
        """On a trending series the first member is the better, and on the others the second."""
        series, generator = random_backtest(name, origins=24, models=2), np.random.default_rng(list(name.encode()))
        trending = generator.random() < 0.5
        series.y[:] = 50 + 3 * trending * np.arange(24) + generator.normal(size=24)
        series.forecasts[:] = series.y[:, None] + generator.normal(size=(24, 2)) * ([1, 3] if trending else [3, 1])
        return series

    models, plan = ["a", "b"], OriginPlan(4, 12, 12)
    trees = learn_fforma([planted(f"r{i}") for i in range(150)], models, 1, plan.windows)

    def error(method, trees=None):
        sweep, rows = Sweep(Subsets(models, 1), method, plan.train, trees=trees), np.arange(12, 24)
        return np.mean([np.abs(sweep.errors(planted(f"e{i}"), rows)[:, -1]) for i in range(60)])

    assert error("fforma", trees) < 0.98 * error("msew")
    assert error("fforma") == error("msew")


OWN_MODEL = """
class MeanChange:
    def fit(self, frame):
        self.change = frame.groupby("unique_id").y.diff().mean()

    def predict(self, h, new_df):
        last = new_df.groupby("unique_id").tail(1)
        rows = last.loc[last.index.repeat(h)].reset_index(drop=True)
        steps = rows.groupby("unique_id").cumcount() + 1
        return rows.assign(ds=rows.ds + steps, y=rows.y + steps * self.change)
"""


def test_an_outside_panel_model_is_fitted_once_for_all_series(tmp_path):
    (tmp_path / "across.py").write_text(OWN_MODEL)
    values = np.array([seasonal_series(30, seed=i) for i in range(4)])
    settings = QUICK | {"models": [f"{tmp_path / 'across.py'}:MeanChange"]}
    result = forepool.forecast(monthly(dict(enumerate(values))), horizon=2, settings=settings)
    np.testing.assert_allclose(by_step(result, "MeanChange"), values[:, -1:] + np.diff(values).mean() * np.arange(1, 3))


@pytest.mark.extra("mlforecast")
def test_mlforecast_gives_what_it_gives_on_its_own():
    from mlforecast import MLForecast
    from sklearn.linear_model import LinearRegression

    table = monthly({str(i): seasonal_series(60, seed=i) for i in range(5)}).reset_index(drop=True)
    options = {"MLForecast": {"models": ["sklearn.linear_model.LinearRegression"], "lags": [1, 12], "freq": "MS"}}
    result = forepool.forecast(table, horizon=3, settings={"models": ["mlforecast.MLForecast"], "options": options})
    theirs = MLForecast([LinearRegression()], "MS", lags=[1, 12]).fit(table).predict(3)
    np.testing.assert_allclose(result.forecasts["forecast"], theirs["LinearRegression"])


@pytest.mark.extra("chronos")
def test_a_pretrained_model_joins_with_its_own_quantiles():
    import torch
    from chronos import BaseChronosPipeline

    values, name = np.array([seasonal_series(60, seed=i) for i in range(5)]), "amazon/chronos-bolt-tiny"
    settings = {"models": ["NAIVE", "DRIFT"], "forecast.pretrained": name}
    result = forepool.forecast(monthly(dict(enumerate(values))), horizon=6, quantiles=[0.1, 0.5], settings=settings)
    theirs = BaseChronosPipeline.from_pretrained(name).predict_quantiles(torch.tensor(values).float(), 6, [0.1, 0.5])[0]
    for i, column in enumerate(["q-10", "q-50"]):
        np.testing.assert_allclose(by_step(result, "CHRONOS", column), theirs[:, :, i], rtol=1e-4)
    assert (result.weights.query("model == 'CHRONOS'")["weight"] > 0.5).sum() == 5
    rows = result.model_forecasts.merge(result.weights)
    combined = (rows["forecast"] * rows["weight"]).groupby([rows["unique_id"], rows["ds"]]).sum()
    np.testing.assert_allclose(combined, result.forecasts["forecast"])


@pytest.mark.extra("chronos")
@pytest.mark.parametrize(("settings", "is_as_given"), [({}, True), ({"calendar.country": "US"}, False)])
def test_a_pretrained_model_sees_the_week_unless_dates_are_marked(settings, is_as_given):
    import torch
    from chronos import BaseChronosPipeline

    days, name = pd.date_range("2024-01-01", periods=200), "amazon/chronos-bolt-tiny"
    sales = np.where(days.day_of_week > 4, 200, 100) + np.random.default_rng(0).normal(0, 5, 200)
    settings = settings | {"models": ["NAIVE"], "forecast.pretrained": name}
    result = forepool.forecast(pd.DataFrame({"ds": days, "y": sales}), horizon=7, quantiles=0.5, settings=settings)
    theirs = BaseChronosPipeline.from_pretrained(name).predict_quantiles(torch.tensor(sales).float(), 7, [0.5])[0]
    assert np.allclose(by_step(result, "CHRONOS", "q-50").ravel(), theirs.ravel(), rtol=0.02) == is_as_given


@pytest.mark.extra("chronos")
def test_a_pretrained_model_leaves_the_settings_of_torch_alone():
    import torch

    torch.set_num_threads(2)
    state = torch.manual_seed(5).get_state()
    settings = {"models": ["NAIVE"], "forecast.pretrained": "amazon/chronos-bolt-tiny"}
    forepool.forecast(uneven_panel(1, 30), horizon=1, settings=settings)
    assert torch.get_num_threads() == 2
    assert torch.equal(torch.get_rng_state(), state)


@pytest.mark.extra("chronos")
def test_a_model_that_cannot_be_had_gets_a_clear_error(tmp_path):
    with pytest.raises(forepool.InputError, match="cannot load the pretrained model"):
        forepool.forecast(uneven_panel(1, 30), horizon=1, settings={"forecast.pretrained": str(tmp_path)})
