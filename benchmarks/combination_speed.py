"""CLS over all subsets beside a loop over SciPy's nnls, and the Model Confidence Set beside arch's, by CPU time."""

import time
from collections.abc import Callable

import numpy as np
from arch.bootstrap import MCS
from scipy.optimize import nnls

from forepool._backtest.table import Backtest
from forepool._evaluate.mcs import mcs_p_values
from forepool._select.subsets import Subsets
from forepool._select.sweep import Sweep
from forepool._types import Floats

MEMBERS, TRAIN, PERIODS = 11, 36, 20  # one evaluation series of the study
OBSERVATIONS, DRAWS, BLOCK_LENGTH = 8150, 5000, 15  # its comparisons


def best_time(work: Callable[[], Floats], repeats: int) -> tuple[float, Floats]:
    """The fastest run leaves out compiling."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def report(job: str, rival: str, ours: Callable[[], Floats], theirs: Callable[[], Floats]) -> None:
    (our_time, our_result), (their_time, their_result) = best_time(ours, 5), best_time(theirs, 3)
    print(
        f"{job}: forepool {our_time:.4f} s, {rival} {their_time:.3f} s, {their_time / our_time:.1f} times faster; "
        f"largest difference {np.abs(our_result - their_result).max():.1e}"
    )


def correlated_errors(rows: int, columns: int) -> Floats:
    generator = np.random.default_rng(0)
    return generator.normal(size=(rows, 1)) + generator.normal(size=(rows, columns)) * np.linspace(0.5, 0.7, columns)


def compare_cls() -> None:
    periods = np.arange(TRAIN + PERIODS)
    y, forecasts = np.zeros(len(periods)), correlated_errors(len(periods), MEMBERS)
    series = Backtest("", "", "evaluation", periods, periods + 1, y, y + 1, forecasts)
    sweep = Sweep(Subsets([f"m{j}" for j in range(MEMBERS)], seed=1), "cls", TRAIN)
    errors, subsets = sweep.model_errors(series), [np.flatnonzero(row) for row in sweep.subsets.members]

    def loop() -> Floats:
        combined, target = np.empty((PERIODS, len(subsets))), np.append(np.zeros(TRAIN), 1)
        for period in range(PERIODS):
            window = np.vstack([errors[period : period + TRAIN], np.ones(MEMBERS)])
            for j, columns in enumerate(subsets):
                x = nnls(window[:, columns], target)[0]
                combined[period, j] = errors[period + TRAIN, columns] @ x / x.sum()
        return combined

    job = f"CLS, {len(subsets):,} subsets in {PERIODS} periods"
    report(job, "nnls", lambda: sweep.errors(series, periods[TRAIN:]), loop)


def compare_mcs(candidates: int) -> None:
    losses = np.abs(correlated_errors(OBSERVATIONS, candidates))

    def with_arch() -> Floats:
        test = MCS(losses, 0.05, reps=DRAWS, block_size=BLOCK_LENGTH, method="R", bootstrap="circular", seed=1)
        test.compute()
        return test.pvalues.sort_index()["Pvalue"].to_numpy()

    job = f"MCS, {candidates} candidates on {OBSERVATIONS:,} rows"
    report(job, "arch", lambda: mcs_p_values(losses, draws=DRAWS, block_length=BLOCK_LENGTH, seed=1), with_arch)


if __name__ == "__main__":
    compare_cls()
    compare_mcs(6)
    compare_mcs(21)
