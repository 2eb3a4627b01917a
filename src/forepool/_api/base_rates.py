"""Learn base rates from forecasts of many series."""

from os import PathLike
from pathlib import Path

import pandas as pd

from forepool._combine.base_rate_file import as_text
from forepool._combine.reference_rates import TableBaseRates
from forepool._data.options import ReadOptions
from forepool._data.read_forecasts import forecasts_from_frame
from forepool._errors import InputError
from forepool._files import replacing_users_file


def save_base_rates(frame: pd.DataFrame, path: str | Path) -> pd.DataFrame:
    """Count how often each member is correct after each is selected, for the option `table` of the base-rate methods.

    In each series, the MAE on the earlier half selects a member, and that on the later half names the correct one.

    Args:
        frame: Forecasts and actuals of many series, in a layout that `forepool combine` reads.
        path: The JSON file to write.

    Returns:
        The counts, with a row for each selected member and a column for each correct one.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"path should be a file's name, but is {path!r}")
    table = forecasts_from_frame(frame, ReadOptions())
    counts = TableBaseRates(table, seed=1).until().astype(int)
    if not counts.any():
        raise InputError("no series has two dates with an actual and every member's forecast")
    saved = {"frequency": "any", "criterion": "validation", "models": table.members, "counts": counts.tolist()}
    with replacing_users_file(Path(path)) as file:
        file.write_text(as_text([saved]), encoding="utf-8")
    return pd.DataFrame(counts, pd.Index(table.members, name="selected"), pd.Index(table.members, name="correct"))
