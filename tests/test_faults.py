"""Runs that are killed, damaged, doubled, or aimed at someone else's files."""

import json
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from examples import long_table
from runs import TINY, jobs_that_ran, start, tables, wait_until

from forepool._run.failures import explain

STUDY = ["run", "--series", "input.csv", *TINY]
TABLES = ["--", "tables"]


@pytest.fixture
def folder(tmp_path):
    long_table().to_csv(tmp_path / "input.csv", index=False)
    return tmp_path


@pytest.fixture(scope="module")
def unbroken(forepool, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    long_table().to_csv(folder / "input.csv", index=False)
    forepool(*STUDY, cwd=folder)
    return folder / "results"


@pytest.fixture
def out(unbroken, folder):
    """A copy of the finished run."""
    return shutil.copytree(unbroken, folder / "results")


def with_own_model(folder, body):
    (folder / "own.py").write_text(f"import os, pathlib, time\n\ndef own(y, horizon):\n    {body}\n")
    return [*STUDY, "--set", "models=[NAIVE,own.py:own]"]


@pytest.mark.slow
def test_a_run_killed_at_random_moments_resumes_to_the_same_tables(forepool, folder, unbroken):
    generator, out = random.Random(0), folder / "results"
    for victim in ("launcher", "all", "launcher", "all", "launcher"):
        (out / "logs" / "snakemake.log").unlink(missing_ok=True)
        process, jobs = start(*STUDY, "--cores", 2, cwd=folder, process_group=0), generator.randint(1, 4)
        wait_until(lambda jobs=jobs: len(jobs_that_ran(out)) >= jobs, process)
        time.sleep(generator.uniform(0, 0.15))  # about a job, so that some are left for the last kill
        (os.kill if victim == "launcher" else os.killpg)(process.pid, signal.SIGKILL)
        process.communicate()
        assert process.returncode == -signal.SIGKILL
    forepool(*STUDY, cwd=folder)
    assert tables(out) == tables(unbroken)
    for name in ("base_forecasts.parquet", "figures/strategies.svg"):
        assert (out / name).read_bytes() == (unbroken / name).read_bytes()
    assert not [path for path in out.rglob("*partial*") if ".forepool" not in path.parts]


@pytest.mark.slow
def test_a_second_run_is_refused_and_ctrl_c_frees_the_folder(forepool, folder):
    study = with_own_model(
        folder, f"pathlib.Path({str(folder / 'pid')!r}).write_text(str(os.getpid())); time.sleep(600)"
    )
    first = start(*study, "--cores", "1", cwd=folder)
    job = int(wait_until(lambda: (folder / "pid").exists() and (folder / "pid").read_text(), first))
    assert f"another run is using {folder / 'results'} (process {first.pid} " in (
        forepool(*STUDY, cwd=folder, status=2).stderr
    )
    first.send_signal(signal.SIGINT)
    output = first.communicate()[0]
    assert (first.returncode, output.splitlines()[-1]) == (1, "Interrupted. The same command resumes the run.")
    assert "Traceback" not in output
    with pytest.raises(ProcessLookupError):
        os.kill(job, 0)
    forepool(*STUDY, "--", "base_forecasts", cwd=folder)


@pytest.mark.slow
def test_a_write_that_fails_leaves_no_part_of_a_file_and_resumes(forepool, folder, out, unbroken):
    def no_large_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

    (out / "report.html").unlink()
    error = forepool(*STUDY, cwd=folder, status=1, preexec_fn=no_large_files).stderr
    assert "File too large" in error
    assert "Traceback" not in error
    assert not list(out.glob("*report.html"))
    forepool(*STUDY, cwd=folder)
    assert (out / "report.html").stat().st_size > 40_000


def test_damaged_files_are_named_and_made_again(forepool, folder, out, unbroken):
    damaged = ["work/fits/NAIVE/0.npz", "work/series/1.npz", "work/strategies/mean/2.csv", "tables/expost.csv"]
    for name, share in zip(damaged, (0.5, 0, 0.9, 0), strict=True):
        os.truncate(out / name, int(share * (out / name).stat().st_size))
    (out / ".forepool" / "plan.json").write_text("{")
    notices = forepool(*STUDY, *TABLES, cwd=folder).stderr
    assert [name for name in damaged if f"{name} is empty, cut short or damaged" in notices] == damaged
    assert [job for job in jobs_that_ran(out) if job.startswith("forecast")] == ["forecast/NAIVE/0"]
    assert tables(out) == tables(unbroken)


def test_an_edited_result_is_kept_and_a_deleted_one_comes_back(forepool, folder, out, unbroken):
    (out / "tables" / "subsets.csv").write_text("my notes")
    (out / "figures" / "strategies.png").unlink()
    assert "kept as tables/subsets.changed-1.csv" in forepool(*STUDY, cwd=folder).stderr
    assert tables(out) == tables(unbroken) | {"subsets.changed-1.csv": b"my notes"}
    assert (out / "figures" / "strategies.png").exists()
    assert not [job for job in jobs_that_ran(out) if job.startswith("forecast")]


@pytest.mark.parametrize("name", ["series.csv", "report.html/notes.txt", "logs/prepare.log", "logs/snakemake.log"])
def test_a_file_that_forepool_did_not_write_is_never_replaced(forepool, folder, name):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text("mine")
    error = forepool(*STUDY, "--out", ".", cwd=folder, status=2).stderr
    assert f"{folder / name.removesuffix('/notes.txt')}, which forepool did not write" in error
    assert (folder / name).read_text() == "mine"


def test_a_run_does_not_replace_its_own_input(forepool, folder, out):
    error = forepool("run", "--forecasts", out / "base_forecasts.parquet", *TINY, cwd=folder, status=2).stderr
    assert "would replace its own input" in error


@pytest.mark.slow
def test_a_job_that_fails_on_a_garbled_file_names_it_and_the_next_run_mends_it(forepool, folder, out, unbroken):
    garbled = out / "work" / "outcomes" / "mean" / "built-in" / "0.npz"
    garbled.write_bytes(bytes(garbled.stat().st_size))
    error, log = forepool(*STUDY, *TABLES, cwd=folder, status=1).stderr.splitlines()[-2:]
    assert error.startswith("Error: a job failed: work/outcomes/mean/built-in/0.npz is damaged.")
    assert "0.npz is damaged" in Path(log.removeprefix("Log: ")).read_text()  # of whichever job read it first
    forepool(*STUDY, *TABLES, cwd=folder)
    assert tables(out) == tables(unbroken)


def test_a_job_that_is_killed_is_reported_so(forepool, folder):
    error = forepool(*with_own_model(folder, "os.kill(os.getppid(), 9)"), cwd=folder, status=1).stderr
    assert "a job was stopped from outside" in error
    assert "Traceback" not in error


@pytest.mark.parametrize(
    ("printed", "cause"),
    [
        ('Traceback (most recent call last):\n  File "x"\nImportError: no timegm', "could not start: ImportError: no"),
        ("Command 'python run_step.py' died with <Signals.SIGILL: 4>.", "a job crashed with SIGILL."),
        ("Command 'python run_step.py' died with <Signals.SIGKILL: 9>.", "perhaps for lack of memory"),
    ],
)
def test_memory_is_not_blamed_for_a_job_that_left_another_cause(tmp_path, printed, cause):
    (tmp_path / ".forepool").mkdir()
    (tmp_path / ".forepool" / "lock").touch()
    (tmp_path / "log").write_text(f"{printed}\n    log: logs/prepare.log (check log file(s) for error details)\n")
    assert cause in explain(tmp_path, tmp_path / "log", 1, []).cause


def test_files_named_like_pythons_own_do_no_harm_and_a_model_still_finds_its_package(forepool, folder):
    for name in ("calendar.py", "results/calendar.py", "numbers.py"):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("raise ImportError('mine')")
    (folder / "shop").mkdir()
    (folder / "shop" / "__init__.py").write_text("def own(y, horizon):\n    return [y[-1]] * horizon\n")
    assert "Done: 1 jobs" in forepool(*STUDY, "--set", "models=[NAIVE,shop:own]", "--", "prepare", cwd=folder).stdout


def test_a_folder_of_a_newer_format_is_refused_untouched(forepool, folder):
    (folder / "results").mkdir()
    (folder / "results" / "manifest.json").write_text(json.dumps({"format_version": 2}))
    assert "has format version 2" in forepool(*STUDY, cwd=folder, status=2).stderr
    assert [path.name for path in (folder / "results").iterdir()] == ["manifest.json"]


def test_damaged_compiled_code_is_named_and_each_processor_has_its_own(tmp_path):
    script = tmp_path / "kernels.py"
    script.write_text("from forepool._compiled.kernel import kernel\n\n@kernel\ndef f(x):\n    return 2 * x\n")

    def call(**environment):
        """Also checks that loading spares the import of numba's compiler."""
        code = "from kernels import f; print(f(21), sum(f.stats.cache_hits.values()))"
        code += "; import sys; assert ('numba.np.linalg' in sys.modules) != any(f.stats.cache_hits.values())"
        environment = os.environ | {"FOREPOOL_CACHE": str(tmp_path / "cache")} | environment
        return subprocess.run(
            [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        )

    assert [call().stdout, call().stdout] == ["42 0\n", "42 1\n"]
    (file,) = (tmp_path / "cache").rglob("kernels.f-*")
    os.truncate(file, 100)
    assert f"{file} is damaged" in call().stderr
    assert [call(NUMBA_CPU_NAME="generic").stdout, call().stdout] == ["42 0\n", "42 1\n"]
