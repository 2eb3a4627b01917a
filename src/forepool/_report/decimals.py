"""How many decimals a forecast is shown with, and its numbers as short as JSON can hold them."""

from typing import Any

import numpy as np

from forepool._types import Floats, Ints

_OF_FORECAST, _OF_WIDTH, _OF_EXACT = 3, 2, 6  # significant digits
_MOST_OF_WIDTH = 5  # for a forecast that happens to lie near zero
_ROUNDING_ERROR = 1e-13  # of the largest value
_MOST_DECIMALS = 300


def decimals_of(values: Floats) -> Ints:
    """A row has a forecast and then perhaps its narrowest interval, and gets the decimals that tell those apart.

    Rows get the same number where that costs at most one more digit, so that a table's columns line up.
    """
    sizes = _without_rounding_error(np.abs(values[:, 0]))
    widths = np.nan_to_num(np.ptp(values[:, :3], axis=1))
    has_width = widths > 1e-9 * sizes
    least, most = _for_digits(widths, _OF_WIDTH), _for_digits(widths, _MOST_OF_WIDTH)
    uncertain = np.where(sizes > 0, _for_digits(sizes, _OF_FORECAST).clip(least, most), least)
    needed = np.where(has_width, uncertain, _for_digits(sizes, _OF_EXACT))
    common = needed[has_width].max() if has_width.any() else needed.max(initial=0)
    return np.where(has_width | (sizes > 0), np.clip(common, needed, needed + 1), common)


def rounded(values: Floats, decimals: Ints | int) -> list[Any]:
    """`decimals` go along the last axis. Whole numbers have no point, and what is missing is None."""
    values, known = _round(values, decimals), np.isfinite(values)
    is_whole = not (values[known] % 1).any() and np.abs(values[known]).max(initial=0) < 1e15
    numbers = np.where(known, values, 0).astype(np.int64) if is_whole else values
    return (numbers if known.all() else np.where(known, numbers.astype(object), np.array(None))).tolist()


def rounded_past(values: Floats, decimals: int) -> list[Any]:
    """Values that may be of another size than the forecast. They stay as given, if that takes few more decimals."""
    if not (np.abs(_round(values, decimals + 2) - values) > _ROUNDING_ERROR * np.abs(values)).any():
        return rounded(values, decimals + 2)
    return rounded(values, np.maximum(_for_digits(_without_rounding_error(np.abs(values)), _OF_FORECAST), decimals))


def _round(values: Floats, decimals: Ints | int) -> Floats:
    powers = 10.0**decimals
    return np.round(values * powers) / powers + 0.0


def _without_rounding_error(sizes: Floats) -> Floats:
    return np.where(sizes > _ROUNDING_ERROR * np.nan_to_num(sizes).max(initial=0), sizes, 0)


def _for_digits(sizes: Floats, digits: int) -> Ints:
    """The decimals that show so many significant digits. Zero needs none."""
    exponents = np.floor(np.log10(np.where(sizes > 0, sizes, 10.0**digits)))
    return (digits - 1 - exponents).clip(0, _MOST_DECIMALS).astype(np.int64)
