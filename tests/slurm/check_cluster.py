"""Studies through real sbatch. `make test-slurm` runs these, and starts the cluster for them."""

import re
import subprocess

import pytest
from examples import long_table
from runs import TINY, snakemake_log, start, tables, wait_until

SLURM = ["--", "--profile", "slurm", "--slurm-init-seconds-before-status-checks", "8"]


def running_jobs():
    command = ["squeue", "--noheader", "--states", "running", "--format", "%i"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


@pytest.fixture(scope="module")
def local(forepool, tmp_path_factory):
    out = tmp_path_factory.mktemp("local")
    forepool("run", "--out", out)
    return out


@pytest.fixture
def tiny(tmp_path):
    long_table().to_csv(tmp_path / "input.csv", index=False)
    return ["run", "--series", tmp_path / "input.csv", *TINY, "--out", tmp_path / "a folder"]


def test_the_quick_study_gives_the_local_tables_in_few_jobs(forepool, local, tmp_path):
    forepool("run", "--out", tmp_path, *SLURM)
    assert tables(tmp_path) == tables(local)
    assert 3 < snakemake_log(tmp_path).count("has been submitted with SLURM jobid") < 12
    assert "Nothing to be done" in forepool("run", "--out", tmp_path).stdout


def test_a_job_that_is_cancelled_midway_is_sent_again_with_more(local, tmp_path):
    process = start("run", "--out", tmp_path, *SLURM)
    wait_until(lambda: len(list(tmp_path.glob("work/fits/*/[0-9].npz"))) > 3, process)
    subprocess.run(["scancel", running_jobs()[0]], check=True)
    output = process.communicate()[0]
    assert process.returncode == 0, output
    assert "SLURM status is: 'CANCELLED'" in snakemake_log(tmp_path)
    asked = [int(mb) for mb in re.findall(r"rule forecast:.*?mem_mb=(\d+)", snakemake_log(tmp_path), re.DOTALL)]
    assert max(asked) >= 2 * min(asked)
    assert tables(tmp_path) == tables(local)


def test_a_killed_run_resumes_and_ends_the_jobs_that_it_left(forepool, tiny, tmp_path):
    held = ["--default-resources", "slurm_extra=\"'--begin=now+600'\""]
    process = start(*tiny, *SLURM, *held)
    wait_until(lambda: "has been submitted" in snakemake_log(tmp_path / "a folder"), process)
    process.kill()
    process.communicate()
    assert "cancelling the SLURM jobs" in forepool(*tiny, *SLURM, "--until", "gather").stderr
    assert not subprocess.run(["squeue", "--noheader"], capture_output=True, check=True).stdout
    assert len(list((tmp_path / "a folder" / "work" / "backtests").iterdir())) == 2


def test_a_refused_job_shows_the_schedulers_reason(forepool, tiny):
    error = forepool(*tiny, *SLURM, "--set-resources", "prepare:mem_mb=900000", status=1).stderr
    assert "SLURM refused a job: Memory specification can not be satisfied" in error
    assert error.splitlines()[-1].endswith("snakemake.log")
    assert len(error.splitlines()) < 5


def test_a_failed_job_in_a_group_shows_its_own_cause(forepool, tiny, tmp_path):
    long_table().assign(y=1).to_csv(tmp_path / "input.csv", index=False)
    error = forepool(*tiny, *SLURM, "--retries", "0", status=2).stderr
    assert "a job failed: no observation can be scored" in error
    assert error.splitlines()[-1].endswith("logs/rank_expost/mean.log")
