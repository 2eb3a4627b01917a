"""Folders that releases wrote. They are never regenerated: every later release must open them as they are."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import forepool as library
from forepool._data.options import ReadOptions
from forepool._data.read_forecasts import read_forecasts

STORED = Path(__file__).parent / "data" / "run_v1"
HIERARCHY = STORED.with_name("hierarchy_v1")


@pytest.mark.parametrize("hidden_state", ["kept", "lost"])
@pytest.mark.slow
def test_a_stored_run_is_taken_up_with_its_own_settings_and_keeps_its_results(forepool, tmp_path, hidden_state):
    out = shutil.copytree(STORED, tmp_path / "out")
    if hidden_state == "lost":
        shutil.rmtree(out / ".forepool")
    settings = json.loads((out / "manifest.json").read_bytes())["settings"]
    (tmp_path / "settings.yaml").write_text(json.dumps(settings))
    result = forepool("run", "--config", tmp_path / "settings.yaml", "--out", out, "--", "tables")
    # Without its hidden state, nothing shows whether a result was edited, so the old ones are kept.
    assert result.stderr.count("Notice") == result.stderr.count("so they are kept in") == (hidden_state == "lost")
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


@pytest.mark.parametrize("runner", ["local", pytest.param("snakemake", marks=pytest.mark.slow)])
def test_a_stored_hierarchy_with_a_planner_and_a_track_record_is_taken_up(forepool, tmp_path, runner):
    stored, out = HIERARCHY / "out", shutil.copytree(HIERARCHY, tmp_path / "copy") / "out"
    settings = json.loads((out / "manifest.json").read_bytes())["settings"]
    flags = [f"{name}={json.dumps(value)}" for name, value in settings.items() if name != "study"]
    flags = [part for flag in flags for part in ("--set", flag)]
    forepool("forecast", "sales.csv", "--horizon", 2, *flags, "--out", "out", "--runner", runner, cwd=out.parent)

    assert not list(out.rglob("*.changed-*"))
    kept = [file.read_bytes() for file in sorted((out / "earlier").iterdir())]
    assert kept.pop() == (stored / "totals.csv").read_bytes()
    assert kept == [file.read_bytes() for file in (*sorted((stored / "earlier").iterdir()), stored / "forecasts.csv")]
    tables = [file.relative_to(stored) for file in (*stored.glob("*.csv"), *stored.glob("tables/*.csv"))]
    assert len(tables) == 17
    for name in tables:
        before, after = pd.read_csv(stored / name), pd.read_csv(out / name)
        assert list(after)[: len(before.columns)] == list(before), name
        if name.stem.startswith("track"):
            pd.testing.assert_frame_equal(after[list(before)], before, rtol=1e-12)


def test_each_stored_forecast_of_a_hierarchy_enters_the_next_track_record(tmp_path):
    sales = pd.read_csv(HIERARCHY / "sales.csv")
    sales = pd.concat([sales, sales[sales["quarter"] == "2024 Q4"].assign(quarter="2025 Q4")])
    settings = {"models": ["NAIVE"], "data.id": "item", "hierarchy.levels": [["region"]], "figures.dpi": 30}
    result = library.forecast(sales, horizon=2, settings=settings | {"forecast.previous": HIERARCHY / "out"})
    record = pd.read_csv(result.save(tmp_path) / "tables" / "track_record.csv")
    files = [*sorted(HIERARCHY.glob("out/earlier/*")), HIERARCHY / "out" / "forecasts.csv"]
    stored = pd.concat(map(pd.read_csv, files)).query("ds < '2026'")
    columns = ["unique_id", "ds", "forecast", "lo-80", "hi-80", "lo-95", "hi-95"]
    assert sorted(record[columns].to_numpy().tolist()) == sorted(stored[columns].to_numpy().tolist())
    assert len(stored) == 40
