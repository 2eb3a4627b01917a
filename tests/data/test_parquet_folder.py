"""A folder of Parquet files as one table."""

import pandas as pd
import pytest
from examples import long_table
from planning import forecast, shops
from pools import pool
from reading import contents
from runs import results, run_here

from forepool._data import pieces, sources
from forepool._data.options import ReadOptions
from forepool._data.read import read_series, series_from_frame
from forepool._data.read_forecast_rows import read_forecast_rows
from forepool._errors import InputError
from forepool._run.configure import configure
from forepool._run.prepare import source_hashes
from forepool._studies.registry import study_of


@pytest.fixture
def table():
    table = long_table(count=12)[["unique_id", "ds", "y"]]
    return table.replace({"unique_id": {"001": "a/b c"}})


@pytest.mark.parametrize("keys", [["unique_id"], ["year"], ["year", "unique_id"]])
def test_partitions_give_the_tables_series_whole_or_in_pieces(tmp_path, table, keys, monkeypatch):
    expected = contents(series_from_frame(table, ReadOptions()))
    table.assign(year=pd.to_datetime(table["ds"]).dt.year // 4).to_parquet(tmp_path / "sales", partition_cols=keys)
    for name in ("_SUCCESS", ".part-0.crc"):
        (tmp_path / "sales" / name).touch()
    assert contents(read_series(tmp_path / "sales", ReadOptions())) == expected
    monkeypatch.setattr(pieces, "PIECE_CELLS", sources.cell_count(tmp_path / "sales") // 3)
    panels = list(pieces.read_in_pieces(tmp_path / "sales", ReadOptions()))
    assert len(panels) > 1
    assert {name: own for panel in panels for name, own in contents(panel).items()} == expected


def test_files_may_differ_in_the_order_of_columns_but_not_in_their_names(tmp_path, table):
    table[:100].to_parquet(tmp_path / "part-0")
    table[100:].iloc[:, ::-1].to_parquet(tmp_path / "part-1")
    table[:0].astype(str).to_parquet(tmp_path / "part-2")
    assert contents(read_series(tmp_path, ReadOptions())) == contents(series_from_frame(table, ReadOptions()))
    table[100:].drop(columns="y").to_parquet(tmp_path / "part-1")
    with pytest.raises(InputError, match=r"only one of .*part-0 and .*part-1 has the column 'y'"):
        read_series(tmp_path, ReadOptions())


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("_SUCCESS", "", "no Parquet file"),
        ("a/notes.txt", "hello", "Parquet files alone, but has a/notes.txt"),
        ("part-0.parquet", "PAR1", "part-0.parquet is damaged"),
        ("_delta_log/0.json", "{}", "Delta table"),
    ],
)
def test_any_other_folder_is_refused(tmp_path, name, content, message):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        read_series(tmp_path, ReadOptions())


def test_forecasts_and_outcomes_may_be_folders(tmp_path):
    forecasts, actuals = pool({"a": 1, "b": 2}, cutoffs=6)
    forecasts.to_parquet(tmp_path / "forecasts", partition_cols=["model"])
    actuals.to_parquet(tmp_path / "actuals", partition_cols=["unique_id"])
    found, expected = (
        read_forecast_rows(*given, ReadOptions())
        for given in ((tmp_path / "forecasts", tmp_path / "actuals"), (forecasts, actuals))
    )
    assert (sorted(found.members), sorted(found.values)) == (sorted(expected.members), sorted(expected.values))
    assert sorted(found.outcomes.ids) == sorted(expected.outcomes.ids)


def test_a_renamed_partition_is_another_input(tmp_path, table):
    table.to_parquet(tmp_path / "sales", partition_cols=["unique_id"])
    study = study_of(configure("forecast", tmp_path / "sales", [], None))
    before = source_hashes(study)
    (tmp_path / "sales" / "unique_id=002").rename(tmp_path / "sales" / "unique_id=002b")
    assert source_hashes(study) != before


def test_a_forecasts_other_inputs_may_be_folders(tmp_path):
    frame = shops()
    ahead = pd.DataFrame({"unique_id": ["i0", "i1"], "ds": pd.to_datetime(["2022-07-01", "2022-08-01"])})
    given = {
        "forecasts": frame[["unique_id", "ds"]].assign(plan=frame["y"] + 1),
        "overrides": ahead.assign(value=[7, 8]),
    }
    for name, rows in given.items():
        rows.to_parquet(tmp_path / name, partition_cols=["unique_id"])
    past = frame.query("ds < '2022-06-01'")
    found, expected = (forecast(past, **inputs) for inputs in ({name: tmp_path / name for name in given}, given))
    pd.testing.assert_frame_equal(found.forecasts, expected.forecasts)
    assert "plan" in set(found.model_forecasts["model"]) and {7, 8} < set(found.forecasts["forecast"])


@pytest.mark.slow
def test_the_commands_take_a_folder(tmp_path, table, forepool):
    table.to_parquet(tmp_path / "sales", partition_cols=["unique_id"])
    table.to_parquet(tmp_path / "sales.parquet")
    assert "12 series" in forepool("check", tmp_path / "sales").stdout
    forepool("forecast", "sales", "--horizon", 2, "--set", "models=[NAIVE,DRIFT]", "--out", "a", cwd=tmp_path)
    run_here(str(tmp_path / "a" / "settings.yaml"), tmp_path / "b", series=tmp_path / "sales.parquet")
    assert results(tmp_path / "a")["forecasts.csv"] == results(tmp_path / "b")["forecasts.csv"]
