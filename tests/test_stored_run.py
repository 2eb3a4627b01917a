"""A folder that format version 1 wrote. It is never regenerated: every later release must open it as it is."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from forepool._data.options import ReadOptions
from forepool._data.read_forecasts import read_forecasts

STORED = Path(__file__).parent / "data" / "run_v1"


@pytest.mark.parametrize("hidden_state", ["kept", "lost"])
def test_a_stored_run_is_taken_up_with_its_own_settings_and_keeps_its_results(forepool, tmp_path, hidden_state):
    out = shutil.copytree(STORED, tmp_path / "out")
    if hidden_state == "lost":
        shutil.rmtree(out / ".forepool")
    settings = json.loads((out / "manifest.json").read_bytes())["settings"]
    (tmp_path / "settings.yaml").write_text(json.dumps(settings))
    result = forepool("run", "--config", tmp_path / "settings.yaml", "--out", out, "--", "tables")
    assert "Notice" not in result.stderr
    stored_tables = [*STORED.glob("tables/*.csv"), STORED / "series.csv"]
    assert len(stored_tables) == 11
    for file in stored_tables:
        stored = pd.read_csv(file)
        pd.testing.assert_frame_equal(pd.read_csv(out / file.relative_to(STORED))[list(stored)], stored, rtol=1e-9)


def test_its_base_forecasts_are_read_whole():
    stored, table = (
        pd.read_parquet(STORED / "base_forecasts.parquet"),
        read_forecasts(STORED / "base_forecasts.parquet", ReadOptions()),
    )
    assert table.members == ["NAIVE", "DRIFT", "TSLM"]
    assert table.forecasts.tolist() == stored[table.members].to_numpy().tolist()
