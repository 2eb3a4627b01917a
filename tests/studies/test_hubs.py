"""Hubs' folders, and `forepool combine` with no method, as a user meets them."""

import json
import re
import shlex
import shutil

import numpy as np
import pandas as pd
import pytest
from examples import HOSTILE_ID
from pools import COLUMNS, LEVELS, pool, revised, write_hub

import forepool as library
from forepool._run.bundle import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUICK = {"figures.dpi": 30, "mcs.draws": 100}
FILE = "model-output/b-x/2024-01-20-b-x.csv"


@pytest.fixture
def hub(tmp_path):
    return write_hub(tmp_path / "hub")


def submitted(folder, model="forepool-ensemble"):
    files = sorted(folder.glob(f"model-output/{model}/*.csv"))
    return pd.concat(pd.read_csv(file, dtype={"location": str}, float_precision="round_trip") for file in files)


def test_a_hub_gives_what_its_long_table_gives(hub):
    forecasts, actuals = pool({"a-x": 0.05, "b-x": 0.1, "c-x": 0.2, "hub-baseline": 0.3}, 2, 8, levels=LEVELS)
    members = forecasts[forecasts["model"] != "hub-baseline"].assign(cutoff=forecasts["cutoff"] - pd.Timedelta(days=3))
    result = library.combine(hub)
    pd.testing.assert_frame_equal(result.forecasts, library.combine(members, revised(actuals)).forecasts, rtol=1e-9)
    assert "not combined: 'hub-baseline'" in result.notices[0]
    assert result.accuracy.set_index("candidate")["relative_skill"]["hub-baseline"] == 1
    assert set(library.combine(hub, settings={"data.members": "designated"}).weights["model"]) == {"a-x", "c-x"}


def test_submissions_keep_to_the_hubs_types_and_are_not_read_again(tmp_path):
    hub = write_hub(tmp_path / "hub", {"type": "integer", "minimum": 0, "maximum": 500})
    result = library.combine(hub, settings=QUICK)
    rows = submitted(result.save(hub))
    assert len(list(hub.glob("model-output/forepool-ensemble/*"))) == 8
    assert rows["value"].dtype == int
    rows = rows.sort_values(["location", "origin_date", "horizon", "output_type_id"])
    np.testing.assert_array_equal(rows["value"], result.forecasts[COLUMNS].clip(0, 500).round().to_numpy().ravel())
    pd.testing.assert_frame_equal(library.combine(hub).forecasts, result.forecasts)


@pytest.mark.parametrize(
    ("damage", "notice"),
    [
        (lambda text: "", "2024-01-20-b-x.csv is left out"),
        (lambda text: text[:-40], "2024-01-20-b-x.csv is left out"),
        (lambda text: text.replace("value", "forecast"), "has no column 'value'"),
        (lambda text: text + text.splitlines()[3] + "\n", "line 30 repeats"),
        (lambda text: re.sub(r"(?m)^(.*0\.975,)[\d.]+", r"\1many", text), "'value' should hold numbers"),
        (lambda text: re.sub(r"(?m)^0", "", text), "line 2 is left out, with 13 like it: '1' is no location"),
        (lambda text: text.replace(",2024-01-20,", ",2024-01-13,"), "'2024-01-13' is no origin_date of this round"),
        (lambda text: text.replace("2024-02-03", "2024-02-10").replace("2024-01-27", "2024-02-03"), "contradict"),
    ],
)
def test_one_bad_file_does_not_stop_the_rest(hub, damage, notice):
    (hub / FILE).write_text(damage((hub / FILE).read_text()))
    damaged = library.combine(hub)
    assert any(notice in line and "b-x/" in line for line in damaged.notices), damaged.notices
    (hub / FILE).unlink()
    pd.testing.assert_frame_equal(damaged.forecasts, library.combine(hub).forecasts)


def test_outcomes_may_be_partitioned_or_an_oracle(hub):
    expected, file = library.combine(hub), hub / "target-data" / "time-series.csv"
    rows = pd.read_csv(file, dtype={"location": str}, float_precision="round_trip")
    file.unlink()
    assert "neither a time-series nor an oracle-output" in " ".join(library.combine(hub).notices)
    latest = rows.drop_duplicates(["location", "target_end_date"], keep="last").drop(columns="as_of")
    latest.rename(columns={"observation": "oracle_value"}).to_parquet(file.with_name("oracle-output.parquet"))
    np.testing.assert_allclose(library.combine(hub).accuracy["wis"][1:], expected.accuracy["wis"][1:])
    for date, part in rows.groupby("as_of"):
        (folder := file.with_suffix("") / f"as_of={date}").mkdir(parents=True)
        part.drop(columns="as_of").to_parquet(folder / "part-0.parquet")
    pd.testing.assert_frame_equal(library.combine(hub).forecasts, expected.forecasts)


def test_what_is_no_hub_or_no_target_of_it_is_refused(hub):
    with pytest.raises(library.InputError, match="a folder, but no hub"):
        library.combine(hub / "model-output")
    with pytest.raises(library.InputError, match="target"):
        library.combine(hub, settings={"data.target": "deaths"})


