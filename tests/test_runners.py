"""The two runners: one list of steps, and the same bytes."""

import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from examples import long_table, uneven_panel
from pools import write_hub
from runs import start, wait_until

import forepool as library
from forepool._run import local, runners
from forepool._run.bundle import ROOT
from forepool._run.configure import configure
from forepool._run.plan import make_plan
from forepool._studies.registry import STUDIES, study_of

EXAMPLE = ROOT / "resources" / "sales.csv"
CHEAP = ["forecast", EXAMPLE, "--horizon", 2, "--set", "models=[NAIVE,DRIFT]"]
SIDE_INPUTS = [f"forecast.own={ROOT / 'resources/plans.csv'}", f"forecast.previous={ROOT / 'tests/data/forecast_v1'}"]
SUMS = ["hierarchy.levels=[[]]", "forecast.totals=1"]
EVENTS = ROOT / "resources" / "promotions.csv"
PLANS = [f"forecast.overrides={ROOT / 'resources/overrides.csv'}", f"calendar.events={EVENTS}", "horizon=3"]
PLANS += [f"forecast.scenarios.same={EVENTS}", "forecast.benchmarks=MA"]
PANEL = "models=[NAIVE,DRIFT,POOLED]"
EVERY_STEP = {  # for each study, a preset and the changes with which all its steps are wanted
    "subsets": ("subsets-m3-plus", ["data.sample=9", "store_combinations=true", "methods=[mean,fforma]", PANEL]),
    "forecast": ("forecast", [f"data.file={EXAMPLE}", "calendar.country=US", *SIDE_INPUTS, *SUMS, *PLANS, PANEL]),
    "evaluate": ("evaluate", [f"data.file={EXAMPLE}", *SUMS]),
    "combine": ("combine", []),
    "pooling": ("pooling-m3", ["data.sample=3"]),
    "base-rates": ("base-rates-simulated", ["base_rates.simulated=3"]),
    "backtest": ("backtest-airline", []),
}
OF_PANELS = {"sample_series", "fit_panel", "forecast_panel"}
# Snakemake's own reading of the rules, as plain values.
LIST_RULES = """
include: {snakefile!r}
import json, sys
def named(files):
    return {{key: str(one) if isinstance(one, str) else list(map(str, one)) for key, one in files.items()}}
json.dump({{one.name: [named(one.input), named(one.output), one.params.get("step") and one.params.step(None)]
           for one in workflow.rules}}, open({listing!r}, "w"))
"""


def results(out):
    files = [
        *out.rglob("*.csv"),
        *out.glob("*.parquet"),
        *out.glob("*.xlsx"),
        *out.glob("figures/*"),
        *out.glob("tables/*.tex"),
        out / "report.html",
    ]
    names = [file.relative_to(out) for file in files]
    return {name.as_posix(): (out / name).read_bytes() for name in names if name.parts[0] not in ("work", ".forepool")}


@pytest.mark.parametrize("name", STUDIES)
def test_the_rules_are_the_list_of_steps(tmp_path, name):
    hub = {"data.forecasts": write_hub(tmp_path / "hub")} if name == "combine" else None
    study = study_of(configure(EVERY_STEP[name][0], None, EVERY_STEP[name][1], tmp_path / "out", hub))
    graph, listing = make_plan(study).graph(study), tmp_path / "rules.json"
    (tmp_path / "settings.json").write_text(study.settings.model_dump_json())
    (tmp_path / "Snakefile").write_text(LIST_RULES.format(snakefile=str(ROOT / "Snakefile"), listing=str(listing)))
    command = [sys.executable, "-m", "snakemake", "--configfile", "settings.json", "--list-rules"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)

    rules = json.loads(
        re.sub(r"{(shard|k|model),.*?}", r"{\1}", listing.read_text())
    )  # without the wildcards' constraints
    # FFORMA is learnt only where it is named, and the paper's own studies have no panel models.
    idle = {step.name for step in graph.steps.values()} - {step.name for step in graph.steps_up_to()}
    expected = {"subsets": set(), "combine": set(), "evaluate": set(), "forecast": {"learn_fforma"}}
    assert idle == expected.get(name, OF_PANELS)
    assert set(rules) == {*graph.steps, *study.all_stages(), "compile", "all"}
    for step in graph.steps_up_to():
        inputs, outputs, (function, *_) = rules[step.name]
        inputs.pop("compiled", None)
        assert inputs == {one: graph.files(one, step.over) for one in step.reads}, step.name
        assert outputs == {one: graph.files(one, step.over) for one in step.writes}, step.name
        assert function == step.name


@pytest.fixture(scope="module")
def by_runner(forepool, tmp_path_factory):
    folder = tmp_path_factory.mktemp("runners")
    for runner in ("local", "snakemake"):
        forepool("forecast", EXAMPLE, "--horizon", 12, "--runner", runner, "--out", folder / runner)
    return folder


def test_both_runners_write_the_same_bytes(by_runner):
    ours, theirs = results(by_runner / "local"), results(by_runner / "snakemake")
    assert ours.keys() >= {"forecasts.csv", "components.csv", "effects.csv", "report.html", "tables/accuracy.csv"}
    assert [name for name in ours | theirs if ours.get(name) != theirs.get(name)] == []
    assert not (by_runner / "local" / "work").exists()


