"""Reads back the dates that forepool wrote as text."""

import re
from typing import Any

import pandas as pd
import pyarrow as pa

OFFSET = re.compile(r"[+-]\d\d:\d\d$")


def iso_dates(texts: "pd.Series[Any]") -> "pd.Series[Any]":
    """In UTC if they have offsets. Arrow parses them, since pandas 2 cannot outside the years 1677 to 2262."""
    zone = "UTC" if len(texts) and OFFSET.search(texts.iloc[0]) else None
    dates = pa.array(texts.to_numpy(object), pa.string()).cast(pa.timestamp("us", zone))
    return dates.to_pandas().set_axis(texts.index)
