"""Imports follow the flow of the data."""

import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "src" / "forepool"
FLOW = ["_data", "_models", "_backtest", "_combine", "_composite", "_select", "_forecast", "_evaluate", "_report"]
FLOW += ["_setting_sections", "_settings", "_intake", "_workflow", "_api", "_cli"]


@pytest.mark.parametrize("place", range(len(FLOW)), ids=FLOW)
def test_no_part_imports_a_later_one(place):
    files = [*PACKAGE.glob(f"{FLOW[place]}/*.py"), *PACKAGE.glob(f"{FLOW[place]}.py")]
    assert files
    for file in files:
        text = file.read_text(encoding="utf-8")
        assert not set(re.findall(r"from forepool\.(\w+)", text)) & set(FLOW[place + 1 :]), file
        assert FLOW[place] == "_workflow" or "from snakemake" not in text, file
