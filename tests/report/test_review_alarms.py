"""The review list on the invented series of its benchmark, drawn with another seed."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import forepool

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
alarms = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "review_alarms.py")))
CHEAP = {"models": ["TSLM", "SES", "SNAIVE"]}  # by month, these are truly biased on a random walk


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "horizon", "settings", "has_previous"),
    [
        ("hourly", 48, CHEAP, False),
        ("daily", 28, CHEAP, False),
        ("daily", 7, CHEAP, True),
        ("weekly", 13, CHEAP, False),
        ("monthly", 6, {}, True),
    ],
)
def test_it_lists_under_a_tenth_of_the_quiet_series_and_most_surprises(design, horizon, settings, has_previous):
    frame = alarms.panel(design, each=8, seed=7)
    shares = alarms.flagged(frame, alarms.forecast(frame, horizon, settings, has_previous).review)
    assert shares["quiet"] < 0.1
    assert shares[alarms.SURPRISES].min() >= 0.75


def test_a_day_without_a_sale_is_a_shock_only_for_a_fast_seller():
    means, days = {f"{mean} a day": mean for mean in (5, 5.5, 6, 6.5, 7, 40)}, pd.date_range("2025", periods=200)
    sales = pd.DataFrame(np.random.default_rng(0).poisson(list(means.values()), (200, 6)), days, list(means))
    sales.iloc[-10] = 0
    review = forepool.forecast(sales, horizon=28, settings=CHEAP).review
    assert list(review["unique_id"][(review["reason"] + review["other_reasons"]).str.contains("shock")]) == ["40 a day"]
