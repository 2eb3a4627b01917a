"""Which jobs run again after each kind of change."""

import shutil

import pytest
from examples import long_table
from runs import TINY, jobs_that_ran, rules_that_ran, tables

from forepool._run.shards import shard_of

OWN_MODEL = "def level(y, horizon, window=3):\n    return [y[-window:].mean()] * horizon\n"
STUDY = ["run", "--series", "input.csv", *TINY, "--set", "models=[NAIVE,own.py:level]"]
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def finished(forepool, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reruns") / "study"
    folder.mkdir()
    long_table().to_csv(folder / "input.csv", index=False)
    (folder / "own.py").write_text(OWN_MODEL)
    forepool(*STUDY, cwd=folder)
    return folder, shutil.copytree(folder, folder.with_name("copy"))


@pytest.fixture
def folder(finished):
    """The finished study, as it was before any test."""
    shutil.rmtree(finished[0])
    return shutil.copytree(finished[1], finished[0])


@pytest.fixture
def rerun(forepool, folder):
    def run(*changes, until="tables"):
        forepool(*STUDY, *(part for change in changes for part in ("--set", change)), "--", until, cwd=folder)
        return folder / "results"

    return run


def fits(out):
    return {job.removeprefix("forecast/") for job in jobs_that_ran(out) if job.startswith("forecast/")}


def test_files_saved_again_with_the_same_content_run_nothing(rerun, folder):
    for name in ("input.csv", "own.py"):
        (folder / name).write_bytes((folder / name).read_bytes())
    assert not jobs_that_ran(rerun(until="all"))


def test_the_same_series_in_another_order_run_no_fit(rerun, folder):
    long_table().iloc[::-1].to_csv(folder / "input.csv", index=False)
    assert jobs_that_ran(rerun()) == {"prepare"}


def test_a_new_method_runs_its_own_stages_and_the_joins(rerun):
    ran = jobs_that_ran(rerun("methods=[mean,median]"))
    assert {"sweep/median/0", "sweep/median/1", "apply_strategies/median/built-in/1", "join_tables"} <= ran
    assert not [job for job in ran if "/mean" in job or job.startswith(("prepare", "forecast", "gather"))]


def test_a_strategy_setting_starts_at_the_strategies(rerun):
    ran = rules_that_ran(rerun("strategies=[S1,S3]"))
    compared = {"compare_strategies", "compare_sizes", "compare_finalists"}
    assert set(ran) == {"apply_strategies", *compared, "write_candidates", "join_tables"}


def test_an_mcs_setting_starts_at_the_tests(rerun):
    ran = rules_that_ran(rerun("mcs.draws=300"))
    assert set(ran) == {"compare_strategies", "compare_sizes", "compare_finalists", "join_tables"}


def test_a_figure_setting_starts_at_the_figures(rerun, folder):
    before = (folder / "results" / "figures" / "strategies.png").stat().st_size
    out = rerun("figures.dpi=40", until="all")
    assert set(rules_that_ran(out)) == {"draw_figure", "write_report", "write_manifest"}
    assert (out / "figures" / "strategies.png").stat().st_size < before / 2


def test_a_new_model_runs_its_own_fits(rerun):
    out = rerun("models=[NAIVE,own.py:level,DRIFT]")
    assert fits(out) == {"DRIFT/0", "DRIFT/1"}
    assert b"DRIFT" in tables(out)["models.csv"]


@pytest.mark.parametrize("changed", ["options", "code"])
def test_a_changed_model_runs_its_own_fits(rerun, folder, changed):
    before = tables(folder / "results")
    if changed == "code":
        (folder / "own.py").write_text(OWN_MODEL.replace("3", "5"))
    out = rerun(*["options.level.window=5"] * (changed == "options"))
    assert fits(out) == {"level/0", "level/1"}
    assert tables(out)["models.csv"] != before["models.csv"]


@pytest.mark.parametrize("change", ["added", "corrected"])
def test_one_series_runs_its_shards_fits_and_matches_a_fresh_run(forepool, rerun, folder, change):
    table = long_table(count=9 if change == "added" else 8)
    table.loc[len(table) - 2, "y"] += 5
    table.to_csv(folder / "input.csv", index=False)
    out, shard = rerun(), shard_of(table["unique_id"].iloc[-1], 2)
    assert fits(out) == {f"NAIVE/{shard}", f"level/{shard}"}
    forepool(*STUDY, "--out", "fresh", "--", "tables", cwd=folder)
    of_the_stage = {name: content for name, content in tables(out).items() if not name.endswith(".tex")}
    assert of_the_stage == tables(folder / "fresh")


def test_a_change_that_leaves_the_fits_as_they_were_still_reaches_the_tables(rerun, folder):
    before, table = tables(folder / "results"), long_table()
    table.loc[len(table) - 1, "y"] += 5  # an actual that no model sees
    table.to_csv(folder / "input.csv", index=False)
    rerun(until=f"work/fits/NAIVE/{shard_of('007', 2)}.npz")
    rerun(until=f"work/fits/level/{shard_of('007', 2)}.npz")
    assert tables(rerun())["models.csv"] != before["models.csv"]


def test_lost_shard_files_and_a_lost_compile_marker_cost_no_fit(rerun, folder):
    shutil.rmtree(folder / "results" / "work" / "series")
    (folder / "results" / "work" / "compiled").unlink()
    assert fits(rerun("models=[NAIVE,own.py:level,DRIFT]", until="base_forecasts")) == {"DRIFT/0", "DRIFT/1"}


def test_a_dry_run_says_what_and_why_and_changes_no_result(forepool, folder):
    before = tables(folder / "results")
    changes = ["--set", "options.level.window=5", "--set", "mcs.draws=300"]
    summary = forepool(*STUDY, *changes, "--", "--dry-run", cwd=folder).stdout.partition("would run, and why:")[2]
    lines = [" ".join(line.split()) for line in summary.splitlines()]
    assert "2 forecast level the model's options changed" in lines
    assert "2 gather it follows forecast" in lines
    assert "1 compare_sizes mean the setting mcs changed" in lines
    assert "NAIVE" not in summary
    assert tables(folder / "results") == before


def test_each_stage_is_a_target_that_stops_there(forepool, folder):
    last_rules = {
        "prepare": "prepare",
        "base_forecasts": "write_base_forecasts",
        "sweeps": "sweep",
        "expost": "rank_expost",
        "strategies": "apply_strategies",
        "mcs": "compare_finalists",
        "figures": "draw_figure",
    }
    for stage, rule in last_rules.items():
        summary = forepool(*STUDY, "--out", "new", "--", stage, "-n", cwd=folder).stdout
        assert summary.splitlines()[-1].split()[1] == rule
    assert "The stages: prepare, base_forecasts" in forepool(*STUDY, "--", "fits", cwd=folder, status=2).stderr