def test_the_median_of_the_designated_models_is_the_rsv_hubs_own_ensemble(rsv_hub, tmp_path):
    connect_hub = pytest.importorskip("hubdata", reason="need a newer pyarrow, as in `make test`: hubdata").connect_hub

    settings = QUICK | {"data.target": "wk inc rsv hosp", "data.members": "designated"}
    out = library.combine(rsv_hub, method="median", settings=settings).save(tmp_path)
    keys = ["reference_date", "location", "horizon", "target", "target_end_date", "output_type", "output_type_id"]
    theirs = submitted(rsv_hub, "RSVHub-ensemble").query("target == 'wk inc rsv hosp'")
    both = theirs.merge(submitted(out), "left", keys, validate="1:1")
    assert len(both) > 10_000
    np.testing.assert_allclose(both["value_y"], both["value_x"], rtol=1e-12)

    shutil.copytree(rsv_hub / "hub-config", out / "hub-config")
    opened = connect_hub(out).get_dataset().to_table().to_pandas()
    assert set(opened["model_id"]) == {"forepool-ensemble"}
    assert opened["value"].sum() == pytest.approx(submitted(out)["value"].sum())
    assert len(opened.dropna()) == len(submitted(out))


def test_the_readmes_example_and_users_text(forepool, tmp_path):
    shutil.copytree(ROOT / "resources", tmp_path / "resources")
    command = re.search(r"forepool (combine resources/[^#\n]*)", (ROOT / "README.md").read_text("utf-8"))[1]
    file = tmp_path / shlex.split(command)[1]
    pd.read_csv(file).replace({"Vendor A": HOSTILE_ID}).to_csv(file, index=False)
    said = forepool(*shlex.split(command), "--set", "figures.dpi=30", "--cores", 1, cwd=tmp_path).stdout
    assert re.search(r"the combination's WIS was [\d.]+% below that of the plain mean", said)
    page = (tmp_path / "combined" / "report.html").read_text("utf-8")
    assert HOSTILE_ID not in page
    data = json.loads(re.search(r'<script id="data" type="application/json">(.*?)</script>', page)[1])
    made = pd.read_csv(tmp_path / "combined" / "forecasts.csv")
    for series in data["series"]:
        drawn = [value for *_, rows in series["paths"] for value in rows[0]]
        decimals = [places for *_, rows in series["paths"] for places in rows[-1]]
        forecasts = made[made["unique_id"] == series["id"]]["forecast"]
        assert drawn == list(map(round, forecasts, decimals))
        np.testing.assert_allclose(drawn, forecasts, rtol=0.005)  # three digits
    assert len(data["series"]) == made["unique_id"].nunique()


def test_the_command_prints_without_a_folder_and_takes_a_named_method_for_quantiles(forepool, tmp_path):
    forecasts, actuals = pool({"a": 0.05, "b": 0.1}, 1, 6, levels=LEVELS)
    forecasts.merge(actuals, "left").to_csv(tmp_path / "table.csv", index=False)
    said = forepool("combine", "table.csv", "--method", "median", "--out", "out.csv", cwd=tmp_path).stdout
    assert "the same as that of the median" in said
    assert list(pd.read_csv(tmp_path / "out.csv"))[3:] == ["forecast", *COLUMNS]
    assert "--train goes with --method" in forepool("combine", "table.csv", "--train", 3, cwd=tmp_path, status=2).stderr


def files_of(out):
    names = [
        *out.glob("*.csv"),
        *out.glob("*.html"),
        *out.glob("tables/*"),
        *out.glob("figures/*"),
        *out.glob("model-output/*/*"),
    ]
    return {file.relative_to(out).as_posix(): file.read_bytes() for file in names}


def test_the_shards_change_no_byte(hub, tmp_path):
    one, each = (
        library.combine(hub, settings=QUICK | {"shards": count}).save(tmp_path / str(count))
        for count in (1, "per-series")
    )
    assert [name for name, content in files_of(one).items() if content != files_of(each)[name]] == [
        "report.html"
    ]  # its settings


@pytest.mark.slow
def test_both_runners_write_the_same_bytes_and_a_second_run_does_nothing(forepool, hub, tmp_path):
    for runner in ("local", "snakemake"):
        forepool("combine", hub, "--save", tmp_path / runner, "--runner", runner)
    assert len(files_of(tmp_path / "local")) == 24
    assert files_of(tmp_path / "local") == files_of(tmp_path / "snakemake")
    before = (tmp_path / "snakemake" / "forecasts.csv").stat().st_mtime_ns
    forepool("combine", hub, "--save", tmp_path / "snakemake")
    assert (tmp_path / "snakemake" / "forecasts.csv").stat().st_mtime_ns == before


def test_the_example_of_the_docs(monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs" / "combining.md").read_text("utf-8"), re.DOTALL)[1], {})


def test_check_shows_a_hub_as_the_long_table_that_it_is(forepool, hub, tmp_path):
    (tmp_path / "long.csv").write_text(forepool("check", hub, "--csv").stdout)
    ours, theirs = (
        library.combine(source, method="median", settings={"data.members": ["a-x", "b-x"]})
        for source in (tmp_path / "long.csv", hub)
    )
    pd.testing.assert_frame_equal(ours.forecasts, theirs.forecasts)
