"""Input past a limit is refused by name, and what lies within it is read."""

import runpy
from itertools import count

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import yaml
from examples import long_table
from typer.testing import CliRunner

import forepool as library
from forepool import _limits, _nested
from forepool._cli import app
from forepool._data import parquet_size, text_file, workbook_size
from forepool._data.hub_folder import read_config
from forepool._data.hub_members import HubMembers
from forepool._data.hub_tables import read_cells
from forepool._data.options import ReadOptions
from forepool._data.read import read_series
from forepool._errors import InputError
from forepool._models.base import FitError
from forepool._models.classical import Sarima
from forepool._run.bundle import ROOT
from forepool._run.configure import configure

BENCHMARK = runpy.run_path(str(ROOT / "benchmarks" / "limits.py"))
CASES = BENCHMARK["CASES"]


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_the_command_refuses_it_within_4_gb_and_names_the_limit(tmp_path, name):
    CASES[name].write(tmp_path / "input")
    ended = BENCHMARK["refusal"](CASES[name], tmp_path)
    (tmp_path / "input").unlink()
    assert BENCHMARK["names_its_limit"](CASES[name], ended), ended
    assert "Traceback" not in ended.message
    assert "damaged" not in ended.message


def test_the_manual_states_every_limit():
    section = (ROOT / "docs" / "files.md").read_text(encoding="utf-8").partition("## Limits")[2]
    for name, limit in vars(_limits).items():
        if name.startswith("MAX_"):
            units = [(10**12, "trillion"), (10**9, "GB"), (10**6, "million"), (10**6, "MB")]
            spellings = [f" {limit:,}", f" {limit}", *(f" {limit / size:g} {unit}" for size, unit in units)]
            assert any(text in section for text in spellings), name


def extent(value):
    """Values, characters and depth, by going through them all."""
    if not isinstance(value, dict | list):
        return 1, len(value), 0
    inner = [extent(item) for item in ([*value, *value.values()] if isinstance(value, dict) else value)]
    return 1 + sum(one[0] for one in inner), sum(one[1] for one in inner), 1 + max([0, *(one[2] for one in inner)])


@pytest.mark.parametrize("place", range(3))
def test_yaml_is_measured_as_if_its_aliases_were_spelt_out(monkeypatch, place):
    text = "a: &a [[[x]], &t text, []]\nb: &b {k: [*a, *t], l: *a}\nc: [[*b], *b, *t]\nd: x"
    name = ["MAX_SETTINGS_VALUES", "MAX_SETTINGS_BYTES", "MAX_SETTINGS_DEPTH"][place]
    monkeypatch.setattr(_nested, name, size := extent(yaml.safe_load(text))[place])
    assert _nested.parse_yaml(text, "it") == yaml.safe_load(text)
    monkeypatch.setattr(_nested, name, size - 1)
    with pytest.raises(InputError, match=f"limit of {size - 1} "):
        _nested.parse_yaml(text, "it")


@pytest.mark.parametrize(
    "change",
    ["seed=2024-13-01", "seed=" + "9" * 5000, "seed=!!bool x", "a." * 5000 + "b=1", "seed=" + "[" * 5000],
    ids=range(5),
)
def test_a_flag_that_breaks_the_parser_is_bad_input(change):
    with pytest.raises(InputError, match=r"not valid YAML|nested deeper"):
        configure("quick", None, [change], None)


def test_settings_from_python_have_the_same_limits():
    cycle, wide = {}, ["x"]
    cycle["again"] = cycle
    for _ in range(12):
        wide = [wide] * 9
    for value in (cycle, wide, range(10**30), count()):
        with pytest.raises(InputError, match="limit of"):
            library.forecast(long_table(), horizon=1, settings={"options": value})
    with pytest.raises(InputError, match="limit is 10,000,000"):
        library.model_confidence_set(np.eye(6), draws=10**9)


@pytest.mark.parametrize("cores", ["0", "\u00b2", "9" * 5000], ids=range(3))
def test_cores_that_are_no_count_are_a_wrong_flag(cores):
    assert CliRunner().invoke(app, ["run", "--cores", cores]).exit_code == 2


