"""One run at a time, also where the file system has no locks, or locks that hold for one host only."""

import errno
import json
import os
import shutil
import socket
import subprocess
import sys
import time

import pytest
from examples import long_table
from runs import TINY

from forepool import InputError
from forepool._run import lock, slurm
from forepool._run.lock import claimed

HERE, NEVER_A_PID = socket.gethostname(), 2**30


@pytest.fixture(params=["no locks", "locks of one host"])
def out(request, tmp_path, monkeypatch):
    """A folder with the traces of a run under way."""

    def lock_descriptor(*_, **__):
        if request.param == "no locks":
            raise OSError(errno.ENOLCK, "No locks available")
        return True

    monkeypatch.setattr(lock, "lock_descriptor", lock_descriptor)
    return with_traces(tmp_path / "out")


@pytest.fixture
def scancel_calls(tmp_path, monkeypatch):
    """Stands in for SLURM, whose queue has a job until it is cancelled."""
    calls, folder = tmp_path / "scancel.txt", tmp_path / "bin"
    folder.mkdir()
    for name, body in {"squeue": f"[ -e '{calls}' ] || echo 17", "scancel": f"echo \"$@\" >> '{calls}'"}.items():
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    return calls


def with_traces(out):
    (out / ".snakemake" / "locks").mkdir(parents=True)
    (out / ".snakemake" / "locks" / "0.output.lock").write_text("report.html\n")
    (out / ".forepool").mkdir()
    (out / ".forepool" / "slurm-run").write_text("its-jobs")
    return out


def held(out, host, pid=NEVER_A_PID, since=None, silent=0):
    file = out / ".forepool" / "holder"
    file.write_text(json.dumps({"pid": pid, "host": host, "since": since or time.time(), "folder": str(out)}))
    os.utime(file, (time.time() - silent,) * 2)
    return file


def held_by_first_release(out, host, pid=NEVER_A_PID):
    (out / ".forepool" / "lock").write_text(f"process {pid} on {host}, since {time.strftime('%F %T')}\n")


def refusal(out, **options):
    before = {file: file.read_bytes() for file in out.rglob("*") if file.is_file()}
    with pytest.raises(InputError, match="another run is using") as error, claimed(out, **options):
        pass
    assert {file: file.read_bytes() for file in before} == before
    return str(error.value)


def is_taken_over(out, **options):
    with claimed(out, **options):
        return not (out / ".snakemake" / "locks").exists()


def test_a_run_on_another_host_is_left_alone_and_the_way_out_works(out):
    file = held(out, "login2", silent=500)
    assert "on login2" in (message := refusal(out))
    assert f"delete {file}," in message
    file.unlink()
    assert is_taken_over(out)


@pytest.mark.parametrize(("silent", "by_force"), [(700, False), (0, True)])
def test_long_silence_or_the_users_word_ends_another_hosts_claim(out, silent, by_force):
    held(out, "login2", silent=silent)
    assert is_taken_over(out, by_force=by_force)


def test_on_this_host_the_process_decides(out):
    held(out, HERE, os.getppid(), silent=10**4)  # it may be suspended
    assert f"process {os.getppid()} " in refusal(out, by_force=True)
    held(out, HERE, os.getppid(), since=1)  # an earlier process of that number
    assert is_taken_over(out)
    with subprocess.Popen(["true"]) as ended:
        os.waitid(os.P_PID, ended.pid, os.WEXITED | os.WNOWAIT)  # its parent has not asked for it yet
        held(out, HERE, ended.pid)
        assert is_taken_over(out)
    held(out, HERE)
    assert is_taken_over(out)


def test_a_finished_runs_folder_opens_on_another_host(out, monkeypatch):
    with claimed(out), monkeypatch.context() as patch:
        patch.setattr(socket, "gethostname", lambda: "login2")
        assert f"on {HERE}" in refusal(out)
    monkeypatch.setattr(socket, "gethostname", lambda: "login2")
    assert is_taken_over(out)


def test_a_copy_of_a_live_run_is_free_and_has_no_say_over_its_jobs(out, tmp_path, scancel_calls):
    held(out, "login2")
    with claimed(copy := shutil.copytree(out, tmp_path / "copy")):
        slurm.cancel_leftovers(copy)
    assert not scancel_calls.exists()


def test_the_first_releases_lock_is_understood(out):
    held_by_first_release(out, HERE, os.getppid())
    assert f"process {os.getppid()} " in refusal(out)
    held_by_first_release(out, "login2")
    assert refusal(out).endswith(f"delete {out / '.snakemake' / 'locks'}.")
    held_by_first_release(out, HERE)
    assert is_taken_over(out)
    held_by_first_release(out, "login2")  # without Snakemake's locks: it has finished
    assert is_taken_over(out)


def test_a_run_shows_that_it_is_alive_and_stops_when_it_has_lost_its_folder(tmp_path):
    code = """
import os, pathlib, time
from forepool._run import lock
lock._BEAT_SECONDS, holder = 0.01, pathlib.Path(".forepool/holder")
with lock.claimed(pathlib.Path()):
    os.utime(holder, (0, 0))
    while not holder.stat().st_mtime:
        time.sleep(0.01)
    holder.write_text(holder.read_text().replace('"host": "', '"host": "other-'))
    time.sleep(60)
"""
    result = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, timeout=50)
    assert (result.returncode, "taken over by another run" in result.stderr) == (1, True)
    assert "other-" in (tmp_path / ".forepool" / "holder").read_text()


def test_jobs_are_remembered_while_slurm_does_not_answer(tmp_path, scancel_calls):
    out, squeue = with_traces(tmp_path / "out"), tmp_path / "bin" / "squeue"
    answering = squeue.read_text()
    squeue.write_text("#!/bin/sh\nexit 1\n")
    slurm.cancel_leftovers(out)
    squeue.write_text(answering)
    slurm.cancel_leftovers(out)
    assert scancel_calls.read_text() == "--name its-jobs\n"


@pytest.mark.slow
def test_only_a_real_run_after_a_dead_one_cancels_jobs(forepool, tmp_path, scancel_calls):
    long_table().to_csv(tmp_path / "input.csv", index=False)
    study, out = ["run", "--series", "input.csv", *TINY, "--"], with_traces(tmp_path / "results")
    held(out, "login2")
    local = ["forecast", "input.csv", "--horizon", 2, "--runner", "local"]
    for command in ([*study, "-n"], local):
        assert "on login2" in forepool(*command, cwd=tmp_path, status=2).stderr
    held(out, HERE)
    forepool(*study, "prepare", "-n", cwd=tmp_path)
    assert not scancel_calls.exists()
    assert "cancelling the SLURM jobs" in forepool(*study, "prepare", cwd=tmp_path).stderr
    assert scancel_calls.read_text() == "--name its-jobs\n"
