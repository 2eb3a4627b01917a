"""Each change to Snakemake's internals still takes effect. tests/slurm has that of the SLURM executor."""

import os
import re
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from forepool._run.bundle import ROOT

# Four fits in one group, and two jobs that follow an ancient input.
SNAKEFILE = """
import atexit, os
from snakemake.dag import DAG
from forepool._run import repairs

for name in ("validate_group", "_check_groups"):
    setattr(DAG, name, lambda *_, name=name: print("called", name))
repairs._MOST_CHECKED_JOBS = 6
repairs.repair_snakemake()

@atexit.register
def show():
    print("rate limiter:", workflow.scheduler.job_rate_limiter)
    for group in {workflow.dag.get_job_group(job) for job in workflow.dag.jobs} - {None}:
        print("minutes for", group.groupid, group.resources.runtime)
        group.log_error("the scheduler's cause")

rule all:
    input: expand("{group}{n}", group=["fit", "sweep"], n=range(int(os.environ["COUNT"]))), "shard", "reader"
rule fit:
    output: "fit{n}"
    group: "fit"
    resources: runtime=1, expected_seconds=3
    shell: "touch {output}"
use rule fit as sweep with:
    output: "sweep{n}"
    group: "sweep"
rule shard:
    output: touch("shard")
rule reader:
    input: ancient("shard")
    output: touch("reader")
"""


def snakemake(folder, *arguments, count):
    (folder / "Snakefile").write_text(SNAKEFILE)
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "--scheduler", "greedy", *arguments]
    options = {"cwd": folder, "env": os.environ | {"COUNT": str(count)}, "text": True, "stderr": subprocess.STDOUT}
    return subprocess.check_output(command, **options)


@pytest.fixture(scope="module")
def dry_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dry")
    (folder / "reader").touch()
    groups = ["--group-components", "fit=20", "sweep=20", "--set-resources", "fit:runtime=240"]
    return snakemake(folder, "--dry-run", *groups, count=20)


@pytest.fixture(scope="module")
def clusters_job(tmp_path_factory):
    """Its folder and output. The main process has marked its file as incomplete."""
    folder = tmp_path_factory.mktemp("job")
    (folder / ".snakemake" / "incomplete").mkdir(parents=True)
    (folder / ".snakemake" / "incomplete" / "Zml0MA==").write_text('{"external_jobid": null}')  # fit0, in base 64
    return folder, snakemake(folder, "fit0", "--mode", "remote", "--ignore-incomplete", count=1)


def test_a_missing_ancient_input_does_not_rerun_its_reader(dry_run):
    assert set(re.findall(r"rule (shard|reader):", dry_run)) == {"shard"}


def test_only_small_workflows_are_searched_for_cycles(dry_run, tmp_path):
    assert "called" not in dry_run
    assert set(re.findall(r"called (\w+)", snakemake(tmp_path, "-n", count=1))) == {"validate_group", "_check_groups"}


def test_a_failed_group_shows_the_schedulers_cause(dry_run):
    assert "the scheduler's cause" in dry_run


def test_a_groups_time_limit_is_the_users_or_follows_from_its_seconds(dry_run):
    assert dict(re.findall(r"minutes for (\w+) (\d+)", dry_run)) == {"fit": "240", "sweep": str(5 + 4 * 20 * 3 // 60)}


def test_a_clusters_job_leaves_its_outputs_marked_incomplete(clusters_job):
    assert (clusters_job[0] / "fit0").exists()
    assert [file.name for file in (clusters_job[0] / ".snakemake" / "incomplete").iterdir()] == ["Zml0MA=="]


def test_the_scheduler_runs_without_its_timers(clusters_job):
    assert "rate limiter: None" in clusters_job[1]


def test_the_bounds_admit_no_version_whose_internals_are_untested():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = map(Requirement, project["dependencies"] + project["optional-dependencies"]["slurm"])
    allowed = {one.name: one.specifier for one in wanted if not one.marker}  # a marker only narrows them
    pins = (ROOT / "envs" / "requirements.txt").read_text()
    for name in ("snakemake", "snakemake-executor-plugin-slurm", "numba"):
        pinned = sorted(map(Version, re.findall(rf"^{name}==([\d.]+)", pins, re.MULTILINE)))
        assert list(allowed[name].filter([*pinned, Version(f"{pinned[-1].major}.{pinned[-1].minor + 1}")])) == pinned
    assert "2.0.0" not in allowed["numpy"]
