"""Small real runs of the workflow."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from examples import long_table
from runs import SMALL

ROOT = Path(__file__).parent.parent
TABLES = {
    "models": ["model", "mase"],
    "subsets": ["method", "k", "subset", "mase"],
    "expost": ["method", "k", "scenario", "rank", "mase"],
    "strategies": ["method", "k", "strategy", "mase", "rank", "p_mcs"],
    "sizes": ["strategy", "method", "candidate", "mase", "rank", "p_mcs"],
}


def planned_jobs(output):
    return {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", output, re.MULTILINE)}


@pytest.fixture(scope="module")
def study(forepool, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study") / "a {b} c"
    folder.mkdir()
    table = long_table()
    short = table[table["unique_id"] == "007"].head(9).assign(unique_id="<script>short")
    pd.concat([table, short]).to_csv(folder / "series.csv", index=False)
    arguments = ["run", "--series", folder / "series.csv", *SMALL, "--out", folder / "out"]
    result = forepool(*arguments, "--set", "store_combinations=true")
    return folder / "out", arguments, result


def test_a_run_writes_the_contracts_files(study):
    out, _, result = study
    assert result.stdout.splitlines()[-1] == f"Report: {out / 'report.html'}"
    assert "100%" in result.stderr
    for name, columns in TABLES.items():
        table = pd.read_csv(out / "tables" / f"{name}.csv")
        assert table[columns].notna().all(axis=None)
    assert len(pd.read_csv(out / "tables" / "strategies.csv")) == 2 * 2 * 6
    assert len(list((out / "figures").glob("*.svg"))) == len(list((out / "figures").glob("*.png"))) == 6
    manifest = json.loads((out / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["settings"]["season_length"]) == (1, 4)
    assert list(manifest["input_hashes"]) == ["series.csv"]


def test_roles_and_domains_come_from_the_file(study):
    series = pd.read_csv(study[0] / "series.csv", dtype=str).set_index("unique_id")
    assert series["role"].tolist() == ["reference"] * 3 + ["evaluation"] * 5 + ["excluded"]
    assert series["domain"]["003"] == "north"
    assert "too short" in series["note"]["<script>short"]


def test_the_tables_follow_from_the_base_forecasts(study):
    out = study[0]
    base = pd.read_parquet(out / "base_forecasts.parquet")
    assert list(base) == ["unique_id", "ds", "cutoff", "y", "SES", "THETA", "TSLM"]
    assert base.groupby("unique_id").size().tolist() == [11] * 3 + [15] * 5
    assert len(pd.read_parquet(out / "forms.parquet").query("form != ''")) == 3 * len(base)
    table = long_table().query("role == 'evaluation'")
    table["scale"] = table.groupby("unique_id")["y"].transform(lambda y: y.diff().abs().expanding().mean().shift())
    test = table.groupby("unique_id").tail(4).merge(base, on=["unique_id", "ds", "y"])
    assert len(test) == 20

    def mase(forecasts):
        return pytest.approx(np.mean(np.abs(test["y"] - forecasts) / test["scale"]))

    assert pd.read_csv(out / "tables" / "models.csv")["mase"].tolist() == [mase(test[name]) for name in list(base)[4:]]
    subsets = pd.read_csv(out / "tables" / "subsets.csv").set_index(["method", "subset"])["mase"]
    assert subsets["mean", "SES+TSLM"] == mase((test["SES"] + test["TSLM"]) / 2)
    stored = test.merge(pd.read_parquet(out / "combinations" / "cls"), on=["unique_id", "ds"])
    assert subsets["cls", "SES+THETA+TSLM"] == mase(stored["SES+THETA+TSLM"])


def test_the_report_stands_alone_and_states_this_runs_findings(study):
    page = (study[0] / "report.html").read_text(encoding="utf-8")
    best = pd.read_csv(study[0] / "tables" / "strategies.csv")["mase"].min()
    assert f"Its MASE of {best:.3f}" in page
    assert "20 forecasts of 5 series" in page
    assert page.count('src="data:image/svg+xml') == 6
    assert not re.search(r"https?://|<script|\dnan|paper \d", page)


def test_a_second_run_does_nothing(study, forepool):
    assert "Nothing to be done" in forepool(*study[1], "--set", "store_combinations=true").stdout


@pytest.mark.slow
def test_row_order_file_type_and_shard_count_change_no_result(study, forepool, tmp_path):
    long_table().sample(frac=1, random_state=0).to_parquet(tmp_path / "shuffled.parquet")
    forepool("run", "--series", "shuffled.parquet", *SMALL, "--set", "shards=1", "--", "tables", cwd=tmp_path)
    for table in study[0].glob("tables/*.csv"):
        assert table.read_bytes() == (tmp_path / "results" / "tables" / table.name).read_bytes(), table.name
    ours, theirs = (pd.read_parquet(out / "base_forecasts.parquet") for out in (study[0], tmp_path / "results"))
    pd.testing.assert_frame_equal(ours, theirs, check_exact=True, check_dtype=False)


@pytest.mark.slow
def test_one_series_runs_without_the_reference_strategies(forepool, tmp_path):
    long_table(count=1)[["unique_id", "ds", "y"]].to_csv(tmp_path / "one.csv", index=False)
    result = forepool("run", "--series", "one.csv", *SMALL, "--set", "models=[SES,TSLM]", cwd=tmp_path)
    assert "S1, S2, S4" in result.stderr
    assert set(pd.read_csv(tmp_path / "results" / "tables" / "strategies.csv")["strategy"]) == {"S3", "S6"}


@pytest.mark.slow
def test_m3_runs_with_all_models_beside_the_papers_figures(forepool, tmp_path):
    forepool("run", "--set", "data.sample=6", "--set", "shards=1", "--set", "methods=[msew]", "--out", tmp_path)
    assert pd.read_parquet(tmp_path / "base_forecasts.parquet").iloc[:, 4:].notna().sum().gt(270).sum() == 11
    assert "paper 0.8023" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_per_series_shards_plan_a_job_for_each_series_and_model(forepool, tmp_path):
    result = forepool("run", "--set", "shards=per-series", "--set", "data.sample=7", "--out", tmp_path, "--", "-n")
    jobs = planned_jobs(result.stdout)
    assert (jobs["forecast"], jobs["sweep"], jobs["compare_strategies"]) == (7 * 11, 7 * 4, 4 * 10)


def test_heavy_jobs_leave_benchmarks_and_snakemake_can_report(study, forepool, tmp_path):
    assert pd.read_csv(next((study[0] / "benchmarks" / "forecast" / "SES").iterdir()), sep="\t")["s"][0] > 0
    forepool(*study[1], "--set", "store_combinations=true", "--", "--report", tmp_path / "workflow.html")
    assert "strategies.svg" in (tmp_path / "workflow.html").read_text(encoding="utf-8")


def test_a_wrong_setting_stops_before_any_work(forepool, tmp_path):
    result = forepool("run", "--set", "windows.trian=3", cwd=tmp_path, status=2)
    assert "'trian'. Did you mean 'train'" in result.stderr
    assert not list(tmp_path.iterdir())


def test_list_names_every_kind_of_choice(forepool):
    assert {"TBATS", "msew", "S6", "R3", "mase", "quick", "subsets-m3"} <= set(forepool("list").stdout.split())


@pytest.mark.parametrize(("flag", "expected"), [("--lint", "Congratulations"), ("--dry-run", "compare_strategies")])
def test_snakemake_alone_runs_the_checkout(tmp_path, flag, expected):
    shutil.copy(ROOT / "Snakefile", tmp_path)
    for folder in ("workflow", "scripts", "config", "envs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    command = [sys.executable, "-m", "snakemake", flag]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    assert expected in result.stdout + result.stderr
