"""What invented planners do to the default forecast of real series with invented promotions.

The last six months of each series' M3 training part are held out. A promotion adds half to one month in six.
"""

import argparse
import warnings

import numpy as np
import pandas as pd

import forepool
from forepool._data.competitions import load_competition

_LENGTH, _HORIZON, _M3_HOLDOUT = 90, 6, 18
_MONTHS = pd.date_range("2015-01-01", periods=_LENGTH, freq="MS")


def plans(usual: pd.DataFrame, factors: pd.DataFrame | float, generator: np.random.Generator) -> pd.DataFrame:
    """Each month, the planner takes the same month a year before with the latest year's growth, and adds `factors`."""
    parts = []
    for step in range(1, _HORIZON + 1):
        level = usual.rolling(3).sum().shift(step)
        guess = usual.shift(12) * level / level.shift(12) * factors * generator.normal(1, 0.02, usual.shape)
        known = guess[: len(usual) - _HORIZON + step].rename_axis(index="ds", columns="unique_id")
        part = known.melt(ignore_index=False, value_name="planner").dropna().reset_index()
        parts.append(part.assign(cutoff=part["ds"] - pd.DateOffset(months=step)))
    return pd.concat(parts, ignore_index=True)


def main(count: int) -> None:
    generator = np.random.default_rng(0)
    long = [one for one in load_competition("m3", "monthly").series if len(one.y) >= _LENGTH + _M3_HOLDOUT]
    chosen = [long[i] for i in generator.choice(len(long), count, replace=False)]
    usual = pd.DataFrame({one.id: one.y[:-_M3_HOLDOUT][-_LENGTH:] for one in chosen}, _MONTHS).sort_index(axis=1)
    lifts = pd.DataFrame(1 + 0.5 * (generator.random(usual.shape) < 1 / 6), usual.index, usual.columns)
    sales = usual * lifts
    planners = {
        "none": None,
        "knows of the promotions": plans(usual, lifts, generator),
        "knows of them, and is 30% too high": plans(usual, 1.3 * lifts, generator),
        "does not know, and is 30% too high": plans(usual, 1.3, generator),
    }
    print("| planner | weight | MASE | inside the 80% interval |\n| --- | --- | --- | --- |")
    for name, own in planners.items():
        result = forepool.forecast(sales[:-_HORIZON], horizon=_HORIZON, forecasts=own)
        found, actual = result.forecasts.pivot(index="ds", columns="unique_id"), sales[-_HORIZON:].to_numpy()
        errors = np.abs(found["forecast"].to_numpy() - actual) / sales[:-_HORIZON].diff().abs().mean().to_numpy()
        inside = (found["lo-80"].to_numpy() <= actual) & (actual <= found["hi-80"].to_numpy())
        weight = result.weights.query("model == 'planner'")["weight"].sum() / count
        print(f"| {name} | {weight:.0%} | {errors.mean():.3f} | {inside.mean():.0%} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=60)
    warnings.simplefilter("ignore", UserWarning)
    main(parser.parse_args().series)
