"""The evaluation of pools in Kourentzes, Barrow and Petropoulos (2019), section 4.2, for one series."""

from dataclasses import dataclass

import numpy as np

from forepool._backtest.table import ADJUSTED_R2, AIC, AICC, Backtest, Likelihoods
from forepool._combine.losses import exponential_weights, inverse_weights
from forepool._combine.pools import best_subset, islands, top, top_share, variance_ratio
from forepool._hashing import tie_order
from forepool._types import Bools, Floats

# A pool and its weights. Under equal weights a pool would be a random draw, so the paper has none.
POOLS = ("select", "all", "top25", "top50", "islands_aicc", "islands_cv")
CANDIDATES = [("all", "equal"), ("subset", "equal"), *((pool, by) for by in ("aicc", "cv") for pool in POOLS)]
EXAMPLE_CRITERIA = ("aicc", "cv", "aic", "adjusted_r2")


@dataclass(frozen=True)
class PoolScores:
    id: str
    mae: Floats  # by candidate, over all test origins and steps; NaN if the series cannot be scored
    rmse: Floats
    sizes: Floats  # the mean number of members
    variance_ratios: Floats  # on the validation errors, against all members under the same weights
    top_k_mae: Floats  # AICc and CV, by the pool's size
    criteria: Floats  # by EXAMPLE_CRITERIA and model, at the first test origin; NaN for a form that it cannot take


def score_pools(
    backtests: list[Backtest], likelihoods: list[Likelihoods], models: list[str], test_origins: int, seed: int
) -> list[PoolScores]:
    """The step that forms, weighs and scores every pool for one shard's series."""
    return [pool_scores(*series, models, test_origins, seed) for series in zip(backtests, likelihoods, strict=True)]


def pool_scores(series: Backtest, likelihoods: Likelihoods, models: list[str], test: int, seed: int) -> PoolScores:
    """The last `test` origins are scored, and those before them validate."""
    origins = len(likelihoods.criteria)
    errors = (series.y[:, None] - series.forecasts).reshape(origins, -1, len(models))
    aicc, observed = likelihoods.criteria[-test:, :, AICC], np.isfinite(series.y).reshape(origins, -1)
    fitted = np.isfinite(np.vstack([errors[observed], aicc]).sum(axis=0))
    forms = np.array([column for column in tie_order(models, seed) if fitted[column]], np.int64)
    validation = errors[:-test][observed[:-test]][:, forms]
    shape, criteria = (test, len(CANDIDATES)), np.full((len(EXAMPLE_CRITERIA), len(models)), np.nan)
    if not len(forms) or not len(validation) or not observed[-test:].any():
        nothing = np.full(len(CANDIDATES), np.nan)
        return PoolScores(series.id, nothing, nothing, nothing, nothing, criteria[:2], criteria)

    cv = (validation**2).mean(axis=0)
    first = likelihoods.criteria[-test, forms]
    criteria[:, forms] = first[:, AICC], cv, first[:, AIC], -first[:, ADJUSTED_R2]
    fixed = {"subset": best_subset(validation, seed), "islands_cv": islands(cv)}
    weights, sizes = np.zeros((*shape, len(forms))), np.zeros(shape)
    top_k = np.zeros((test, 2, len(models), len(forms)))
    for origin, scores in enumerate(aicc[:, forms]):
        by = {"equal": cv, "aicc": scores, "cv": cv}
        pools = fixed | {"islands_aicc": islands(scores)}
        for i, (pool, weighting) in enumerate(CANDIDATES):
            members = pools[pool] if pool in pools else _ranked_pool(pool, by[weighting])
            weights[origin, i], sizes[origin, i] = _weights(weighting, by[weighting], members), members.sum()
        for i, weighting in enumerate(("aicc", "cv")):
            leading = top(by[weighting], np.arange(1, len(models) + 1)[:, None])
            top_k[origin, i] = _weights(weighting, by[weighting], leading)

    ahead, known = errors[-test:][:, :, forms], observed[-test:]
    combined = (ahead @ weights.transpose(0, 2, 1))[known]
    top_k_mae = np.abs(ahead @ top_k.reshape(test, -1, len(forms)).transpose(0, 2, 1))[known].mean(axis=0)
    everyone = [weights[0, CANDIDATES.index(("all", weighting))] for _, weighting in CANDIDATES]
    ratios = np.array([variance_ratio(validation, *pair) for pair in zip(weights[0], everyone, strict=True)])
    mae, rmse = np.abs(combined).mean(axis=0), np.sqrt((combined**2).mean(axis=0))
    return PoolScores(series.id, mae, rmse, sizes.mean(axis=0), ratios, top_k_mae.reshape(2, -1), criteria)


def _ranked_pool(pool: str, scores: Floats) -> Bools:
    return top(scores, 1) if pool == "select" else top_share(scores, {"all": 1, "top25": 0.25, "top50": 0.5}[pool])


def _weights(weighting: str, scores: Floats, members: Bools) -> Floats:
    """For one pool, or a row a pool."""
    if weighting == "equal":
        return members / members.sum(axis=-1, keepdims=True)
    scores = np.where(members, scores, np.inf)
    return exponential_weights(scores / 2) if weighting == "aicc" else inverse_weights(scores)
