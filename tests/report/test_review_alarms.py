"""The review list on the invented series of its benchmark, drawn with another seed."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
alarms = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "review_alarms.py")))


@pytest.mark.parametrize(
    ("design", "horizon", "has_previous"),
    [
        ("daily", 28, False),
        pytest.param("daily", 7, True, marks=pytest.mark.slow),
        pytest.param("hourly", 48, False, marks=pytest.mark.slow),
        pytest.param("weekly", 13, False, marks=pytest.mark.slow),
        pytest.param("monthly", 18, False, marks=pytest.mark.slow),
        pytest.param("monthly", 6, True, marks=pytest.mark.slow),
    ],
)
def test_it_lists_under_a_tenth_of_the_quiet_series_and_most_surprises(design, horizon, has_previous):
    frame = alarms.panel(design, each=8, seed=7)
    result = alarms.forecast(frame, horizon, {"models": ["TSLM", "SES", "SNAIVE"]}, has_previous)
    shares = alarms.flagged(frame, result.review)
    assert shares["quiet"] < 0.1
    assert shares[alarms.SURPRISES].min() >= 0.75