@pytest.mark.parametrize("cores", [1, 2])
def test_the_function_gives_the_same_numbers_on_any_cores(by_runner, monkeypatch, cores):
    monkeypatch.setattr(local, "_WORKER_SECONDS", 1e-9)
    result = library.forecast(pd.read_csv(EXAMPLE), horizon=12, cores=cores)
    for name in ("forecasts", "model_forecasts", "weights", "components"):
        written = pd.read_csv(by_runner / "snakemake" / f"{name}.csv", float_precision="round_trip")
        found = getattr(result, name)
        pd.testing.assert_frame_equal(found.select_dtypes(float), written.select_dtypes(float), check_exact=True)


def test_a_workers_bad_input_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(local, "_WORKER_SECONDS", 1e-9)
    settings = {"models": ["NAIVE", "DRIFT"], "methods": ["select"], "options.select.criteria": {"NAIVE": 1}}
    with pytest.raises(library.InputError, match="has none for DRIFT"):
        library.forecast(long_table(), horizon=2, settings=settings, cores=2)


def test_auto_takes_snakemake_for_its_arguments_its_cache_and_large_work(tmp_path, monkeypatch):
    def is_local(*arguments):
        return bool(runners._local_run(study_of(configure("forecast", EXAMPLE, [], tmp_path)), "auto", "1", arguments))

    assert is_local()
    assert not is_local("--dry-run")
    with monkeypatch.context() as patch:
        patch.setattr(runners, "_SMALL_SECONDS", 0.1)
        assert not is_local()
    (tmp_path / "work" / "fits").mkdir(parents=True)
    assert not is_local()


@pytest.mark.slow
def test_snakemake_does_not_take_the_local_runners_results_for_its_own(forepool, tmp_path):
    forepool(*CHEAP, "--", "forecasts.csv", cwd=tmp_path)
    before = (tmp_path / "results" / "forecasts.csv").read_bytes()
    forepool(*CHEAP, "--runner", "local", "--level", 50, cwd=tmp_path)
    assert b"lo-50" in (tmp_path / "results" / "forecasts.csv").read_bytes()
    forepool(*CHEAP, "--", "forecasts.csv", cwd=tmp_path)
    assert (tmp_path / "results" / "forecasts.csv").read_bytes() == before


def test_the_local_runner_locks_its_folder_and_changes_it_only_at_the_end(forepool, tmp_path):
    assert "100%" in forepool(*CHEAP, cwd=tmp_path).stderr
    before, started = results(tmp_path / "results"), tmp_path / "started"
    (tmp_path / "own.py").write_text(
        f"import time\n\ndef slow(y, horizon):\n    open({str(started)!r}, 'w').close()\n    time.sleep(600)\n"
    )
    first = start(*CHEAP, "--set", "models=[NAIVE,own.py:slow]", "--cores", 1, cwd=tmp_path)
    wait_until(started.exists, first)
    assert "another run is using" in forepool(*CHEAP, cwd=tmp_path, status=2).stderr
    first.send_signal(signal.SIGINT)
    assert first.communicate()[0].endswith("Interrupted.\n")
    assert results(tmp_path / "results") == before


def test_the_local_runner_keeps_what_the_user_wrote(forepool, tmp_path):
    (tmp_path / "weights.csv").write_text("mine")
    assert "which forepool did not write" in forepool(*CHEAP, "--out", tmp_path, status=2).stderr
    forepool(*CHEAP, cwd=tmp_path)
    (tmp_path / "results" / "forecasts.csv").write_text("my notes")
    forepool(*CHEAP, cwd=tmp_path)
    assert (tmp_path / "results" / "forecasts.changed-1.csv").read_text() == "my notes"


def test_the_local_runner_needs_nothing_that_windows_lacks(tmp_path):
    code = """
import os, signal, sys
import filelock  # it asks which system this is
sys.modules.update(dict.fromkeys(["fcntl", "resource", "pwd", "grp", "termios", "snakemake"]))
for name in ("fork", "killpg", "sched_getaffinity"):
    delattr(os, name)
for name in ("SIGKILL", "SIGTSTP", "SIGSTOP", "SIGCONT"):
    delattr(signal, name)
from forepool._cli import main
main()
"""
    subprocess.run([sys.executable, "-c", code, *map(str, CHEAP)], cwd=tmp_path, check=True)
    assert len(pd.read_csv(Path(tmp_path, "results", "forecasts.csv"))) == 8


@pytest.mark.slow
def test_runners_and_shards_change_nothing_with_panel_models(forepool, tmp_path):
    uneven_panel(32, 40).to_csv(tmp_path / "panel.csv", index=False)
    small = ["models=[NAIVE,NET,LIGHTGBM]", "options.NET.rows=1500", "options.LIGHTGBM={rows: 1500, trees: 5}"]
    command = ["forecast", "panel.csv", "--horizon", 2, *(part for one in small for part in ("--set", one))]
    forepool(*command, "--runner", "local", "--set", "shards=per-series", "--out", "local", cwd=tmp_path)
    tables = ["forecasts.csv", "model_forecasts.csv", "weights.csv", "tables/accuracy_by_step.csv"]
    forepool(*command, "--set", "shards=1", "--out", "snakemake", "--", *tables, cwd=tmp_path)
    ours, theirs = ({name: (tmp_path / out / name).read_bytes() for name in tables} for out in ("local", "snakemake"))
    assert [name for name in tables if ours[name] != theirs[name]] == []
    assert b"NET" in ours["weights.csv"]