def test_a_sweep_beyond_any_integer_is_bad_input():
    with pytest.raises(InputError, match="no row can be scored"):
        library.sweep_subsets(np.ones(9), np.ones((9, 2)), train=3, horizon=10**30)


def test_settings_at_their_limits_are_taken():
    flags = {"forecast.levels": np.linspace(1, 99, 1000).tolist(), "season_length": [10**6, 31_557_600]}
    settings = configure("forecast", None, ["horizon=10000"], None, flags)
    assert (len(settings.forecast.levels), settings.season_length) == (1000, [10**6, 31_557_600])


def test_a_forecast_may_reach_the_year_9999_and_no_further(tmp_path):
    (file := tmp_path / "late.csv").write_text(
        "ds,y\n" + "".join(f"9999-{month:02}-01,{month}\n" for month in range(1, 11))
    )
    result = library.forecast(file, horizon=2, settings={"models": ["NAIVE"]})
    assert str(result.forecasts["ds"].iloc[-1]).startswith("9999-12-01")
    with pytest.raises(InputError, match="would end on 10000-01-01"):
        library.forecast(file, horizon=3, settings={"models": ["NAIVE"]})


def test_sarima_gives_up_a_season_whose_matrices_would_not_fit():
    with pytest.raises(FitError, match="limit is 3,000"):
        Sarima(season_length=10**6, seed=1).fit(np.arange(50.0), "n")


@pytest.mark.parametrize(
    "options",
    [{}, {"use_dictionary": False}, {"use_dictionary": False, "column_encoding": {"unique_id": "DELTA_BYTE_ARRAY"}}],
)
def test_parquet_is_measured_by_its_text_however_it_is_stored(tmp_path, monkeypatch, options):
    table = pa.table({"unique_id": ["a" * 1000, "b" * 3000] * 250, "y": np.arange(500.0)})
    pq.write_table(table, file := tmp_path / "data.parquet", row_group_size=200, **options)
    monkeypatch.setattr(parquet_size, "MAX_FILE_BYTES", 1_050_000)
    assert [len(one.y) for one in read_series(file, ReadOptions()).series] == [250, 250]
    monkeypatch.setattr(parquet_size, "MAX_FILE_BYTES", 990_000)
    for read in (lambda: read_series(file, ReadOptions()), lambda: read_cells(file, ["y"])):
        with pytest.raises(InputError, match="unpacks to more than"):
            read()


def test_a_workbook_is_measured_by_the_text_in_its_cells(tmp_path, monkeypatch):
    pd.DataFrame({"id": "x" * 10_000, "y": range(20)}).to_excel(file := tmp_path / "data.xlsx", index=False)
    for limit, is_refused in ((200_003, False), (200_002, True)):
        workbook_size._on_trial.cache_clear()
        monkeypatch.setattr(workbook_size, "MAX_WORKBOOK_BYTES", limit)
        assert ("characters" in workbook_size.excess(file, None)) == is_refused
    workbook_size._on_trial.cache_clear()


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_the_cells_of_a_text_file_are_counted_below_its_header(tmp_path, monkeypatch, end):
    (file := tmp_path / "data.csv").write_text(f"a,b{end}" + f"1,2{end}" * 10, newline="")
    monkeypatch.setattr(text_file, "MAX_CELLS", 20)
    assert len(read_series(file, ReadOptions()).series) == 2
    monkeypatch.setattr(text_file, "MAX_CELLS", 19)
    with pytest.raises(InputError, match="limit of 19 cells"):
        read_series(file, ReadOptions())


def test_a_hubs_own_files_may_be_nested_without_end(tmp_path):
    (tmp_path / "model-metadata").mkdir()
    for name in ("model-metadata/a-b.yml", "tasks.json"):
        (tmp_path / name).write_text("[" * 10**5 + "]" * 10**5)
    assert "a-b.yml cannot be read" in HubMembers(tmp_path, ["a-b"], None).notices[0]
    with pytest.raises(InputError, match="not valid JSON"):
        read_config(tmp_path, "tasks.json")
