"""Test whether forecasts differ in accuracy."""

import pandas as pd

from forepool._api.inputs import Column, Table, as_column, as_frame, check_counts
from forepool._api.row_order import oldest_first
from forepool._errors import InputError
from forepool._evaluate.diebold_mariano import Significance, equal_accuracy
from forepool._evaluate.mcs import mcs_p_values
from forepool._limits import MAX_DRAWS


def model_confidence_set(losses: Table, *, draws: int = 5000, block_length: int = 15, seed: int = 1) -> pd.Series:
    """Each candidate's p-value in the Model Confidence Set of Hansen, Lunde and Nason (2011).

    The 95% set holds the candidates with a p-value of at least 0.05. Those with identical losses share theirs.

    Args:
        losses: A row a period and a column a candidate, such as absolute errors. At least five rows, no gaps.
        draws: Bootstrap samples.
        block_length: Rows in a bootstrap block; at most a fifth of all rows are used.
        seed: Fixes the bootstrap.
    """
    frame = as_frame(losses, "losses")
    check_counts(1, draws=draws, block_length=block_length)
    check_counts(0, seed=seed)
    if draws > MAX_DRAWS:
        raise InputError(f"draws is {draws:,}, and the limit is {MAX_DRAWS:,}")
    p_values = mcs_p_values(
        frame.to_numpy()[oldest_first(losses)], draws=int(draws), block_length=int(block_length), seed=int(seed)
    )
    return pd.Series(p_values, frame.columns, name="p_mcs")


def diebold_mariano(first: Column, second: Column, *, horizon: int = 1) -> Significance:
    """Test that two forecasts have the same expected loss (Diebold and Mariano, 1995; Harvey and others, 1997).

    Args:
        first: The losses of one forecast, such as its squared errors: the oldest first, unless the index has dates.
        second: The losses of the other.
        horizon: How many periods ahead the forecasts were made.

    Returns:
        A named tuple of `statistic`, which is negative if the first has the lower losses, and a two-sided `p_value`.
    """
    check_counts(1, horizon=horizon)
    losses, rows = (as_column(first, "first", first), as_column(second, "second", first)), oldest_first(first, second)
    return equal_accuracy(losses[0][rows], losses[1][rows], int(horizon))
